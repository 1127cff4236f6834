import numpy as np
import pytest

import abm
from tests import small_results
from tests.shown import interval
from tests.small_results import CONTROL_START, trial


def test_half_may_be_shy_from_when_the_band_reaches_a_half_until_it_has_passed_it():
    settings = {"rats.bait_shyness": {"share": 0.45, "avoidance": 0.02}}
    result = abm.shyness(**trial(settings, area=1, poison="Feb", replicates=6))
    row, curve = result.shyness.iloc[0], result.frequency
    assert row.months_to_half_low < row.months_to_half_high
    for name, column in zip(interval("months_to_half"), ("shy_share", "high", "low"), strict=True):
        reached = curve.month[curve[column] >= 0.5] - CONTROL_START
        assert row[name] == min(reached, default=np.inf)


def test_the_share_lost_is_of_the_value_without_shyness():
    table = small_results.shyness().shyness
    assert table.lost_share.tolist() == pytest.approx(
        (1 - table.pv_with / table.pv_without).tolist()
    )
