"""A variance split by nested replicates: rain series, draws of the rates, then populations."""

import numpy as np

from abm.model.compiled import Floats
from abm.stats.bounded import long_tailed_ratio, within
from abm.stats.intervals import Estimate, long_tailed_mean

MEAN = 0  # its place on the last axis of `within_series`


def within_series(values: Floats) -> Floats:
    """Reduce values by rain series, draw of the rates and population, and then any axes.

    The last axis of the result holds each series' mean, and the variances within it.
    """
    draws, populations = values.shape[1:3]
    chance = _variance(values, axis=2).mean(axis=1)
    means = values.mean(axis=2)
    rates = _variance(means, axis=1) - chance / populations if draws > 1 else np.zeros_like(chance)
    return np.stack([means.mean(axis=1), rates, chance], axis=-1)


def _variance(values: Floats, axis: int) -> Floats:
    """Measured from the first value, so that equal values give exactly zero."""
    variance: Floats = (values - values.take([0], axis)).var(axis, ddof=1)
    return variance


def split(series: Floats, draws: int, populations: int) -> dict[str, dict[str, float]]:
    """Columns for each part, from `within_series` of one quantity.

    Every rain series gives an unbiased term for each part, and the intervals come from the spread
    of those terms. An estimate below zero is reported as zero.
    """
    count, (means, rates, chance) = len(series), series.T
    deviations = means - means[0]
    spread = (deviations - deviations.mean()) ** 2 * count / max(count - 1, 1)
    terms = {"rain": spread - (rates + chance / populations) / draws}
    terms |= {"rates": rates, "chance": chance} if draws > 1 else {"chance": chance}
    total = np.sum(list(terms.values()), axis=0)
    columns = {}
    for part, values in terms.items():
        variance = within(long_tailed_mean(values), 0, np.inf)
        share = Estimate(0.0, 0.0, 0.0 if count > 1 else 1.0)
        if total.mean() > 0:
            share = within(long_tailed_ratio(values, total), 0, 1)
        columns[part] = variance.columns("variance") | share.columns("share")
    return columns
