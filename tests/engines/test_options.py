"""Options of the rates and the engines. Tests at 4 standard errors err about once in 10,000."""

import numpy as np
import pytest

import abm
from abm.model.chance.draws import draw
from abm.model.chance.rate_draws import rate_table
from tests.helpers import FIXED_RAIN, HAMLET, SHORT, scenario, simulate

PINNED = {"individual": [308, 230, 81, 144], "cohort": [287, 340, 76, 50]}
STILL = {"births": 0, "subadult_survival": 1, "maturation": 0.3, "adult_survival": 1}
IMMORTAL = {
    "regimes": {
        "rain_classes": [{"name": "any"}],
        "density_classes": [{"name": "all"}],
        "rates": {"any": {"all": STILL}},
    },
    "rats.burn_in": "individual",
}


def agree(first, second):
    error = np.sqrt(first.var(axis=0) / len(first) + second.var(axis=0) / len(second))
    return (abs(first.mean(axis=0) - second.mean(axis=0)) <= 4 * error + 1e-9).all()


def test_results_without_options_are_pinned():
    """Users publish these numbers. A change here changes every stored result."""
    for engine, expected in PINNED.items():
        outcome, _ = simulate(
            scenario({"rats.immigration": 1}, strategies=["Feb"], engine=engine), 4
        )
        assert outcome.final_females[:, 0].tolist() == expected


@pytest.mark.parametrize(
    "idle",
    [
        {"rats.dispersal": 0.5},
        {"rats.bait_shyness": {"share": 0.5, "avoidance": 0}},
        {"poison.washout": {"above_mm": 1e5}},
        {"poison.trap_count": True},
    ],
)
def test_an_option_with_nothing_to_act_on_changes_nothing(idle):
    plain, with_option = (
        simulate(scenario(each, strategies=["none", "Feb"]), 30) for each in ({}, idle)
    )
    assert np.array_equal(plain[1], with_option[1])


@pytest.mark.parametrize("engine", ["individual", "cohort", "matrix", "mesa"])
def test_dispersal_neither_makes_nor_loses_a_rat(engine):
    settings = {"fields": HAMLET, "rats.dispersal": 0.4, "rats.dispersal_preference": 2}
    run = scenario(SHORT, IMMORTAL, settings, {"fields.b.poison": "none"}, engine=engine)
    females = simulate(run, 2, monthly=True)[0].monthly[:, 0].sum(axis=-1)
    assert np.allclose(females.sum(axis=-1), females[0, 0].sum(), rtol=1e-12)
    assert np.ptp(females[:, :, 0]) > 0
    assert np.ptp(females[:, :, 3]) < 1e-9


@pytest.mark.parametrize("engine", ["individual", "cohort"])
def test_whole_rats_move_as_the_matrix_expects(engine):
    fields = [field | {"area_ha": 10 * field["area_ha"]} for field in HAMLET]
    settings = {
        "fields": fields,
        "rats.dispersal": 0.3,
        "rats.edge": "open",
        "rats.start.subadults": 100,
    }
    whole, matrix = (
        simulate(scenario(SHORT, IMMORTAL, settings, engine=name), count, monthly=True)[0].monthly
        for name, count in ((engine, 3000), ("matrix", 1))
    )
    assert agree(whole[:, 0, 23], matrix[:, 0, 23])
    assert not agree(whole[:, 0, 23], 1.02 * matrix[:, 0, 23])


@pytest.mark.parametrize("preference", [0, 2])
def test_an_unpoisoned_field_is_in_balance_with_the_outside(preference):
    settings = {"rats.dispersal": 0.3, "rats.edge": "open", "rats.dispersal_preference": preference}
    closed, opened = (
        simulate(scenario(FIXED_RAIN, each, engine="matrix"), 1) for each in ({}, settings)
    )
    assert opened[1] == pytest.approx(closed[1])


def test_rats_prefer_the_emptier_field():
    fields = [
        {"name": "a", "neighbours": ["b", "c"]},
        {"name": "b", "poison": "Aug"},
        {"name": "c"},
    ]
    settings = {"fields": fields, "rats.dispersal": 0.5, "time.first_month": "Aug"}
    arrived = []
    for preference in (0, 1):
        more = {"rats.dispersal_preference": preference, "time.burn_in_months": 0}
        run = scenario(IMMORTAL, settings, more, engine="matrix")
        arrived.append(simulate(run, 1, monthly=True)[0].monthly[0, 0, 1, 1].sum() - 13.3 / 2)
    weights = 1 / (1 + 2 * 13.3), 1 / (1 + 2 * 133)
    assert arrived == pytest.approx([66.5 / 2, 66.5 * weights[0] / sum(weights)])


