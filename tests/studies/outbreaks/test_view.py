from tests import small_results
from tests.shown import assert_curve, assert_line, assert_table, figures_of, interval


def test_the_tables_are_those_stored():
    result = small_results.outbreaks()
    columns = {"term": "term", "estimate": ["value", "low", "high"]}
    assert_table(result, "regression", result.regression, columns)
    columns = {
        "method": "method",
        "fitted": "test",
        "years": "years",
        "brier": "brier",
        "loss": "log_loss",
        "lead": interval("lead"),
    }
    assert_table(result, "scores", result.scores, columns)
    columns = {
        "year": "year",
        "rain": "rain_mm",
        "peak": "peak",
        "left out": "regression_left_out",
        "earlier": "regression_earlier",
        "simulator": interval("simulator"),
    }
    assert_table(result, "each year", result.years, columns)


def test_the_figure_is_the_tables():
    result = small_results.outbreaks()
    axis, curve, years = figures_of(result)["outbreaks"].axes[0], result.curve, result.years
    assert_curve(axis, "regression", curve.rain_mm, curve[["chance", "low", "high"]])
    assert_line(axis, "outbreak", years.rain_mm, years.outbreak)
    assert_line(axis, "simulator", years.rain_mm, years.simulator)
