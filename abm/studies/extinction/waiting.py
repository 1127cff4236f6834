"""Times to extinction and to recolonisation. A wait that the run cuts short still counts."""

import math
from typing import Any

import numpy as np

from abm.model.compiled import Floats, Integers
from abm.stats.bounded import ratio, within
from abm.stats.intervals import MISSING, Estimate, long_tailed_mean, quantile_interval, wilson

_MANY_ARRIVALS, _MANY_EVENTS = 30, 10


def first_true(happens: Any) -> Integers:
    """The first position along the last axis, or its length if there is none."""
    first: Integers = np.where(happens.any(axis=-1), happens.argmax(axis=-1), happens.shape[-1])
    return first.astype(np.int32)


def cumulative_share(waits: Integers, horizon: int) -> tuple[Floats, Floats, Floats]:
    """By month from 0 to the horizon, with its interval. If nobody was at risk, all are gone."""
    if not len(waits):
        return np.ones(horizon + 1), np.zeros(horizon + 1), np.ones(horizon + 1)
    happened = np.bincount(waits, minlength=horizon + 1)[: horizon + 1].cumsum()
    return happened / len(waits), *wilson(happened, len(waits))


def time_to_event(waits: Integers, horizon: int) -> dict[str, float]:
    """Waits beyond the horizon are censored there, so shares are the Kaplan-Meier estimates.

    A median beyond the horizon is infinite. The mean is that of the wait within the horizon.
    """
    if not len(waits):
        return MISSING.columns("median_months") | MISSING.columns("mean_months")
    bounds = quantile_interval(waits.astype(np.float64))
    if 2 * np.count_nonzero(waits > horizon) == len(waits):  # no averaging with a censored one
        bounds = bounds._replace(value=float(waits[waits <= horizon].max()))
    median = Estimate(*(math.inf if each > horizon else max(each, 0.0) for each in bounds))
    if median.low > horizon:
        median = median._replace(low=float(horizon))
    mean = long_tailed_mean(np.minimum(waits, horizon).astype(np.float64))
    if np.count_nonzero(waits < horizon) < _MANY_EVENTS:  # too few to show how early others come
        unseen = horizon * float(wilson(0, len(waits))[1])
        mean = mean._replace(low=min(mean.low, mean.value - unseen))
    return median.columns("median_months") | within(mean, 0, horizon).columns("mean_months")


def empty_spells(is_empty: Any) -> Integers:
    """Counts the months that end with no rat, those that begin so, and the recolonisations."""
    begun, ended = is_empty[..., :-1], is_empty[..., 1:]
    counts = (each.sum(axis=-1, dtype=np.int32) for each in (ended, begun, begun & ~ended))
    return np.stack(list(counts), axis=-1)


def occupancy_columns(spells: Integers, horizon: int) -> dict[str, float]:
    """From `empty_spells` by replicate. The mean wait is empty months over recolonisations."""
    empty, waited, arrivals = spells.T.astype(np.float64)
    share = within(long_tailed_mean(empty / horizon), 0, 1)
    if not empty.any():
        share = share._replace(high=float(wilson(0, len(empty))[1]))
    wait = MISSING
    if waited.any():
        low, high = wilson(arrivals.sum(), waited.sum())
        with np.errstate(divide="ignore"):
            wait = Estimate(*1 / np.array([arrivals.sum() / waited.sum(), high, low]))
    if arrivals.sum() >= _MANY_ARRIVALS:  # enough to show if replicates differ beyond chance
        spread = within(ratio(waited, arrivals), 1, math.inf)
        wait = Estimate(wait.value, min(wait.low, spread.low), max(wait.high, spread.high))
    return {
        **share.columns("empty_share"),
        "recolonisations": int(arrivals.sum()),
        **wait.columns("months_to_recolonise"),
    }
