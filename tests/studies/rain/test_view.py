import pytest

from tests import small_results
from tests.shown import assert_spans, assert_table, bars, figures_of, mid_month, ticks


def test_the_tables_are_those_stored():
    result = small_results.rain()
    columns = {
        "month": "month",
        "values": "known",
        "^mean": "mean_mm",
        "80%": ["p10_mm", "p90_mm"],
        "morogoro": "morogoro_mean_mm",
    }
    assert_table(result, "by month", result.seasons, columns)
    columns = {
        "regime": "rain_class",
        "drawn": ["share", "share_se"],
        "morogoro": ["morogoro_share", "morogoro_share_se"],
        "record": "record_share",
    }
    assert_table(result, "regime", result.regimes, columns)


def test_each_site_is_drawn_under_its_own_name_and_each_month_in_its_place():
    result = small_results.rain()
    figures, table = figures_of(result), result.seasons
    seasons, regimes, record = (figures[name].axes[0] for name in ("seasons", "regimes", "record"))
    for label, site in ("your", ""), ("morogoro", "morogoro_"):
        drawn = bars(seasons, label)
        places = [bar.get_center()[0] for bar in drawn]
        assert [ticks(seasons.xaxis)[round(place)] for place in places] == table.month.tolist()
        assert drawn.datavalues == pytest.approx(table[f"{site}mean_mm"].to_numpy())
        assert_spans(seasons, (places, table[f"{site}p10_mm"]), (places, table[f"{site}p90_mm"]))
        shares = 100 * result.regimes[f"{site}share"].to_numpy()
        assert bars(regimes, label).datavalues == pytest.approx(shares)
    rain_mm, edges, _ = record.patches[0].get_data()
    assert rain_mm == pytest.approx(result.rain.rain_mm.to_numpy())
    assert edges[:-1] + 1 / 24 == pytest.approx(mid_month(result.rain).to_numpy(), abs=1e-6)


def test_the_crop_is_shaded_from_planting_until_the_harvest():
    axis = figures_of(small_results.rain())["seasons"].axes[0]
    shades = [each for each in axis.patches if each.get_width() == 1]
    months = [ticks(axis.xaxis)[each.get_center()[0]] for each in shades]
    assert months == ["Mar", "Apr", "May", "Jun", "Jul"]
