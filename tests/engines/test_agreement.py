"""The engines against each other."""

import gc
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
from abm.engines import driver
from abm.model.scenario.policy import calendar_name
from tests.helpers import HAMLET, SHORT, scenario, simulate

STRATEGIES = ["none", "Feb,Nov", "Aug-Jul", "Sep; Mar,Jul if density > 40 and rain < 350"]
TWO_FIELDS = [{"name": "a", "area_ha": 0.3}, {"name": "b", "area_ha": 0.2, "poison": "Oct"}]


def assert_same(first, second):
    for name in ("monthly", "extinct_month", "final_females", "rat_months", "traits"):
        assert getattr(first, name) == pytest.approx(getattr(second, name), rel=1e-14, abs=0), name
    assert np.array_equal(first.census.females_per_ha, second.census.females_per_ha)
    assert np.array_equal(first.census.poisoned, second.census.poisoned)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"rats.immigration": 2, "run.seed": 2**64 - 1},
        {"rats.immigration": 30, "rats.burn_in": "individual", "run.area_ha": 0.5},
        {"rats.nestling_survival": 0.7, "crop.juveniles_do_damage": True, "run.seed": 2**63},
        {"fields": TWO_FIELDS, "rats.burn_in": "individual"},
        {"regimes.rates.wet.sparse.births": 40, "run.area_ha": 0.1},
        {"rats.start.subadults": 0},
        {"rats.saturation_density": 200, "rats.immigration": 30, "variation.level": 0.3},
        {"rats.litter_size": 11, "rats.mate_limitation": 3, "run.area_ha": 0.5},
        {"rats.bait_shyness.share": 0.3, "rats.immigration": 3, "run.area_ha": 0.5},
        {"poison.washout": True, "poison.trap_count": True, "run.area_ha": 0.5},
        {"variation.standard_errors": "month", "run.area_ha": 0.5},
        {"variation.standard_errors": "replicate", "run.area_ha": 0.5},
        {"fields": HAMLET, "rats.dispersal": 0.3, "rats.dispersal_preference": 1},
        {"fields": HAMLET, "rats.dispersal": 0.2, "rats.edge": "open", "rats.immigration": 1},
        {
            "fields": HAMLET,
            "rats": {"dispersal": 0.4, "bait_shyness": {"share": 0.5}, "burn_in": "individual"},
        },
    ],
    ids=str,
)
def test_mesa_and_individual_give_the_same_rats(settings):
    mesa, individual = (
        simulate(
            scenario(SHORT, settings, strategies=STRATEGIES, engine=engine),
            2,
            monthly=True,
            tally=True,
        )
        for engine in ("mesa", "individual")
    )
    assert_same(mesa[0], individual[0])
    assert np.array_equal(mesa[1], individual[1])
    assert mesa[0].tally[..., 0] == pytest.approx(individual[0].tally[..., 0])


def test_mesa_and_individual_give_the_same_tables_over_a_whole_run():
    mesa, individual = (
        abm.run(engine=engine, poison=["none", "symptomatic"], replicates=1)
        for engine in ("mesa", "individual")
    )
    for name in ("monthly", "yearly", "events"):
        pd.testing.assert_frame_equal(mesa[name], individual[name], check_exact=True)


def test_cohorts_follow_the_law_of_individuals():
    """False-alarm rate 0.0002."""

    def sample(engine, seed, survival=0.1):
        settings = {"run.seed": seed, "poison.survival": survival}
        return simulate(scenario(settings, strategies=["none", "Feb"], engine=engine), 4000)[1]

    individuals = sample("individual", 1)
    assert stats.ks_2samp(individuals, sample("cohort", 2)).pvalue.min() > 1e-4
    assert stats.ks_2samp(individuals, sample("cohort", 2, 0.12)).pvalue.min() < 1e-4


@pytest.mark.parametrize("engine", ["individual", "cohort", "matrix"])
def test_a_policy_that_never_fires_changes_nothing(engine):
    _, pv = simulate(scenario(strategies=["none", "Jan-Dec if density > 1e9"], engine=engine), 50)
    assert np.array_equal(pv[:, 0], pv[:, 1])


@pytest.mark.parametrize("engine", ["individual", "cohort", "matrix"])
@pytest.mark.parametrize("settings", [{}, {"rats.burn_in": "individual", "fields": TWO_FIELDS}])
def test_sharing_months_between_strategies_changes_nothing(engine, settings):
    months = (0, 2, 6, 7, 8, 9, 10)
    calendars = [calendar_name(some) for size in (0, 2, 5) for some in combinations(months, size)]
    calendars += [
        "Aug-Jul",
        "Aug if density > 300",
        "Aug-Jul if rain < 250",
        "Aug; Sep if density < 9",
    ]
    _, together = simulate(scenario(settings, strategies=calendars, engine=engine), 10)
    for index, calendar in enumerate(calendars):
        _, alone = simulate(scenario(settings, strategies=[calendar], engine=engine), 10)
        assert np.array_equal(together[:, index], alone[:, 0]), calendar


@pytest.mark.parametrize("settings", [{}, {"rats.dispersal": 0.5, "rats.bait_shyness": True}])
def test_running_out_of_room_changes_nothing(monkeypatch, settings):
    busy = scenario({"rats.immigration": 1, "fields": HAMLET}, settings, strategies=STRATEGIES)
    roomy, _ = simulate(busy, 20, monthly=True, tally=True)
    monkeypatch.setattr(driver, "_ROOM_PER_HA", -400)
    cramped, _ = simulate(busy, 20, monthly=True, tally=True)
    assert_same(roomy, cramped)
    assert np.array_equal(roomy.tally, cramped.tally)
    assert_same(simulate(busy, 20, monthly=True)[0], roomy)


@pytest.mark.parametrize("engine", ["individual", "cohort", "matrix", "mesa"])
def test_a_population_without_bounds_is_stopped(engine):
    explosive = {"births": 50, "subadult_survival": 1, "maturation": 1, "adult_survival": 1}
    regimes = {
        "rain_classes": [{"name": "any"}],
        "density_classes": [{"name": "all"}],
        "rates": {"any": {"all": explosive}},
    }
    settings = {"regimes": regimes, "rats.burn_in": "individual", "rats.max_females": 20_000}
    with pytest.raises(abm.InputError, match="outgrew the limit"):
        simulate(scenario(settings, engine=engine), 1)


def test_finished_mesa_models_are_freed():
    from abm.engines.agents.model import Replicate

    simulate(scenario(SHORT, {"run.area_ha": 0.02}, engine="mesa"), 200)
    gc.collect()
    assert not [model for model in gc.get_objects() if type(model) is Replicate]
