"""Intervals for scores of forecasts. A year's errors go together, so a year counts once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from abm.model.compiled import Floats
from abm.stats.intervals import Estimate
from abm.views.phrases import estimate, percent

FEWEST_YEARS = 5  # for any interval
_TINY = 1e-12  # keeps the ratio of two exact forecasts at 1
# A few bad years rule a ratio of squared errors, so Student's 2.5 % a side holds the truth too
# seldom. This tail was set by `python -m validation.coverage years`.
_RATIO_TAIL = 0.01


def gain_over_years(ours: Floats, theirs: Floats) -> Estimate:
    """The share by which our root mean square error is lower, from squared errors by year."""

    def log_ratio(our_sum: Floats, their_sum: Floats) -> Floats:
        return np.asarray(np.log((our_sum + _TINY) / (their_sum + _TINY)) / 2)

    left_out = log_ratio(np.maximum(ours.sum() - ours, 0), np.maximum(theirs.sum() - theirs, 0))
    value, low, high = _jackknife(float(log_ratio(ours.sum(), theirs.sum())), left_out, _RATIO_TAIL)
    if not np.isfinite(high):
        return Estimate(float(-np.expm1(value)), -np.inf, np.inf)
    return Estimate(*(float(-np.expm1(each)) for each in (value, high, low)))


def lead_over_years(ours: Floats, theirs: Floats) -> Estimate:
    """By how much our mean score is lower, from scores by year."""
    leads = theirs - ours
    return _jackknife(float(leads.mean()), (leads.sum() - leads) / max(len(leads) - 1, 1))


def _jackknife(value: float, left_out: Floats, tail: float = 0.025) -> Estimate:
    """Student's interval, from the statistic with each year left out in turn.

    It is widened where neighbouring years resemble each other.
    """
    years = len(left_out)
    if years < FEWEST_YEARS:
        return Estimate(value, -np.inf, np.inf)
    shifts = left_out - left_out.mean()
    squares = shifts @ shifts + 2 * max(shifts[1:] @ shifts[:-1], 0)
    reach = float(special.stdtrit(years - 1, 1 - tail) * np.sqrt(squares * (years - 1) / years))
    return Estimate.around(value, reach)


def spell_over_years(value: float, low: float, high: float, spell: Callable[[float], str]) -> str:
    if np.isfinite(high - low):
        return estimate(value, low, high, spell)
    return f"{spell(value)} (too few years to bound)"


def spell_gain(rival: Any) -> str:
    """Our error against a rival's, as in "12% (3% to 20%) lower"."""
    gain, low, high = rival["gain"], rival["gain_low"], rival["gain_high"]
    if gain < 0:
        return f"{spell_over_years(-gain, -high, -low, percent)} higher"
    return f"{spell_over_years(gain, low, high, percent)} lower"
