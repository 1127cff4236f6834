import numpy as np
import pytest
from scipy import stats

import abm
from abm.model.scenario.rats import STAGES
from abm.studies.compare.measures import gap_and_difference
from tests.shown import PLACE, assert_curve, assert_table, exactly, figures_of, interval, labelled
from tests.small_results import CONTROL_START, END, SMALL_AREAS, THREE, compare, trial


def by_hand(measure, engine, area):
    """By replicate and strategy, from the monthly table of `run`."""
    months = abm.run(**trial(engine=engine, area=area, keep="all")).monthly
    months = months.assign(females=months[list(STAGES)].sum(axis=1))
    if measure == "density":
        months = months.query(f"{CONTROL_START} <= month < {END}")
        return months.groupby(["replicate", "strategy"]).density.mean().unstack()[THREE]
    fewest = months.query(f"month >= {CONTROL_START}").groupby(["replicate", "strategy"]).females
    return (fewest.min().unstack()[THREE] < 1).astype(float)


@pytest.mark.parametrize("measure", ["density", "extinction"])
def test_a_measure_is_that_of_the_months_of_run(measure):
    result = abm.compare(**trial(area=SMALL_AREAS, measure=measure.upper()))
    for area, rows in result.gaps.groupby("area_ha"):
        matrix, whole = (by_hand(measure, each, area).mean() for each in ("matrix", "individual"))
        assert rows["matrix"].tolist() == pytest.approx(matrix.tolist())
        assert rows["whole"].tolist() == pytest.approx(whole.tolist())
        gap = whole / matrix - 1 if measure == "density" else whole - matrix
        assert rows["gap"].tolist() == pytest.approx(gap.tolist())
    assert result.gaps["matrix"].max() > 0
    assert result.compare.equals(compare().compare)
    assert measure in result.findings[0]
    assert_table(result, measure, result.gaps, PLACE | {"matrix": "matrix", "whole": "whole"})
    axis, rows = figures_of(result)["gap"].axes[0], result.gaps.query("strategy == 'Feb'")
    places = labelled(axis.lines, exactly("Feb")).get_xdata()
    assert_curve(axis, exactly("Feb"), places, 100 * rows[interval("gap")])
    assert measure in axis.get_ylabel()


def test_in_shillings_the_gaps_are_those_of_the_table_compare():
    columns = [*interval("gap"), "verdict", "replicates_to_decide"]
    assert compare().gaps[columns].equals(compare().compare[columns])


def test_a_measure_uses_the_replicates_beyond_those_of_the_figure():
    result = abm.compare(**trial(area=0.1, measure="extinction", replicates=2100))
    assert set(result.density["replicates"]) == {500}
    assert result.gaps["whole"].tolist() == result.compare["extinct_share"].tolist()


def test_precision_is_of_the_measure():
    gaps = abm.compare(**trial(area=0.3, measure="extinction", precision="4%")).gaps
    assert 0.06 < (gaps["gap_high"] - gaps["gap_low"]).max() <= 0.08


@pytest.mark.parametrize(("extinct", "comparisons"), [(0, 1), (7, 1), (7, 300), (100, 1)])
def test_against_no_extinction_the_interval_is_the_exact_one(extinct, comparisons):
    whole = (np.arange(100) < extinct).astype(float)
    gap, _ = gap_and_difference("extinction", whole, np.zeros(100), comparisons)
    exact = stats.binomtest(extinct, 100).proportion_ci(1 - 0.05 / comparisons)
    unseen = 1 - (0.025 / comparisons) ** 0.01  # the matrix model's own share may be above 0
    assert gap.high == pytest.approx(exact.high)
    assert gap.low == pytest.approx(gap.value - np.hypot(gap.value - exact.low, unseen))


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"measure": "rats"}, "measure.*density"),
        ({"calendars": 13}, "calendars"),
        ({"calendars": 0}, "calendars"),
        ({"calendars": 2, "precision": "1%"}, "precision cannot be combined with calendars"),
        ({"calendars": 12, "replicates": 100_000}, "limit"),
    ],
)
def test_bad_options_are_refused(keywords, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.compare(**keywords)
