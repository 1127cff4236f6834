from tests import small_results
from tests.shown import (
    assert_line,
    assert_spans,
    assert_table,
    exactly,
    figures_of,
    mid_month,
    panel,
)

SCORES = {
    "forecasts": "forecasts",
    "error": "error",
    "bias": "bias",
    "crps": "crps",
    "band": "coverage",
}


def test_the_tables_are_those_stored():
    result = small_results.hindcast()
    summary = result.summary.replace({"method": {"model": "combined"}})
    assert_table(result, "all leads", summary, SCORES | {"method": "method", "starts": "starts"})
    for method, rows in result.hindcast.query("starts == 'every month'").groupby("method"):
        columns = SCORES if method == "model" else {method: "error"}
        assert_table(result, "by lead", rows, columns | {"ahead": "lead"})


def test_the_figures_are_the_tables():
    result = small_results.hindcast()
    figures = figures_of(result)
    for method, rows in result.hindcast.query("starts == 'every month'").groupby("method"):
        for title in ("error", "bias", "crps", "band"):
            axis = panel(figures["scores"], title)
            assert_line(
                axis,
                exactly("combined" if method == "model" else method),
                rows.lead,
                rows[SCORES[title]],
            )
    own = result.forecasts.query("method == 'model' and start.str.endswith('-12')")
    axis = figures["hindcast"].axes[0]
    assert_line(axis, "trapped", mid_month(own), own.observed)
    for _, rows in own.groupby("start"):
        assert_spans(axis, (mid_month(rows), rows.low), (mid_month(rows), rows.high))
    first = own[own.start == own.start.min()]
    assert_line(axis, "median", mid_month(first), first["median"])
