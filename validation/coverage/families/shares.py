"""Shares of replicates, such as those extinct. The worst chance is found from the binomial law."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from abm.stats.intervals import wilson
from validation.coverage.tally import Coverage, tally


def exact_coverage(count: int) -> tuple[float, float]:
    """The least coverage, and the chance at which it falls: just outside an interval's end."""
    hits = np.arange(count + 1)
    low, high = wilson(hits, count)
    chances = np.concatenate([low[1:] * (1 - 1e-9), high[:-1] * (1 + 1e-9)])
    fewest, most = np.searchsorted(high, chances), np.searchsorted(low, chances, "right") - 1
    covered = stats.binom.cdf(most, count, chances) - stats.binom.cdf(fewest - 1, count, chances)
    return float(np.min(covered)), float(chances[np.argmin(covered)])


def measure(trials: int) -> Iterator[Coverage]:
    for count in (200, 1000, 2000):
        _, chance = exact_coverage(count)
        low, high = wilson(np.arange(count + 1), count)
        hits = np.random.default_rng(1).binomial(count, chance, 500 * trials)
        held = ((low <= chance) & (chance <= high))[hits]
        yield tally("a share (its worst chance)", f"{count:,} replicates", held)
