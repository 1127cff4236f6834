"""Estimates of what has natural limits: shares, ratios and variances."""

import math

from abm.model.compiled import Floats
from abm.stats.intervals import Estimate, relative_gap, student_t, with_long_tail

HANDFUL = 10  # effective replicates
_STRETCH = 6  # chosen by measuring coverage


def within(estimate: Estimate, lowest: float, highest: float) -> Estimate:
    return Estimate(*(float(min(max(each, lowest), highest)) for each in estimate))


def ratio(values: Floats, reference: Floats) -> Estimate:
    """The ratio of two means of paired values. The reference's mean must be positive."""
    return Estimate(*(each + 1 for each in relative_gap(values, reference)))


def long_tailed_ratio(values: Floats, reference: Floats) -> Estimate:
    estimate = ratio(values, reference)
    return with_long_tail(estimate, (values - estimate.value * reference) / reference.mean())


def small_chance(log_mean: float, effective: float, count: int) -> Estimate:
    """Student's interval on the log scale, stretched upwards for series that were not drawn.

    Where a handful of series make the mean, only bounds that hold for any chances are left.
    """
    mean, freedom = math.exp(min(log_mean, 0)), max(count - 1, 1)
    relative_error = math.sqrt((count / effective - 1) / freedom)
    if effective < min(HANDFUL, count / 2):
        # Markov's inequality, and the share of series that may be worse than any drawn.
        unseen = 1 - 0.025 ** (1 / count)
        return Estimate(mean, 0.025 * mean, min(mean * (1 + _STRETCH * relative_error) + unseen, 1))
    reach = student_t(count) * relative_error
    high = math.exp(min(log_mean + reach * (1 + _STRETCH * relative_error), 0))
    return Estimate(mean, mean * math.exp(-reach), high)
