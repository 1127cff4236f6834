import pytest

import abm
from tests import small_results
from tests.shown import (
    EXTINCT,
    PLACE,
    assert_curve,
    assert_table,
    exactly,
    figures_of,
    interval,
    panel,
)
from tests.small_results import CONTROL_START, trial


def test_the_tables_are_those_stored():
    result = small_results.extinction()
    columns = {
        "below": ["quasi_extinct_share", "quasi_extinct_low", "quasi_extinct_high"],
        "median": interval("median_months"),
        "mean": interval("mean_months"),
    }
    assert_table(result, "extinction", result.summary, PLACE | EXTINCT | columns)
    columns = {"empty": interval("empty_share"), "recolonisations": "recolonisations"}
    assert_table(result, "empty", result.occupancy, PLACE | columns)
    columns = {
        "fate": "fate",
        "runs": "replicates",
        "mean": interval("pv_mean"),
        "matrix": interval("gain"),
    }
    assert_table(result, "fate", result.worth, PLACE | columns)
    columns = {
        "strategy": "strategy",
        "factor": interval("yearly_factor"),
        "log": interval("log_growth"),
    }
    assert_table(result, "growth", result.growth, columns)


def test_the_curves_are_those_stored_and_start_with_control():
    result = small_results.extinction()
    figures = figures_of(result)
    for name, share in ("extinction", "extinct_share"), ("quasi_extinction", "quasi_extinct_share"):
        for (strategy, area), rows in result[name].groupby(["strategy", "area_ha"]):
            axis, years = panel(figures[name], f"{area} ha"), (rows.month - CONTROL_START) / 12
            assert_curve(axis, exactly(strategy), years, 100 * rows[[share, "low", "high"]])


def test_the_branching_process_is_shown_beside_the_simulation():
    result = abm.extinction(**trial(founders=3, month="Oct", poison="Feb"))
    rows = result.branching
    columns = {
        "chance": interval("chance"),
        "simulated": "simulated_share",
        "sparse": interval("left_sparse"),
    }
    assert_table(result, "branching", rows.tail(1), PLACE | columns)
    (dashed,) = (
        line for line in figures_of(result)["extinction"].axes[0].lines if line.is_dashed()
    )
    assert dashed.get_xdata() == pytest.approx(rows.month.to_numpy() / 12)
    assert dashed.get_ydata() == pytest.approx(100 * rows.chance.to_numpy())
