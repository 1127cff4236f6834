from tests import small_results
from tests.shown import assert_curve, assert_table, exactly, figures_of, interval


def test_the_table_is_the_summary():
    result = small_results.lives()
    columns = {
        "strategy": "strategy",
        "followed": "followed",
        "lived": interval("lifespan"),
        "daughters": interval("daughters"),
        "mature": interval("matured_share"),
        "poison": interval("poisoned_share"),
        "unfinished": "unfinished_share",
    }
    assert_table(result, "newborn", result.summary, columns)


def test_the_curves_are_those_stored():
    result = small_results.lives()
    figures = figures_of(result)
    for name, unit in ("lifespan", "age_months"), ("daughters", "daughters"):
        for strategy, rows in result[name].query("share_beyond > 0").groupby("strategy"):
            shares = 100 * rows[["share_beyond", "low", "high"]]
            assert_curve(figures[name].axes[0], exactly(strategy), rows[unit], shares)
