from tests import small_results
from tests.shown import PLACE, assert_curve, assert_table, exactly, figures_of, interval, panel
from tests.small_results import CONTROL_START


def test_the_tables_are_those_stored():
    result = small_results.shyness()
    columns = {
        "without": "pv_without",
        r"with\b": "pv_with",
        "^lost": interval("pv_lost"),
        "share": interval("lost_share"),
    }
    assert_table(result, "present value", result.shyness, PLACE | columns)
    columns = {
        "half": interval("months_to_half"),
        "at the end": interval("final_shy_share"),
        "without": interval("extinct_without"),
        r"with\b": interval("extinct_with"),
    }
    assert_table(result, "extinct", result.shyness, PLACE | columns)


def test_the_curves_are_those_stored():
    result = small_results.shyness()
    figure = figures_of(result)["frequency"]
    for (name, area), rows in result.frequency.groupby(["strategy", "area_ha"]):
        axis, years = panel(figure, f"^{area:g} ha"), (rows.month - CONTROL_START) / 12
        assert_curve(axis, exactly(name), years, 100 * rows[["shy_share", "low", "high"]])
