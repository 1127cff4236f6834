import numpy as np
import pytest

import abm
from tests import small_results
from tests.small_results import CONTROL_START, IMMIGRATION, SMALL_AREAS, pv_of, trial


def plain_run(**changes):
    return abm.run(**trial({IMMIGRATION: 0.5}, area=SMALL_AREAS[0], **changes))


@pytest.fixture(scope="module")
def is_empty():
    """By strategy and replicate, with a column for each month from the start of control."""
    months = plain_run(keep="all").monthly.set_index(["strategy", "replicate", "month"])
    females = months[["nestlings", "weanlings", "subadults", "adults"]].sum(axis=1)
    return females.unstack().loc[:, CONTROL_START:] == 0


def test_the_gain_of_each_fate_is_over_the_matrix_model_on_the_same_rain(is_empty):
    gains = pv_of(plain_run(keep=0)) - pv_of(plain_run(keep=0, engine="matrix"))
    worth = small_results.extinction().worth.query("area_ha == @SMALL_AREAS[0]")
    assert {"extinct", "alive"} <= set(worth.fate)
    for row in worth.itertuples():
        empty = is_empty.loc[row.strategy]
        fates = np.where(empty.any(axis=1), "extinct", "alive")
        fates = np.where(empty[CONTROL_START], "lost in burn-in", fates)
        gain = gains[row.strategy][fates == row.fate]
        assert (row.replicates, row.gain) == pytest.approx((len(gain), gain.mean()))


def test_empty_months_and_recolonisations_are_counted_from_the_start_of_control(is_empty):
    table = small_results.extinction().occupancy.query("area_ha == @SMALL_AREAS[0]")
    assert table.recolonisations.any()
    for row in table.itertuples():
        empty = is_empty.loc[row.strategy].to_numpy()
        assert row.empty_share == pytest.approx(empty[:, 1:].mean())
        assert row.recolonisations == (np.diff(empty.astype(int)) == -1).sum()
