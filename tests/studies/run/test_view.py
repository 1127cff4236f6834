import pytest

from tests import small_results
from tests.shown import EXTINCT, assert_line, assert_table, exactly, figures_of, interval, panel
from tests.small_results import CONTROL_START, THREE, pv_of


def test_the_table_is_the_summary():
    result = small_results.run()
    columns = {
        "strategy": "strategy",
        "mean": ["pv_mean", "pv_se"],
        "median": interval("pv_median"),
        "of runs": ["pv_low", "pv_high"],
    }
    assert_table(result, "present value", result.summary, columns | EXTINCT)


@pytest.mark.parametrize("name", THREE)
def test_the_figures_are_the_replicates(name, figures):
    result = small_results.run()
    axis, pv = panel(figures["pv_distribution"], exactly(name)), pv_of(result)[name] / 1000
    shares, edges, _ = axis.patches[0].get_data()
    assert shares.cumsum() == pytest.approx([100 * (pv < edge).mean() for edge in edges[1:]])
    assert axis.lines[0].get_xdata()[0] == pytest.approx(pv.median())

    months = result.monthly.query("replicate == 0 and strategy == @name")
    axis, years = panel(figures["rats"], exactly(name)), (months.month - CONTROL_START) / 12
    assert_line(axis, None, years, months.density)
    assert axis.lines[1].get_xdata() == pytest.approx(years[months.poisoned].tolist())

    accounts = result.yearly.query("replicate == 0 and strategy == @name")
    harvest, profit = figures["harvest"].axes
    colour = assert_line(harvest, exactly(name), accounts.year, accounts.harvest_kg).get_color()
    (line,) = (each for each in profit.lines if each.get_color() == colour)
    assert line.get_ydata() == pytest.approx(accounts.profit.to_numpy() / 1000)


@pytest.fixture(scope="module")
def figures():
    return figures_of(small_results.run())


def test_the_rain_is_that_of_the_first_replicate(figures):
    months = small_results.run().monthly.query("replicate == 0 and strategy == 'none'")
    (outline,) = panel(figures["rats"], "rain").collections[0].get_paths()
    middles = (months.month[:-1] + 0.5 - CONTROL_START) / 12
    for middle, rain_mm in zip(middles, months.rain_mm, strict=False):
        assert not outline.contains_point((middle, rain_mm + 0.01))
        assert rain_mm == 0 or outline.contains_point((middle, rain_mm - 0.01))
