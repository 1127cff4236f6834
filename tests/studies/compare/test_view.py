import pandas as pd
import pytest

from tests import small_results
from tests.shown import (
    EXTINCT,
    PLACE,
    assert_curve,
    assert_table,
    exactly,
    figures_of,
    interval,
    labelled,
    panel,
)
from tests.small_results import CONTROL_START, SMALL_AREAS


@pytest.mark.parametrize(
    ("title", "statistic", "gap", "verdict"),
    [("^mean", "pv", "gap", "verdict"), ("^median", "median", "median_gap", "median_verdict")],
)
def test_each_model_stands_under_its_own_name(title, statistic, gap, verdict):
    result = small_results.compare()
    columns = {
        "matrix": f"matrix_{statistic}",
        "whole": f"individual_{statistic}",
        "gap": interval(gap),
        "verdict": verdict,
    }
    assert_table(result, title, result.compare, PLACE | columns)


def test_the_ranges_and_the_leads():
    result = small_results.compare()
    ranges = {
        "matrix": ["matrix_low", "matrix_high"],
        "whole": ["individual_low", "individual_high"],
    }
    assert_table(result, "range", result.compare, PLACE | ranges | EXTINCT)
    leads = {"engine": "engine", "behind": interval("behind_best")}
    assert_table(result, "behind", result.leads, PLACE | leads)


def test_the_figures_draw_each_strategy_and_model_under_its_own_name():
    result = small_results.compare()
    figures = figures_of(result)
    for name, rows in result.compare.groupby("strategy"):
        axis = figures["gap"].axes[0]
        line = labelled(axis.lines, exactly(name))
        places = line.get_xdata()
        assert places == pytest.approx(SMALL_AREAS, rel=0.1)  # strategies stand side by side
        assert_curve(axis, exactly(name), places, 100 * rows[interval("gap")])
    for name, rows in result.density.groupby("strategy"):
        for area in SMALL_AREAS:
            axis = panel(figures["density"], f"^{name}, {area} ha")
            matrix, whole = rows[rows.engine == "matrix"], rows[rows.engine == "individual"]
            for label, own in (("matrix", matrix), ("whole", whole[whole.area_ha == area])):
                years = (own.month - CONTROL_START) / 12
                assert_curve(axis, label, years, own[["median", "low", "high"]])


def test_the_one_step_check_counts_each_verdict_under_its_own_name():
    result = small_results.compare()
    verdicts = {"pass": "passes", "exact": "exact", "few": "too few", "fail": "fails"}
    counts = pd.crosstab(result.one_step.rate, result.one_step.verdict)
    counts = counts.reindex(result.one_step.rate.unique(), columns=verdicts.values(), fill_value=0)
    assert_table(result, "one-step", counts.reset_index(), {"rate": "rate", **verdicts})
