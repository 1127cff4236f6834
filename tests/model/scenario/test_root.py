import tomllib

import numpy as np
import pytest

import abm
from abm.files.scenarios import shipped_names, to_toml
from abm.model.rate_rules import class_of
from tests.helpers import scenario, simulate


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("rats.imigration", 1, "Did you mean 'immigration'"),
        ("immigration", 1, "Did you mean 'rats.immigration'"),
        ("poison.survival", 1.2, "poison.survival: should be less than or equal to 1"),
        ("rats.immigration", float("nan"), "rats.immigration"),
        ("rats.immigration", True, "a number, not true"),
        ("rats", 3, "section of keys"),
        ("rats.immigration.x", 3, "not a section"),
        ("run.area_ha", -1, "run.area_ha"),
        ("run.engine", "matrx", "Did you mean 'matrix'"),
        ("crop.planting_month", "Aug", "must differ"),
        ("crop.fertiliser_kg", 500, "known for 0 to 140"),
        ("regimes.rates.dry.sprase.births", 1, "sprase"),
        ("regimes.rain_classes.dry.below", 400, "must end above"),
        ("regimes.rain_classes", [{"name": "any"}], "regimes.rates.any.sparse"),
        ("strategies", ["Feb", "feb"], "twice"),
        ("format_version", 99, "Upgrade"),
    ],
)
def test_refusals(key, value, message):
    with pytest.raises(abm.InputError, match=message):
        abm.load_scenario(None, {key: value})


@pytest.mark.parametrize("name", shipped_names())
def test_shipped_scenarios_survive_being_written_out(name):
    loaded = abm.load_scenario(name)
    assert to_toml(abm.load_scenario(tomllib.loads(to_toml(loaded)))) == to_toml(loaded)


def test_the_baseline_file_states_the_defaults():
    stated = abm.load_scenario("baseline").with_changes({"description": "", "inputs": {}})
    assert stated == abm.load_scenario()


def test_one_rate_can_be_changed_alone():
    rates = abm.load_scenario(
        {"regimes": {"rates": {"dry": {"sparse": {"births": 1}}}}}
    ).regimes.rates
    assert (rates["dry"]["sparse"].births, rates["dry"]["sparse"].maturation) == (1, 0.062)
    assert rates["wet"]["crowded"].births == 4.69


def test_class_bounds_are_those_of_the_study():
    regimes = abm.Scenario().regimes
    rain = np.array([band.limit for band in regimes.rain_classes[:-1]])
    density = np.array([regimes.density_classes[0].limit])
    just_200 = 66.1 + 66.6 + 67.3 - 1e-13
    assert [class_of(mm, rain) for mm in (199.99, just_200, 300, 300.01)] == [0, 1, 1, 2]
    assert [class_of(rats, density) for rats in (150, 2 * 21 / 0.28, 150.01)] == [0, 0, 1]


def test_a_yield_table_is_interpolated_in_rain_and_fertiliser():
    table = {"rain_mm": [0, 1000], "fertiliser_kg": [0, 80], "yield_kg": [[0, 1000], [0, 3000]]}
    settings = {"crop.yield_table": table, "rats.start.subadults": 0}
    yearly = abm.run(replicates=1, settings=settings).yearly
    assert np.allclose(yearly.harvest_kg, 2 * yearly.season_rain_mm * (1 - 0.0827))


def test_as_written_gives_the_texts_values():
    medians = abm.run("as-written", engine="matrix", replicates=4000).summary.pv_median
    assert medians[0] == pytest.approx(-103_000, abs=3000)
    # The reference is rough: this median has a standard error of 9,000 in 1,000 replicates.
    assert medians[1] == pytest.approx(130_000, abs=27_000)


def test_another_site_is_warned_and_keeps_its_own_crop_months():
    with pytest.warns(abm.ScenarioWarning, match="inherits Morogoro's yield curve"):
        result = abm.run("other-site", replicates=5, keep=1)
    months = result.events.groupby("event").calendar_month.agg(set)
    assert (months["planting"], months["harvest"]) == ({"Nov"}, {"Apr"})
    monthly = result.monthly.query("strategy == 'none'").set_index("month")
    start = result.scenario.timeline.control_start
    assert result.yearly.season_rain_mm[0] == monthly.rain_mm.loc[start + 7 : start + 11].sum()


def test_prices_change_no_rat():
    cheap, dear = (
        simulate(scenario({"economics.poison_price": price}, strategies=["Feb"]), 20)
        for price in (0, 6500)
    )
    assert np.array_equal(cheap[0].census.females_per_ha, dear[0].census.females_per_ha)
    assert np.allclose(cheap[1] - dear[1], 13_000 * (1 - 1.07**-10) / 0.07)


def test_turning_a_section_on_keeps_its_keys():
    on, cost = {"crop.replanting": True}, {"crop.replanting.cost": 20_000}
    for source, settings in [
        (None, on | cost),
        (None, cost | on),
        ({"crop": {"replanting": True}}, cost),
        ({"crop": {"replanting": {"cost": 20_000}}}, on),
        ({"crop": {"replanting": {"cost": 20_000}}}, {"crop": {"replanting": True}}),
    ]:
        assert abm.load_scenario(source, settings).crop.replanting.cost == 20_000
    with pytest.raises(abm.InputError, match="rats"):
        abm.load_scenario(None, {"rats": True})


@pytest.mark.parametrize(
    ("settings", "idle"),
    [
        ({"rats.edge": "open"}, "rats.edge"),
        ({"rats.dispersal_preference": 1}, "rats.dispersal_preference"),
        ({"rats.dispersal": 0.3}, "rats.dispersal"),
    ],
)
def test_an_option_that_can_do_nothing_is_warned_of(settings, idle):
    with pytest.warns(abm.ScenarioWarning, match=f"^{idle} has no effect"):
        abm.run(replicates=1, settings=settings)