def test_without_dispersal_each_field_follows_the_law_of_a_lone_field():
    fields = [{"name": "a", "neighbours": ["b"]}, {"name": "b"}]
    pair = simulate(scenario({"fields": fields}, strategies=["Feb"]), 3000)[0].census.females_per_ha
    lone = simulate(scenario({"run.seed": 2}, strategies=["Feb"]), 3000)[0].census.females_per_ha
    assert agree(pair[0, :, 0, -1, 1], lone[0, :, 0, -1, 0])
    assert agree(pair[0, :, 0, -1, 1] == 0, lone[0, :, 0, -1, 0] == 0)
    assert not np.array_equal(pair[..., 0], pair[..., 1])


@pytest.mark.parametrize("engine", ["individual", "cohort"])
def test_the_one_step_check_passes_with_every_option(engine):
    """False-alarm rate 0.001."""
    rats = {"dispersal": 0.2, "edge": "open", "litter_size": 11, "mate_limitation": 1}
    settings = {
        "fields": HAMLET,
        "rats": rats | {"bait_shyness": engine == "individual", "burn_in": "individual"},
        "poison.washout": True,
        "variation.standard_errors": "month",
    }
    result = abm.compare(poison="Jan,Feb", engine=engine, replicates=300, settings=settings)
    assert "fails" not in set(result.one_step.verdict)
    assert {"births", "dispersal"} <= set(result.one_step.query("verdict == 'passes'").rate)
    assert any("ran without rats.litter_size" in sentence for sentence in result.findings)
    assert any("poison.washout" in sentence for sentence in result.assumptions)


@pytest.mark.parametrize(
    ("engine", "settings", "message"),
    [
        ("matrix", {"rats.litter_size": 11}, "rats.litter_size: the matrix engine"),
        ("matrix", {"rats.mate_limitation": 1}, "rats.mate_limitation: the matrix engine"),
        ("cohort", {"rats.bait_shyness": True}, "rats.bait_shyness: the cohort engine"),
        ("individual", {"rats.litter_size": 6}, "below the largest birth rate, 6.64"),
    ],
)
def test_refusals(engine, settings, message):
    with pytest.raises(abm.InputError, match=message):
        abm.run(engine=engine, settings=settings)


def test_washout_spares_a_share_in_wet_months_only():
    settings = {"poison.washout": {"above_mm": 100, "spared_share": 0.25}}
    run = scenario(FIXED_RAIN, IMMORTAL, settings, strategies=["Jan,Feb"], engine="matrix")
    females = simulate(run, 1, monthly=True)[0].monthly[0, 0, 253:256, 0].sum(axis=-1)
    assert females[1:] / females[:-1] == pytest.approx([0.25 + 0.75 * 0.1, 0.1])


def test_a_trap_count_errs_as_a_poisson_count():
    from scipy import stats

    settings = {"poison.trap_count.effective_ha": 0.05}
    run = scenario(IMMORTAL, settings, strategies=["Aug if density > 300"], engine="matrix")
    poisoned = simulate(run, 4000)[0].census.applications[:, 0, 0, 0]
    assert agree(poisoned, np.array([stats.poisson.sf(15, 266 * 0.05)]))


def test_poison_selects_for_shyness():
    settings = {"rats.bait_shyness": {"share": 0.1, "inheritance": 1}, "run.area_ha": 20}
    outcome, _ = simulate(scenario(settings, strategies=["none", "Feb"]), 30, traits=True)
    females, shy, _ = np.moveaxis(outcome.traits[..., 1, :].sum(axis=0), -1, 0)
    share = shy / females
    assert share[:, 0] == pytest.approx(0.1, abs=0.01)
    assert share[0, -1] < 0.2
    assert share[1, -1] > 0.95


def test_uncertain_rates_have_the_published_spread():
    run = scenario({"variation.standard_errors": "replicate"})
    tables = draw(run, range(5000)).rates.tables
    assert (tables[..., 0] == rate_table(run)[:, 0]).all()
    assert agree(tables[:, 0, 1], np.array([0.513]))
    assert tables[:, 0, 1].std() == pytest.approx(0.053, rel=0.04)
    assert tables[..., 1:].min() == 0
    assert np.array_equal(draw(run, [77]).rates.tables[0], tables[77])
