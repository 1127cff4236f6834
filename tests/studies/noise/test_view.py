import pytest

from tests import small_results
from tests.shown import PLACE, assert_curve, assert_table, exactly, figures_of, interval, panel
from tests.small_results import CONTROL_START


def test_the_tables_are_those_stored():
    result = small_results.noise()
    parts = result.noise.sort_values(["strategy", "area_ha"], kind="stable")
    for part, rows in parts.groupby("part"):
        assert_table(result, "variance", rows, PLACE | {f"^{part}": interval("share")})
    chance = parts.query("part == 'chance'")
    assert_table(
        result, "variance", chance.assign(sd=chance.variance**0.5), {r"s\.d\.|deviation": "sd"}
    )
    columns = {
        "gap": interval("gap"),
        "verdict": "verdict",
        "died|extinct": interval("from_extinct"),
        "rest|alive": interval("from_alive"),
    }
    gaps = result.gap.sort_values(["strategy", "area_ha"])
    assert_table(result, "mean present value", gaps, PLACE | columns)


def test_the_figures_are_the_tables():
    result = small_results.noise()
    figures = figures_of(result)
    for (name, part), rows in result.noise.groupby(["strategy", "part"]):
        axis = panel(figures["shares"], exactly(name))
        assert_curve(axis, part, rows.area_ha, 100 * rows[interval("share")])
        if part == "chance":
            spread = rows[interval("variance")] ** 0.5
            assert_curve(figures["plateau"].axes[0], exactly(name), rows.area_ha, spread)
    months = result.density_noise.query("part == 'chance'")
    for (name, area), rows in months.groupby(["strategy", "area_ha"]):
        axis, years = panel(figures["density"], exactly(name)), (rows.month - CONTROL_START) / 12
        assert_curve(axis, f"{area} ha", years, 100 * rows[interval("share")])


def test_the_dotted_line_is_a_variance_that_falls_as_one_over_area():
    result = small_results.noise()
    first = result.noise.query("part == 'chance'").iloc[0]
    axis = figures_of(result)["plateau"].axes[0]
    areas, spread = next(line for line in axis.lines if line.get_linestyle() == ":").get_data()
    assert areas * spread**2 == pytest.approx([first.area_ha * first.variance] * 2)
