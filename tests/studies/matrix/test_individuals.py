"""The drawn individuals against exact answers.

A z score passes LIMIT by chance 7 times in a million. With under 300 of them, the file's
false-alarm rate is about 0.2 %.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from abm.model.chance.samplers import gamma
from abm.model.chance.streams import replicate_keys
from abm.studies.matrix.loading import load_matrix_scenario
from abm.studies.matrix.model import build_model
from abm.studies.matrix.one_step import one_step_sums, one_step_table
from abm.studies.matrix.rats import as_matrix_scenario
from abm.theory import lifetimes, structure
from abm.theory.branching import log_chance_that_all_end
from abm.theory.environments import Steps, variance_parts
from abm.theory.extinction import lines_by_horizon
from abm.theory.offspring import Law
from tests.helpers import FIXED_RAIN, scenario, simulate
from tests.studies.matrix.cases import (
    LAWS,
    F,
    U,
    counts_of,
    law_id,
    law_keys,
    model_of,
    random_pair,
)

LIMIT, RUNS = 4.5, 40_000
each_law = pytest.mark.parametrize("law", LAWS, ids=law_id)
each_matrix = pytest.mark.parametrize("seed", range(4))


def z(values, expected):
    return abs(np.mean(values - expected)) / stats.sem(values - expected)


def extinction_z(model, law):
    sequences = model.sequences(range(RUNS))
    steps = Steps(model.survival, model.fecundity, law)
    lines = lines_by_horizon(steps, sequences, [model.steps])[:, :, 0]
    exact = np.exp(log_chance_that_all_end(lines, model.start[:, None]))
    return z(counts_of(model, RUNS)[:, -1].sum(axis=1) == 0, exact)


@each_law
@each_matrix
def test_extinction(seed, law):
    survival, fecundity = random_pair(seed)
    start = np.eye(len(survival), dtype=int)[0] * 2
    model = model_of(survival, fecundity, start=start, steps=10, **law_keys(law))
    assert extinction_z(model, law) < LIMIT


def test_the_wrong_law_is_found_out():
    model = model_of(*random_pair(0, 3), start=[2, 0, 0], steps=10)
    assert min(extinction_z(model, law) for law in LAWS[1:]) > LIMIT


@each_law
def test_extinction_and_variance_in_markov_environments(law):
    survival, fecundity = np.swapaxes([random_pair(seed, 3) for seed in (5, 6)], 0, 1)
    order = {"transitions": [[0.8, 0.5], [0.2, 0.5]], "weights": [1, 3]}
    model = model_of(
        survival, fecundity * [[[1]], [[0.3]]], start=[1, 1, 0], steps=6, **order, **law_keys(law)
    )
    assert extinction_z(model, law) < LIMIT
    whole = counts_of(model, RUNS)[:, -1].sum(axis=1)
    real = model.matrix_totals(model.sequences(range(RUNS)))[:, -1]
    parts = variance_parts(model.survival, model.fecundity, law, model.chain, model.start, 6)
    assert z((real - real.mean()) ** 2, parts[0]) < LIMIT
    assert z((whole - real) ** 2, parts[1]) < LIMIT


@each_law
@each_matrix
def test_lifetime_offspring(seed, law):
    """The young are born into one more stage, where they stay for ever and are counted."""
    survival, fecundity = random_pair(seed)
    kept, counted = np.pad(survival, (0, 1)), np.zeros((len(survival) + 1,) * 2)
    kept[-1, -1], counted[-1, :-1] = 1, fecundity.sum(axis=0)
    model = model_of(
        kept, counted, start=np.eye(len(kept), dtype=int)[0], steps=60, **law_keys(law)
    )
    young = counts_of(model, RUNS // 2)[:, -1, -1]
    exact = lifetimes.lifetimes(survival, fecundity, law)
    mean, variance = exact.lifetime_offspring_mean[0], exact.lifetime_offspring_variance[0]
    assert z(young, mean) < LIMIT
    assert z((young - mean) ** 2, variance) < LIMIT


@each_law
@each_matrix
def test_demographic_variance(seed, law):
    survival, fecundity = random_pair(seed)
    run = structure.long_run(survival + fecundity)
    model = model_of(survival, fecundity, start=10**6, steps=1, **law_keys(law))
    before, after = (counts_of(model, RUNS) @ run.reproductive_value).T
    each = (after - run.growth_rate * before) ** 2 / 10**6
    assert z(each, lifetimes.demographic_variance(survival, fecundity, law, run)) < LIMIT


@pytest.mark.parametrize("shape", [0.05, 0.9, 1, 30, 1e14])
def test_gamma_variates(shape):
    """False alarms: 1 in 10,000 each."""
    with np.errstate(over="ignore"):
        drawn = [gamma(key, shape) for key in replicate_keys(1, 2, range(2000))]
    law = stats.gamma(shape) if shape < 1e6 else stats.norm(shape, shape**0.5)
    assert stats.kstest(drawn, law.cdf).pvalue > 1e-4


def test_the_rats_matrices_give_the_law_of_the_cohort_engine(tmp_path):
    """False alarms: 1 in 100,000 for each of 12 comparisons."""
    rates = {"births": 1.2, "subadult_survival": 0.6, "maturation": 0.4, "adult_survival": 0.6}
    regimes = {
        "rain_classes": [{"name": "dry", "up_to": 150}, {"name": "wet"}],
        "density_classes": [{"name": "all"}],
        "rates": {"dry": {"all": rates | {"births": 0.2}}, "wet": {"all": rates}},
    }
    sparse = {"regimes": regimes, "time.burn_in_months": 0, "time.first_month": "Aug"}
    start = {"nestlings": 2, "weanlings": 1, "subadults": 3, "adults": 4}
    rats = scenario(FIXED_RAIN, sparse, {"time.years": 2, "rats.start": start}, engine="cohort")
    theirs = simulate(rats, 5000, monthly=True)[0].monthly[:, 0, :, 0]
    (tmp_path / "rats.toml").write_text(as_matrix_scenario(rats))
    model = build_model(load_matrix_scenario(tmp_path / "rats.toml", {}))
    assert len(set(model.chain.environment_of)) == 2

    def least_p(ours):
        cells = [(month, stage) for month in (1, 9, 21) for stage in range(4)]
        return min(
            stats.ks_2samp(ours[:, m, s], theirs[:, m, s], method="asymp").pvalue for m, s in cells
        )

    assert least_p(counts_of(model, 5000)) > 1e-5
    assert least_p(counts_of(replace(model, law=Law("negative_binomial", "all", 0.3)), 5000)) < 1e-5


CROWDS = [
    None,
    *(
        {"kind": kind, "capacity": 300, "acts_on": on}
        for kind, on in [("ricker", "both"), ("beverton_holt", "survival"), ("ricker", "fecundity")]
    ),
]


@each_law
@pytest.mark.parametrize("crowding", CROWDS)
def test_the_one_step_check_knows_mean_and_variance(crowding, law):
    if law[:2] == ("bernoulli", "survivors") and crowding and crowding["acts_on"] != "fecundity":
        crowding = None  # which is refused
    model = model_of(start=[30, 40, 50], steps=1, crowding=crowding, **law_keys(law))
    counts = counts_of(model, RUNS)
    _, expected, variance, _ = (
        one_step_sums(model, model.sequences(range(RUNS)), counts)[0].T / RUNS
    )
    assert model.matrix_totals(model.sequences(range(1)))[0, 1] == pytest.approx(expected.sum())
    total = counts[:, 1].sum(axis=1)
    assert z(total, expected.sum()) < LIMIT
    assert z(((counts[:, 1] - expected) ** 2 / variance).sum(axis=1), 3) < LIMIT


def test_the_one_step_check_fails_on_planted_errors():
    model = model_of(start=100, steps=10)

    def verdicts(drawn):
        sums = one_step_sums(model, model.sequences(range(2000)), counts_of(drawn, 2000))
        return list(one_step_table(model, sums)["verdict"])

    assert verdicts(model) == ["passes"] * 3
    assert verdicts(replace(model, fecundity=1.02 * model.fecundity))[0] == "fails"
    model = model_of([[1]], [[0]], start=5, steps=3)
    assert verdicts(model) == ["exact"]
    assert verdicts(replace(model, survival=0.99 * model.survival)) == ["fails"]


@pytest.mark.parametrize("law", [LAWS[0], LAWS[3], LAWS[5]], ids=law_id)
def test_a_function_gives_the_individuals_of_the_crowding_that_it_spells_out(law):
    def ricker(counts, step, environment):
        return U, F * [1, 0.5][environment] * np.exp(-counts[1:].sum() / 40)

    given = {"fecundity": [F, F / 2], "start": 30, "steps": 6, **law_keys(law)}
    crowding = {"kind": "ricker", "capacity": 40, "stages": [2, 3]}
    built_in, own = model_of(crowding=crowding, **given), model_of(function=ricker, **given)
    for ours, theirs in ((built_in, own), (built_in.resized(300), own.resized(300))):
        counts, sequences = counts_of(ours, 10), ours.sequences(range(10))
        assert np.array_equal(counts, counts_of(theirs, 10))
        assert theirs.matrix_totals(sequences) == pytest.approx(ours.matrix_totals(sequences))
        sums = [one_step_sums(each, sequences, counts)[..., :3] for each in (ours, theirs)]
        assert sums[0] == pytest.approx(sums[1])


def test_a_replicate_depends_on_its_number_alone():
    model = model_of(fecundity=[F, 2 * F], start=20, steps=9)
    alone = replace(model, steps=5)
    found = alone.individuals(range(7, 8), alone.sequences(range(7, 8)))
    assert np.array_equal(found[0], counts_of(model, 10)[7, :6])
