"""Monte Carlo uncertainty. What one replicate cannot bound is infinite; only MISSING is NaN."""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import ArrayLike

from abm.model.compiled import Floats

_BOOTSTRAP_ROWS = 5000
UNSEEN = 3  # what a sample has not met comes under 3 times in as many runs, at 95 %


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    @classmethod
    def around(cls, value: float, half_width: float) -> "Estimate":
        return cls(value, value - half_width, value + half_width)

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2

    def columns(self, name: str) -> dict[str, float]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


MISSING = Estimate(math.nan, math.nan, math.nan)  # of a mean over nothing


def standard_error(values: Floats) -> float:
    if len(values) < 2:
        return math.inf
    return float(np.std(values, ddof=1, dtype=np.float64) / math.sqrt(len(values)))


def error_of_means(variance: Floats, count: int) -> Floats:
    """Standard errors, from the mean squared deviation among `count` replicates."""
    return np.sqrt(variance / (count - 1)) if count > 1 else np.full_like(variance, np.inf)


def student_t(count: int, comparisons: int = 1) -> float:
    """The standard errors from a mean of `count` values to the end of its 95 % interval."""
    return float(scipy.special.stdtrit(max(count - 1, 1), 1 - 0.025 / comparisons))


def student_interval(value: float, residuals: Floats, comparisons: int = 1) -> Estimate:
    """Around a value whose error is that of the mean of the `residuals`."""
    half_width = student_t(len(residuals), comparisons) * standard_error(residuals)
    return Estimate.around(value, half_width)


def mean_interval(values: Floats, comparisons: int = 1) -> Estimate:
    """Student's 95 % interval; simultaneous over `comparisons` of them, by Bonferroni."""
    return student_interval(float(np.mean(values, dtype=np.float64)), values, max(comparisons, 1))


def with_long_tail(estimate: Estimate, residuals: Floats) -> Estimate:
    """Widen Student's interval where a few replicates carry much of the mean.

    A sample that lacks its share of them has both a low mean and a low spread. So the longer side
    gains what three more replicates would add, each as far out as that tail exceeds the other.
    """
    excess = UNSEEN * float(residuals.max() + residuals.min()) / len(residuals)
    return Estimate(estimate.value, estimate.low + min(excess, 0), estimate.high + max(excess, 0))


def long_tailed_mean(values: Floats) -> Estimate:
    mean = mean_interval(values)
    return with_long_tail(mean, values - mean.value)


def weighted_interval(values: Floats, weights: Floats) -> Estimate:
    """A ratio of sums, whose weights are random too; by the delta method."""
    mean = float(np.average(values, weights=weights))
    return student_interval(mean, (values - mean) * weights / weights.mean())


def quantile_interval(values: Floats, level: float = 0.5) -> Estimate:
    """A quantile with its distribution-free 95 % interval, from order statistics."""
    ordered = np.concatenate([[-np.inf], np.sort(values), [np.inf]])
    below = scipy.special.bdtr(np.arange(len(values) + 1.0), len(values), level)
    low, high = np.searchsorted(below, [0.025, 0.975])
    return Estimate(
        float(np.quantile(values, level)), float(ordered[low]), float(ordered[high + 1])
    )


def wilson(successes: ArrayLike, trials: ArrayLike) -> tuple[Any, Any]:
    """Wilson's 95 % interval for a share, for whole arrays at once.

    With a handful of events it holds as little as 84 %, so neither end may lie inside the exact
    one-sided 95 % bound (after Brown, Cai and DasGupta 2001).
    """
    hits, total = np.asarray(successes, dtype=np.float64), np.asarray(trials, dtype=np.float64)
    z = scipy.special.ndtri(0.975)
    centre = (hits + z**2 / 2) / (total + z**2)
    half_width = z * np.sqrt(hits * (total - hits) / total + z**2 / 4) / (total + z**2)
    low = np.minimum(centre - half_width, scipy.special.betaincinv(hits, total - hits + 1, 0.05))
    high = np.maximum(centre + half_width, scipy.special.betaincinv(hits + 1, total - hits, 0.95))
    return np.where(hits == 0, 0.0, low), np.where(hits == total, 1.0, high)


def share_interval(happened: ArrayLike) -> Estimate:
    hits, total = np.count_nonzero(happened), np.size(happened)
    low, high = wilson(hits, total)
    return Estimate(hits / total, float(low), float(high))


def share_columns(name: str, share: Any, low: Any, high: Any) -> dict[str, Any]:
    """A share and the ends of its interval, as NAME_share, NAME_low and NAME_high."""
    return {f"{name}_share": share, f"{name}_low": low, f"{name}_high": high}


def share_of(name: str, happened: ArrayLike) -> dict[str, Any]:
    """Those columns, for the share of replicates in which it happened."""
    return share_columns(name, *share_interval(happened))


def relative(difference: float, reference: float) -> float:
    if reference == 0:
        return math.copysign(math.inf, difference) if difference else 0.0
    return difference / abs(reference)


def relative_gap(values: Floats, reference: Floats) -> Estimate:
    """(mean of values - mean of reference) / |mean of reference|, paired, by the delta method."""
    base, differences = float(np.mean(reference)), values - reference
    gap = relative(float(np.mean(differences)), base)
    if base == 0:
        unbounded = Estimate(gap, -math.inf, math.inf)
        return unbounded if differences.any() else student_interval(0, differences)
    return student_interval(gap, (differences - gap * np.sign(base) * reference) / abs(base))


def relative_median_gap(values: Floats, reference: Floats) -> Estimate:
    """The same for medians, by paired bootstrap; scaled down from the first 5,000 pairs."""
    base = float(np.median(reference))
    gap = relative(float(np.median(values)) - base, base)
    if len(values) < 6 or math.isinf(gap):  # fewer than 6 values cannot bound a median at 95 %
        return Estimate(gap, -math.inf, math.inf)
    gaps = _resampled_median_gaps(values[:_BOOTSTRAP_ROWS], reference[:_BOOTSTRAP_ROWS])
    if len(values) <= _BOOTSTRAP_ROWS:
        return Estimate(gap, *map(float, np.quantile(gaps, [0.025, 0.975])))
    half_width = 1.96 * float(gaps.std(ddof=1)) * math.sqrt(_BOOTSTRAP_ROWS / len(values))
    return Estimate.around(gap, half_width)


def _resampled_median_gaps(values: Floats, reference: Floats) -> Floats:
    """The draws of `scipy.stats.bootstrap`, whose import alone would add a sixth to `compare`."""
    random, gaps = np.random.default_rng(0), []
    for size in [100] * 9 + [99]:
        rows = random.integers(len(values), size=(size, len(values)))
        base = np.median(reference[rows], axis=1)
        gaps.append((np.median(values[rows], axis=1) - base) / np.maximum(np.abs(base), 1e-9))
    return np.concatenate(gaps)
