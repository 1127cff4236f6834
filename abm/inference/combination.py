"""Combines the model's forecast with those that need no model, by their skill on earlier sessions.

All are of log(1 + rats per ha). The weights are not negative and sum to one. For each lead they are
those that would have erred least so far, drawn toward `_FIRST_WEIGHTS` while there is little to go
by. The band is widened or narrowed by how far the combination has strayed. The constants are
[assumed].
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from abm.inference.history import History
from abm.inference.past_forecasts import PastForecasts
from abm.inference.shifting_level import shifting_level
from abm.inference.simple_forecasts import METHODS, simple_forecasts
from abm.model.compiled import Floats
from abm.model.scenario.root import Scenario

# In tables, "model" is the forecast as it is given.
COMBINED, MODEL_ALONE, SHIFTING_LEVEL = "model", "model alone", "shifting level"
MEMBERS = (MODEL_ALONE, SHIFTING_LEVEL, *METHODS)
FEWEST_MONTHS = 12  # with a session; before that the model stands alone
SCORED_LEADS = 12  # a later lead takes the weights of this one
_MOST_STARTS = 16 * 12
_FIRST_WEIGHTS, _WEIGHT_DOUBT = np.array([3, 3, 1, 1, 1]) / 9, 0.3
_HALF_LIFE_MONTHS = 60  # of an error's bearing on the weights
_LEAD_BLUR = 0.4  # in log lead; neighbouring leads share their evidence
_BAND_TRUST = 5  # the unscaled band counts as so many independent errors
_TINY = 1e-6


@dataclass(frozen=True)
class TrackRecord:
    """Every member's forecast from each of `starts`, and the combination as it then stood.

    Arrays are by start and lead; `members` and `weights` are then by member.
    """

    starts: range
    members: Floats
    level_spreads: Floats
    observed: Floats  # NaN without a session
    weights: Floats
    spreads: Floats  # of the combination, before its widening
    widening: Floats

    @classmethod
    def of(
        cls, scenario: Scenario, history: History, months: int, *real_rain_months: int
    ) -> list[Self]:
        """One for each number of months for which a start knows the coming rain.

        It needs sessions in FEWEST_MONTHS months, and can blend forecasts of `months`.
        """
        logs, months = history.monthly_logs, max(months, SCORED_LEADS)
        # The earliest is a December, so that a record keeps its starts as it grows through a year.
        first = max(logs.index[FEWEST_MONTHS - 1], (history.last + 1) // 12 * 12 - 1 - _MOST_STARTS)
        starts = range(first, history.last + 1)
        level, level_spreads = shifting_level(logs, starts, months)
        simple = np.array([simple_forecasts(logs.loc[:each], each, months)[0] for each in starts])
        targets = np.add.outer(starts, np.arange(1, SCORED_LEADS + 1))
        observed = np.asarray(logs.reindex(targets.ravel()), np.float64).reshape(targets.shape)
        past, records = PastForecasts(scenario, history, starts), []
        for known in real_rain_months:
            model, model_spreads = past.logs(SCORED_LEADS, known)
            unscored = np.full((len(starts), months - SCORED_LEADS), np.nan)
            members = np.dstack([np.hstack([model, unscored]), level, *simple.swapaxes(0, 1)])
            members = np.maximum(members, 0)
            errors = members[:, :SCORED_LEADS] - observed[..., None]
            weights = _weights(errors)
            share = weights[..., 0]
            spreads = share * model_spreads + (1 - share) * level_spreads[:, :SCORED_LEADS]
            widening = _widening((weights * errors).sum(axis=2), spreads)
            records.append(
                cls(starts, members, level_spreads, observed, weights, spreads, widening)
            )
        return records

    @property
    def combined(self) -> Floats:
        return np.asarray((self.weights * self.members[:, :SCORED_LEADS]).sum(axis=2))

    def shifting_level(self, start: int, months: int) -> tuple[Floats, Floats]:
        """That member's mean and standard deviation, by lead."""
        place = self.starts.index(start)
        means = self.members[place, :months, MEMBERS.index(SHIFTING_LEVEL)]
        return means, self.level_spreads[place, :months]

    def blend(self, start: int, runs: Floats) -> Floats:
        """The combined logs by run and lead, from the model's own runs from `start`.

        Each run keeps its rank, so its months still agree.
        """
        count, months = runs.shape
        place, leads = self.starts.index(start), np.minimum(np.arange(months), SCORED_LEADS - 1)
        weights = self.weights[place, leads]
        rest = (weights[:, 1:] * self.members[place, :months, 1:]).sum(axis=1)
        rest_spread = (1 - weights[:, 0]) * self.level_spreads[place, :months]
        ranks = runs.argsort(axis=0, kind="stable").argsort(axis=0)
        mixed = weights[:, 0] * runs + rest + rest_spread * ndtri((ranks + 0.5) / count)
        median = np.median(mixed, axis=0)
        return np.asarray(np.maximum(median + self.widening[place, leads] * (mixed - median), 0))


def _so_far(values: Floats) -> tuple[Floats, Floats]:
    """By start and lead: the mean of the values that were known by then, and their worth.

    A value of some lead is known that many months after its start. The worth is in independent
    errors: forecasts of a year ahead overlap, so twelve of them count as one.
    """
    starts, leads = values.shape[:2]
    flat = values.reshape(starts, leads, -1)
    counted = np.dstack([np.nan_to_num(flat), ~np.isnan(flat[..., :1])])
    sums = np.zeros(counted.shape)
    fading, ahead = 0.5 ** (1 / _HALF_LIFE_MONTHS), np.arange(1, leads + 1)
    for start in range(1, starts):
        due = ahead[:start]
        sums[start] = fading * sums[start - 1]
        sums[start, due - 1] += counted[start - due, due - 1]
    near = np.exp(-((np.subtract.outer(np.log(ahead), np.log(ahead)) / _LEAD_BLUR) ** 2) / 2)
    sums = near / near.sum(axis=1, keepdims=True) @ sums
    means = sums[..., :-1] / np.maximum(sums[..., -1:], _TINY)
    return means.reshape(values.shape), sums[..., -1] / ahead


def _weights(errors: Floats) -> Floats:
    """By start, lead and member, from the members' errors."""
    from scipy.optimize import nnls

    products, worth = _so_far(errors[..., None] * errors[..., None, :])
    least = np.diagonal(products, axis1=2, axis2=3).min(axis=2) + _TINY
    # Since the weights sum to one, their distance from the first ones is a quadratic form too.
    apart = (np.eye(len(MEMBERS)) - _FIRST_WEIGHTS[:, None]) / _WEIGHT_DOUBT
    losses = (worth / least)[..., None, None] * products + apart.T @ apart
    # Least squares on the root of that form, plus one, give the best weights up to their sum.
    roots = np.linalg.cholesky(losses + 1).reshape(-1, len(MEMBERS), len(MEMBERS))
    targets = np.linalg.solve(roots, np.ones((len(MEMBERS), 1)))[..., 0]
    found = np.array([nnls(root.T, target)[0] for root, target in zip(roots, targets, strict=True)])
    return np.asarray(found / found.sum(axis=1, keepdims=True)).reshape(errors.shape)


def _widening(errors: Floats, spreads: Floats) -> Floats:
    squares, worth = _so_far((errors / np.maximum(spreads, _TINY)) ** 2)
    return np.asarray(np.sqrt((worth * squares + _BAND_TRUST) / (worth + _BAND_TRUST)))
