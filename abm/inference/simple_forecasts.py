"""Forecasts of log(1 + rats per ha) that need no model. Each is a normal distribution."""

import numpy as np
import pandas as pd

from abm.model.compiled import Floats

METHODS = ("seasonal average", "damped anomaly", "three-year anomaly")
_RECENT_MONTHS = 36
_POOLED_YEARS = 3  # a calendar month's variance is shrunk toward that of all, as by so many years


def simple_forecasts(earlier: "pd.Series[float]", start: int, months: int) -> tuple[Floats, Floats]:
    """Means and standard deviations by method and lead, from logs by dated month up to `start`."""
    dates, targets = earlier.index.to_numpy(), start + 1 + np.arange(months)
    counts, sums = (np.bincount(dates % 12, each, 12) for each in (None, earlier.to_numpy()))
    trapped = np.flatnonzero(counts)
    seasonal = np.interp(np.arange(12), trapped, sums[trapped] / counts[trapped], period=12)
    anomalies = earlier.to_numpy() - seasonal[dates % 12]
    follows = np.diff(dates) == 1
    before, after = anomalies[:-1][follows], anomalies[1:][follows]
    damping = np.clip(before @ after / max(before @ before, 1e-12), 0, 0.99)
    kept = damping ** (targets - dates[-1])
    recent = anomalies[dates > start - _RECENT_MONTHS]
    shifts = [0 * kept, kept * anomalies[-1], np.full(months, recent.mean() if len(recent) else 0)]
    squares = np.bincount(dates % 12, anomalies**2, 12)
    pooled = squares.sum() / max(len(dates) - len(trapped), 1)
    variance = (squares + _POOLED_YEARS * pooled) / (np.maximum(counts - 1, 0) + _POOLED_YEARS)
    variance = (variance * (1 + 1 / np.maximum(counts, 1)))[targets % 12]
    spreads = np.sqrt([variance, variance * (1 - kept**2), variance])
    return seasonal[targets % 12] + np.array(shifts), spreads
