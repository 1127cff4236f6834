"""A forecast of log(1 + rats per ha) from the sessions alone, whose level can shift.

A session is a season, plus a level that wanders, plus a spell that fades, plus its own error. A
Kalman filter follows these under each of many guesses at their sizes, and weighs the guesses by
how well they have foretold the sessions so far. Every number below is [assumed], and wide.
"""

import itertools

import numpy as np
import pandas as pd

from abm.model.compiled import Floats

_KEPT = (0.5, 0.7, 0.85, 0.93)  # the share of a spell that is left a month later
# Standard deviations, as multiples of the spells'.
_ERROR = (0.25, 0.5, 1.0)
_MONTHLY_SHIFT = (0.0, 0.03, 0.07, 0.15, 0.3)
_SEASON = (0.3, 1.0, 3.0)
_FIRST_LEVEL = 100.0
_SPELL_SIZE, _SPELL_SIZE_MONTHS = 0.6, 4  # the spells' own, believed as if seen in so many months
_LEVEL, _SPELL = 12, 13  # places in the state, after the calendar months


def shifting_level(logs: "pd.Series[float]", starts: range, months: int) -> tuple[Floats, Floats]:
    """Means and standard deviations by start and lead. None has seen a later month of `logs`."""
    guesses = _Guesses()
    seen, forecasts = logs.to_dict(), []
    for month in range(min(logs.index[0], starts.start), starts.stop):
        guesses.advance()
        if month in seen:
            guesses.observe(month % 12, seen[month])
        if month in starts:
            forecasts.append(guesses.forecast(month % 12, months))
    means, spreads = np.array(forecasts).swapaxes(0, 1)
    return means, spreads


class _Guesses:
    """Arrays are by guess. Variances are in units of the spells' variance, which is learned."""

    def __init__(self) -> None:
        grid = np.array([*itertools.product(_KEPT, _ERROR, _MONTHLY_SHIFT, _SEASON)])
        self.kept, self.error, self.shift, season = grid.T
        self.mean, self.covariance = np.zeros((len(grid), 14)), np.zeros((len(grid), 14, 14))
        apart = np.subtract.outer(np.arange(12), np.arange(12)) * np.pi / 6
        alike = np.exp(np.cos(apart) - 1) + 0.02 * np.eye(12)  # neighbouring months are alike
        self.covariance[:, :12, :12] = season[:, None, None] ** 2 * alike
        self.covariance[:, _LEVEL, _LEVEL] = _FIRST_LEVEL**2
        self.covariance[:, _SPELL, _SPELL] = 1
        self.count = _SPELL_SIZE_MONTHS
        self.squares = np.full(len(grid), _SPELL_SIZE_MONTHS * _SPELL_SIZE**2)
        self.log_variances = np.zeros(len(grid))

    def advance(self) -> None:
        self.mean[:, _SPELL] *= self.kept
        self.covariance[:, _SPELL] *= self.kept[:, None]
        self.covariance[:, :, _SPELL] *= self.kept[:, None]
        self.covariance[:, _SPELL, _SPELL] += 1 - self.kept**2
        self.covariance[:, _LEVEL, _LEVEL] += self.shift**2

    def observe(self, calendar_month: int, value: float) -> None:
        parts = [calendar_month, _LEVEL, _SPELL]
        shared = self.covariance[:, parts].sum(axis=1)
        variance = shared[:, parts].sum(axis=1) + self.error**2
        surprise, gain = value - self.mean[:, parts].sum(axis=1), shared / variance[:, None]
        self.mean += gain * surprise[:, None]
        self.covariance -= gain[:, :, None] * shared[:, None]
        self.count += 1
        self.squares += surprise**2 / variance
        self.log_variances += np.log(variance)

    def forecast(self, calendar_month: int, months: int) -> tuple[Floats, Floats]:
        leads = np.arange(1, months + 1)
        left = self.kept[:, None] ** leads
        parts = np.zeros((*left.shape, 14))
        parts[:, leads - 1, (calendar_month + leads) % 12] = 1
        parts[..., _LEVEL], parts[..., _SPELL] = 1, left
        means = (parts @ self.mean[..., None])[..., 0]
        variances = (parts @ self.covariance * parts).sum(axis=2) + 1 - left**2
        variances += self.error[:, None] ** 2 + self.shift[:, None] ** 2 * leads
        variances *= self.squares[:, None] / (self.count - 2)
        log_likelihood = -(self.log_variances + self.count * np.log(self.squares)) / 2
        weights = np.exp(log_likelihood - log_likelihood.max())
        weights /= weights.sum()
        mean = weights @ means
        return mean, np.sqrt(weights @ (variances + (means - mean) ** 2))
