import zipfile

import pytest

import abm
from tests.helpers import ROOT
from tests.shown import (
    assert_curve,
    assert_line,
    assert_table,
    exactly,
    figures_of,
    interval,
    mid_month,
    panel,
    ticks,
)

BAND = ["median", "low", "high"]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """A stored one, since fitting is slow."""
    folder = tmp_path_factory.mktemp("stored")
    with zipfile.ZipFile(ROOT / "tests" / "promises" / "format-1.zip") as archive:
        archive.extractall(folder)
    with pytest.warns(abm.ScenarioWarning, match="This fit runs away"):
        return abm.load(folder / "results" / "calibrate")


def test_the_tables_are_those_stored(result):
    columns = {
        "key": "key",
        "before": "before",
        "fitted": ["fitted", "low", "high"],
        "prior": interval("prior"),
        "narrowed": "narrowed_by",
    }
    is_term = result.parameters.key.str.startswith("variation.")
    assert_table(result, "rates", result.parameters[~is_term], columns)
    assert_table(result, "seasons", result.parameters[is_term], columns)


def test_the_figures_are_the_tables(result):
    figures, sessions = figures_of(result), result.sessions
    axis = figures["sessions"].axes[0]
    assert_curve(axis, "median", mid_month(sessions), sessions[BAND])
    assert_line(axis, "trapped", mid_month(sessions), sessions.per_ha)
    for factor, rows in result.seasons.groupby("factor"):
        axis = panel(figures["seasons"], exactly(factor.replace("_", " ")))
        assert_curve(axis, "median", rows.month, rows[BAND])
    assert ticks(figures["seasons"].axes[0].xaxis)[4] == "Apr"
