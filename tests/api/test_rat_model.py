import gc
import weakref

import mesa
import numpy as np
import pandas as pd
import pytest

import abm
from tests.helpers import HAMLET, SHORT

STAGES = ["nestlings", "weanlings", "subadults", "adults"]
STRATEGY = "Feb; fertility: Apr"
SMALL = {"area": 0.3, "settings": SHORT}
OPTIONS = {
    "rats.burn_in": "individual",
    "rats.immigration": 2,
    "variation.standard_errors": "replicate",
}
VILLAGE = {"fields": HAMLET, "rats.dispersal": 0.1, "rats.edge": "open"}


class Lasting(abm.Rat):
    def survival_chance(self):
        return super().survival_chance() ** 0.9


def played(model):
    model.run_model()
    return model.datacollector.get_model_vars_dataframe()


def months_of_run(replicate, **keywords):
    """Females by stage and density, over all fields, by month since control began."""
    result = abm.run(replicates=replicate + 1, keep="all", jobs=1, **keywords)
    months = result.monthly.query("replicate == @replicate and month >= 20")
    females = months.groupby("month")[STAGES].sum().reset_index(drop=True)
    return females.assign(
        density=2 * (females.subadults + females.adults) / result.scenario.area_ha
    )


@pytest.mark.parametrize(
    "keywords",
    [
        {"area": 0.3, "settings": SHORT | OPTIONS},
        {"settings": SHORT | VILLAGE},
        SMALL | {"behaviour": ["frailty", "senescence"]},
    ],
    ids=["options", "village", "behaviour"],
)
def test_it_has_the_rats_of_the_same_replicate_of_run(keywords):
    model = abm.RatModel(poison=STRATEGY, replicate=2, rng=5, **keywords)
    assert (model.steps, model.running) == (0, True)
    found = played(model)
    assert (model.steps, len(model.agents)) == (24, found[STAGES].iloc[-1].sum())
    assert found.adults[12:].any()
    expected = months_of_run(2, poison=STRATEGY, seed=5, **keywords)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)


def test_it_takes_a_subclass_of_rat_and_the_scenarios_seed_and_first_strategy():
    given = SMALL | {"scenario": {"strategies": ["Sep", "Feb"]}, "agent": Lasting}
    expected = months_of_run(0, engine="mesa", poison="Sep", **given)
    pd.testing.assert_frame_equal(played(abm.RatModel(**given)), expected, check_dtype=False)


def test_a_step_past_the_horizon_changes_nothing():
    model = abm.RatModel(**SMALL)
    months, rats = len(played(model)), list(model.agents)
    model.step()
    assert (len(played(model)), list(model.agents), model.running) == (months, rats, False)


@pytest.mark.parametrize(
    "make", [np.int64, str, np.random.default_rng, np.random.SeedSequence, lambda seed: [seed, 1]]
)
def test_every_kind_of_rng_decides_the_rats(make):
    def keys(seed):
        return abm.RatModel(rng=make(seed), **SMALL).agents.get("key")

    assert keys(1) == keys(1) != keys(2)


def test_reporters_see_ages_and_traits_from_the_first_month():
    model = abm.RatModel(
        behaviour="frailty",
        model_reporters={"females": lambda model: len(model.agents)},
        agent_reporters={"age": "age", "frailty": "frailty"},
        **SMALL,
    )
    months = played(model)
    rats = model.datacollector.get_agent_vars_dataframe()
    assert rats.index.is_unique
    assert list(rats.groupby("Step").size()) == list(months.females)
    by_rat = rats.groupby("AgentID")
    assert set(by_rat.age.diff().dropna()) == {1}
    assert set(by_rat.frailty.nunique()) == {1}
    assert rats.frailty.nunique() == by_rat.ngroups
    assert any("frailty" in note and "[assumed]" in note for note in model.assumptions)


@pytest.mark.parametrize("processes", [1, 2])
def test_batch_run_gives_the_same_months(processes):
    varied = {"poison": ["none", "Feb"], "replicate": [1], "area": 0.3, "settings": [SHORT]}
    rows = mesa.batch_run(
        abm.RatModel, varied, processes, data_collection_period=1, display_progress=False
    )
    for poison in varied["poison"]:
        found = pd.DataFrame(rows).query("poison == @poison").set_index("Step").density
        expected = months_of_run(1, poison=poison, **SMALL).density
        assert len(found) >= 24  # Mesa 3.3 leaves out the last
        np.testing.assert_allclose(found, expected[found.index])


@pytest.mark.parametrize("steps", [0, 3, 24])
def test_a_model_is_freed_whether_or_not_it_has_finished(steps):
    model = abm.RatModel(behaviour="frailty", **SMALL)
    for _ in range(steps):
        model.step()
    watched = weakref.ref(model)
    del model
    gc.collect()
    assert watched() is None


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"poison": ["Feb", "Nov"]}, "one strategy"),
        ({"poison": "Fbe"}, "Feb"),
        ({"replicate": -1}, "replicate"),
        ({"replicate": 0.5}, "replicate"),
        ({"rng": -1}, "seed"),
        ({"rng": object()}, "rng"),
        ({"settings": "time.years"}, "in a list"),
        ({"agent": dict}, "subclass of abm.Rat"),
        ({"area": 10_000}, "outgrew"),
    ],
)
def test_bad_input_is_named(keywords, cause):
    with pytest.raises(abm.InputError, match=cause):
        abm.RatModel(**keywords)


def test_a_doubtful_scenario_gives_a_warning():
    with pytest.warns(abm.ScenarioWarning, match="dispersal has no effect"):
        abm.RatModel(settings=SHORT | {"rats.dispersal": 0.1, "rats.edge": "closed"})
