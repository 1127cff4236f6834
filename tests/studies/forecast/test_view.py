import pytest

from tests import small_results
from tests.shown import (
    assert_curve,
    assert_line,
    assert_spans,
    assert_table,
    bars,
    figures_of,
    interval,
    labelled,
    mid_month,
    ticks,
    with_month_names,
)

BAND = ["median", "low", "high"]


def test_the_tables_are_those_stored_month_by_month():
    result = small_results.forecast()
    band = {"median": "median", "95%": ["low", "high"]}
    columns = {"month": "name", "±": "median_se", "half": ["lower_quartile", "upper_quartile"]}
    assert_table(result, "trappable", with_month_names(result.forecast), band | columns)
    columns = {"month": "name", "saved": "saved", "net": interval("net"), "pays": "chance_pays"}
    assert_table(result, "application", with_month_names(result.savings), columns)
    assert_table(result, "females", result.start, band | {"stage": "stage"})


def test_the_figures_are_the_tables():
    result = small_results.forecast()
    figures, table, savings = figures_of(result), result.forecast, with_month_names(result.savings)
    axis, years = figures["forecast"].axes[0], mid_month(table)
    assert_curve(axis, "median", years, table[BAND])
    assert_spans(axis, (years, table.lower_quartile), (years, table.upper_quartile))
    assert_line(axis, "trapped", mid_month(result.sessions), result.sessions.per_ha)
    assert labelled(axis.lines, "outbreak").get_ydata()[0] == 200
    assert labelled(axis.lines, "planting").get_xdata()[0] == pytest.approx(
        2000 + 2 / 12
    )  # 1 March
    axis = figures["savings"].axes[0]
    assert [" ".join(name.split()) for name in ticks(axis.xaxis).values()] == savings.name.tolist()
    assert bars(axis).datavalues == pytest.approx(savings.net.to_numpy() / 1000)
    assert_spans(axis, (range(12), savings.net_low / 1000), (range(12), savings.net_high / 1000))
