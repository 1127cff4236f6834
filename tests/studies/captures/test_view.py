from dataclasses import replace

from tests.shown import assert_curve, assert_table, figures_of, interval


def test_the_tables_are_those_stored(result):
    rates = result.rates.dropna(subset="estimate")
    fitted = replace(result, tables={**result.tables, "rates": rates})
    assert_table(fitted, "^rates", rates, {"estimate": ["estimate", "low", "high"]})
    columns = {"caught": "individuals", "per ha": interval("per_ha")}
    assert_table(result, "sessions", result.sessions, columns)
    columns = {"best": "best", "its gain": interval("best_gain"), "gain of": interval("usual_gain")}
    assert_table(result, "advice", result.advice, columns)


def test_the_curves_are_those_stored(result):
    axis = figures_of(result)["adult_share"].axes[0]
    for model, rows in result.adult_share.groupby("model"):
        assert_curve(axis, f"^{model}", rows.month, rows[["simulated", "low", "high"]])
