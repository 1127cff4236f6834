import numpy as np
import pytest
from scipy import optimize, special

from abm.stats.profile import Likelihood


def binomial(hits, trials, chance):
    return special.xlogy(hits, chance) + special.xlog1py(trials - hits, -chance)


@pytest.mark.parametrize(("hits", "trials"), [(3, 10), (0, 20), (20, 20), (4000, 10_000)])
def test_a_share_has_its_likelihood_interval(hits, trials):
    def log_likelihoods(chances):
        return binomial(hits, trials, chances[:, 0]) + binomial(5, 9, chances[:, 1])

    def excess(chance):
        return binomial(hits, trials, hits / trials) - binomial(hits, trials, chance) - 2

    low = optimize.brentq(excess, 1e-12, hits / trials) if hits else 0
    high = optimize.brentq(excess, hits / trials, 1 - 1e-12) if hits < trials else 1
    found = Likelihood(log_likelihoods, np.array([0.5, 0.5])).estimate(0)
    assert found == pytest.approx((hits / trials, low, high), abs=0.005 * (high - low))


def test_the_other_chances_are_free_to_follow():
    """Only a product is seen, so either factor may be anything above it."""
    found = Likelihood(lambda both: binomial(300, 1000, both.prod(axis=1)), np.array([0.7, 0.3]))
    assert found.estimate(0)[1:] == pytest.approx((0.272, 1), abs=0.002)
