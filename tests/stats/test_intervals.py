import numpy as np
import pytest
from scipy import stats

from abm.stats import intervals


@pytest.mark.parametrize(
    ("interval", "truth", "trials"),
    [
        (lambda values, _: intervals.mean_interval(values), -9, 1000),
        (lambda values, _: intervals.quantile_interval(values, 0.2), -9 - 0.8416 * 5**0.5, 1000),
        (intervals.relative_gap, 0.1, 1000),
        (intervals.relative_median_gap, 0.1, 200),
    ],
)
def test_intervals_cover_95_percent(interval, truth, trials):
    """False-alarm rate about 0.001; an interval of half the width fails."""
    random, covered, half_covered = np.random.default_rng(1), 0, 0
    for _ in range(trials):
        reference = random.normal(-10, 2, 200)
        found = interval(reference + random.normal(1, 1, 200), reference)
        covered += found.low <= truth <= found.high
        half_covered += abs(found.value - truth) <= found.half_width / 2
    least = stats.binom.ppf(0.001, trials, 0.95)
    assert half_covered < least <= covered


@pytest.mark.parametrize("hits", [0, 10, 20])
def test_wilson_equals_scipys(hits):
    expected = stats.binomtest(hits, 20).proportion_ci(method="wilson")
    assert [float(end) for end in intervals.wilson(hits, 20)] == pytest.approx(list(expected))


@pytest.mark.parametrize("count", [7, 200])
def test_the_median_gap_has_the_interval_of_scipys_bootstrap(count):
    def gap(values, reference, axis):
        return np.median(values, axis=axis) / np.median(reference, axis=axis) - 1

    pairs = np.random.default_rng(2).gamma(9, size=(2, count))
    expected = stats.bootstrap(
        pairs, gap, paired=True, n_resamples=999, batch=100, method="percentile", rng=0
    ).confidence_interval
    assert intervals.relative_median_gap(*pairs)[1:] == pytest.approx(expected, rel=1e-12)
