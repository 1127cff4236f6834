"""Exact answers against slower ways to the same number, and on untidy matrices."""

import itertools
import math

import numpy as np
import pytest

from abm.theory import lifetimes, structure
from abm.theory.branching import ENDS, LASTS
from abm.theory.environments import Chain, Steps, variance_parts
from abm.theory.extinction import lines_by_horizon, lines_ever
from abm.theory.offspring import Law, step_variance
from tests.studies.matrix.cases import LAWS, F, U, law_id, random_pair

POISSON = Law()


def ever(survival, fecundity, law=POISSON):
    return lines_ever(np.array(survival, float), np.array(fecundity, float), law)


@pytest.mark.parametrize("law", LAWS, ids=law_id)
@pytest.mark.parametrize("seed", range(3))
def test_newton_finds_the_limit_of_stepping_back(seed, law):
    survival, fecundity = random_pair(seed)
    steps = Steps(survival[None], fecundity[None], law)
    far = lines_by_horizon(steps, np.zeros((1, 600), int), [600])[..., 0, 0]
    assert lines_ever(survival, fecundity, law) == pytest.approx(far, abs=1e-9)


def test_lines_whose_fate_is_certain_or_nearly_so():
    assert ever([[0]], [[1]])[LASTS] == 0  # a critical line ends
    assert ever([[0]], [[1]], Law("bernoulli"))[LASTS] == 1  # unless each has exactly one
    assert ever([[0]], [[1 + 1e-7]])[LASTS] == pytest.approx(2e-7, rel=1e-5)
    assert ever([[0]], [[200]])[ENDS] == pytest.approx(math.exp(-200), rel=1e-9, abs=0)
    assert ever([[0]], [[3]], Law("negative_binomial", dispersion=1))[ENDS] == pytest.approx(1 / 3)
    assert ever([[0.5, 0], [0.2, 1]], np.zeros((2, 2)))[LASTS] == pytest.approx([0.4, 1])


@pytest.mark.parametrize("law", LAWS[::3], ids=law_id)
def test_the_variance_is_split_as_by_listing_every_sequence(law):
    survival, fecundity = np.swapaxes([random_pair(seed, 3) for seed in (1, 2)], 0, 1)
    chain = Chain(np.array([0.3, 0.7]), np.array([[0.9, 0.4], [0.1, 0.6]]), np.arange(2))
    start, rows = np.array([3.0, 0, 2]), []
    for order in itertools.product(range(2), repeat=4):
        chance = chain.first[order[0]] * chain.transitions[order[1:], order[:-1]].prod()
        worth, variance = np.ones(3), np.zeros(3)
        for each in reversed(order):
            pair = survival[each], fecundity[each]
            variance = variance @ sum(pair) + step_variance(*pair, law, worth, worth)
            worth = worth @ sum(pair)
        rows.append((chance, worth @ start, variance @ start))
    chances, means, variances = np.array(rows).T
    expected = chances @ means**2 - (chances @ means) ** 2, chances @ variances
    assert variance_parts(survival, fecundity, law, chain, start, 4) == pytest.approx(expected)


def test_a_chain_keeps_its_chances():
    """Each of five z scores passes 4 by chance once in 16,000 times."""
    chain = Chain(np.array([1.0, 0]), np.array([[0.9, 0.4], [0.1, 0.6]]), np.arange(2))
    drawn = chain.sequences(np.arange(4000, dtype=np.uint64), 6)
    expected = np.array([np.linalg.matrix_power(chain.transitions, n)[1, 0] for n in range(6)])
    assert (
        abs(drawn.mean(axis=0) - expected) <= 4 * (expected * (1 - expected) / 4000) ** 0.5
    ).all()
    assert chain.shares(2) == pytest.approx([0.8, 0.2])


def test_lifetimes_of_one_stage_are_geometric():
    found = lifetimes.lifetimes(np.array([[0.8]]), np.array([[0.5]]), POISSON)
    assert np.ravel(found) == pytest.approx([5, 20, 2.5, 2.5 + 0.25 * 20])


def test_only_stages_that_may_never_die_lack_a_lifetime():
    survival = np.array([[0.2, 0, 0], [0.3, 1, 0], [0, 0, 0.5]])
    assert list(lifetimes.immortal_stages(survival)) == [False, True, False]
    expectancy = lifetimes.lifetimes(survival, F, POISSON).life_expectancy
    assert expectancy == pytest.approx([np.nan, np.nan, 2], nan_ok=True)
    found = lifetimes.generations(survival, F, structure.long_run(survival + F))
    assert math.isnan(found.net_reproductive_rate)
    assert found.generation_time_age_of_mothers > 0


def test_generation_times_agree_where_a_population_holds_steady():
    steady = F / lifetimes.generations(U, F, structure.long_run(U + F)).net_reproductive_rate
    rate, *times = lifetimes.generations(U, steady, structure.long_run(U + steady))
    near = lifetimes.generations(U, 1.0001 * steady, structure.long_run(U + 1.0001 * steady))
    assert rate == pytest.approx(1)
    assert times[0] == pytest.approx(near.generation_time_from_r0, rel=1e-3)


def test_the_long_run_of_untidy_matrices():
    leslie = structure.long_run(np.array([[0, 0, 16], [0.5, 0, 0], [0, 1, 0]]))
    assert (leslie.growth_rate, leslie.period) == (pytest.approx(2), 3)
    assert leslie.stable_stage == pytest.approx(np.array([8, 2, 1]) / 11)
    assert structure.long_run(U + F).period == 1
    for matrix, rate in ((np.zeros((2, 2)), 0), (np.eye(3, k=-1), 0), (0.7 * np.eye(2), 0.7)):
        run = structure.long_run(matrix)
        assert run.growth_rate == rate
        assert np.isnan(run.stable_stage).all()
