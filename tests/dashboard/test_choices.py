import abm
from abm.api.prepare import prepare
from abm.dashboard.choices import AREA, Choices
from abm.files.scenarios import to_toml
from tests.helpers import HAMLET


def starting(source=None, **common):
    return Choices.starting_from(prepare(source, common, strategies=()))


def policies(choices):
    return [(strategy.name, strategy.poison) for strategy in choices.scenario.strategies]


def test_toggles_make_a_calendar_that_is_set_against_no_poison():
    choices = starting().toggled(10)
    assert policies(choices) == [("Feb,Nov", "Feb,Nov"), ("none", "none")]
    assert policies(choices.toggled(1).toggled(10)) == [("none", "none")]


def test_it_starts_from_the_first_strategy_that_poisons_and_keeps_its_conditions_until_a_toggle():
    choices = starting(poison=["none", "symptomatic", "Jan"])
    assert (choices.strategy.poison, choices.months) == ("symptomatic", {2, 6})
    assert choices.toggled(0).strategy.poison == "Jan,Mar,Jul"
    assert policies(starting(poison="none")) == [("none", "none")]


def test_toggles_keep_other_controls_with_their_conditions():
    others = "fertility: Apr,Jul if density > 20; trapping: Mar"
    choices = starting(poison=f"Feb; {others}")
    assert (choices.months, choices.is_calendar) == ({1}, True)
    assert policies(choices.toggled(10))[0][1] == f"Feb,Nov; {others}"
    assert policies(choices.toggled(1)) == [(others, others), ("none", "none")]
    assert choices.toggled(1).toggled(1) == choices
    assert not starting(poison="Feb if rain > 9; fertility: Apr").is_calendar


def test_a_strategy_may_be_named_none():
    choices = starting(poison=[{"name": "none", "poison": "Feb"}])
    assert policies(choices) == [("none", "Feb"), ("no poison", "none")]


def test_sliders_have_a_stop_at_the_scenarios_own_values_and_reach_its_keys():
    choices = starting(settings={AREA: 250, "economics.maize_price": 123.4})
    assert all(choices.value(slider.key) in slider.stops for slider in choices.sliders)
    assert choices.scenario.economics.maize_price == 123.4
    for slider in choices.sliders:
        section, name = slider.key.split(".")
        for stop in (slider.stops[0], slider.stops[-1]):
            assert getattr(getattr(choices.slid(slider.key, stop).scenario, section), name) == stop


def test_only_the_sliders_that_change_rats_reach_the_playback():
    choices = starting()
    reaching = [
        slider.key
        for slider in choices.sliders
        if choices.slid(slider.key, slider.stops[-1]).for_playback != choices.for_playback
    ]
    assert reaching == [AREA, "rats.immigration"]


def test_fields_keep_their_areas():
    for village in ({"fields": HAMLET}, {"village": {"grid": True}}):
        choices = starting(village)
        assert AREA not in [slider.key for slider in choices.sliders]
        assert choices.scenario.landscape == choices.base.landscape


def test_the_saved_scenario_names_the_one_area_that_was_shown(tmp_path):
    choices = starting(
        {"study": {"compare": {"areas": [3, 30], "measure": "density", "margin": 0.05}}}
    )
    (tmp_path / "saved.toml").write_text(to_toml(choices.scenario), encoding="utf-8")
    saved = abm.load_scenario(tmp_path / "saved.toml")
    assert (saved.run.area_ha, saved.study) == (1, {"compare": {"margin": 0.05}})
