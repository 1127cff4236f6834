import re

import numpy as np
import pytest
from matplotlib.text import Text

import abm
from abm.api.catalogue import view_of
from tests import small_results
from tests.helpers import SHORT
from tests.shown import (
    assert_curve,
    assert_spans,
    assert_table,
    bars,
    exactly,
    figures_of,
    interval,
    panel,
)


@pytest.fixture(scope="module")
def figures():
    return figures_of(small_results.village())


@pytest.mark.parametrize("name", ["owner", "field"])
def test_each_owner_and_field_has_its_own_value_under_each_strategy(name):
    result = small_results.village()
    for strategy, rows in result[f"{name}s"].groupby("strategy"):
        assert_table(result, f"^{name}s", rows, {name: name, strategy: ["pv_mean", "pv_se"]})


def test_the_tables_of_cooperation_and_calendars_are_those_stored():
    result = small_results.village()
    columns = {
        "scattered": "scatter",
        "together": interval("gain"),
        "months": interval("season_gain"),
        "at once": interval("unison_gain"),
    }
    assert_table(result, "together", result.timing, columns)
    columns = {
        "farmers": ["farmers", "share"],
        "group": "group",
        "present value": interval("mean_pv"),
        "gain": interval("gain"),
    }
    assert_table(result, "take part", result.participation, columns)
    race = {
        "neighbours": "neighbours",
        "calendar": "calendar",
        "present value": interval("mean_pv"),
        "instead": "instead_of",
    }
    best = result.calendars.query("rank == 1")
    assert_table(result, "best calendar", best, race | {"gains": interval("gain")})
    more = {"behind": interval("behind_best"), "village": interval("village_gain")}
    assert_table(result, "finalists", result.calendars, race | more)


def test_the_maps_colour_each_field_by_its_own_value(figures):
    result = small_results.village()
    for number, (name, rows) in enumerate(result.fields.groupby("strategy", sort=False), 1):
        axis = panel(figures["pv_map"], exactly(name))
        assert [text.get_text() for text in axis.texts] == rows.field.tolist()
        pv = rows.pv_mean.where(rows.crop == "maize") / 1000
        np.testing.assert_allclose(axis.collections[0].get_array().filled(np.nan), pv)
        for month, own in result.density.query("strategy == @name").groupby("calendar_month"):
            squares = panel(figures[f"density_map_{number}"], month).collections[0]
            np.testing.assert_allclose(squares.get_array(), own.density)


def test_each_group_and_part_of_the_gain_is_drawn_under_its_own_name(figures):
    result = small_results.village()
    labels = {"poison": "who poison", "do not poison": "not", "village": "village"}
    for group, rows in result.participation.groupby("group"):
        axis, values = figures["participation"].axes[0], rows[interval("mean_pv")] / 1000
        assert_curve(axis, labels[group], 100 * rows.share, values)
    axis = figures["timing"].axes[0]
    for label, name in ("months", "season_gain"), ("at once", "unison_gain"):
        drawn, (gain, low, high) = (
            bars(axis, label),
            result.timing[interval(name)].T.to_numpy() / 1000,
        )
        assert drawn.datavalues == pytest.approx(gain)
        places = [bar.get_center()[1] for bar in drawn]
        assert_spans(axis, (low, places), (high, places))


def worded(*strategies, maize_policy=None, most_months=0):
    """Every sentence, cell and label of a village with two farmers and common fallow."""
    fields = [{"name": name, "area_ha": 0.2, "poison": maize_policy} for name in "ab"]
    fields.append({"name": "common", "area_ha": 0.2, "crop": "fallow"})
    settings = SHORT | {"fields": fields, "strategies": list(strategies)}
    result = abm.village(
        {}, settings=settings, engine="matrix", replicates=2, most_months=most_months, jobs=1
    )
    view, texts = view_of("village"), list(result.findings)
    for table in view.displays(result):
        texts += [table.title, *table.headers, *(cell for row in table.rows for cell in row)]
    for chart in view.charts(result):
        texts += [chart.caption, *(text.get_text() for text in chart.figure.findobj(Text))]
    return "\n".join(texts)


@pytest.mark.parametrize(
    "strategy", ["fertility: Mar", {"poison": "none", "fields": {"a": "trapping: Mar"}}]
)
def test_other_controls_are_not_called_poison(strategy):
    text = worded(strategy)
    assert "Acting together" in text
    assert not re.findall(".*(?:poison|bait).*", text, re.IGNORECASE)


def test_an_unused_control_is_not_called_bait():
    assert "No strategy controls rats on maize" in worded("fertility: Mar", maize_policy="none")


def test_each_sentence_names_what_its_own_strategy_does():
    text = worded("Feb", "Feb if rain > 100; fertility: Mar", most_months=1)
    assert re.search("^Poisoning 'Feb' together", text, re.MULTILINE)
    assert re.search("^Following 'Feb if.* Conditions make the poison differ", text, re.MULTILINE)
    assert re.search("following 'Feb', .* without buying bait", text)
    assert re.search("following 'Feb if.* without paying for control", text)
    assert "13 poison calendars" in text
    assert "Gain from acting together" in text
