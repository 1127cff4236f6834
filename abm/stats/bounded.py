"""Estimates of what has natural limits: shares, ratios and variances."""

from abm.model.compiled import Floats
from abm.stats.intervals import Estimate, relative_gap, with_long_tail


def within(estimate: Estimate, lowest: float, highest: float) -> Estimate:
    return Estimate(*(float(min(max(each, lowest), highest)) for each in estimate))


def ratio(values: Floats, reference: Floats) -> Estimate:
    """The ratio of two means of paired values. The reference's mean must be positive."""
    return Estimate(*(each + 1 for each in relative_gap(values, reference)))


def long_tailed_ratio(values: Floats, reference: Floats) -> Estimate:
    estimate = ratio(values, reference)
    return with_long_tail(estimate, (values - estimate.value * reference) / reference.mean())
