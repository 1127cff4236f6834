"""Chances by maximum likelihood, with profile-likelihood intervals.

The search runs on angles, a chance being the square of its angle's sine. So 0 and 1 can be
reached, and no bounds are needed.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from abm.model.compiled import Floats
from abm.stats.intervals import Estimate

# At 1.96, intervals from a few dozen animals held the truth too seldom.
_REACH = 2.0  # the root of twice the log likelihood lost at an interval's end
_STEP, _CURVE_STEP = 1e-7, 1e-4
_INSIDE = 0.03  # at 0 and 1 the slope in the angle is nil, so no search starts there
_QUARTER = np.pi / 2


class Likelihood:
    """`log_likelihoods` takes chances by set and position, and gives a value for each set."""

    def __init__(self, log_likelihoods: Callable[[Floats], Floats], start: Floats) -> None:
        self._log_likelihoods = log_likelihoods
        angles = np.arcsin(np.sqrt(start))
        for _ in range(2):  # the second search starts from the curvature near the maximum
            self._covariance = self._inverse_curvature(angles)
            angles, self._least = self._minimum(angles, np.ones(len(angles), dtype=bool))
        self._angles, self._covariance = angles, self._inverse_curvature(angles)

    @property
    def chances(self) -> Floats:
        return np.asarray(np.sin(self._angles) ** 2)

    def estimate(self, position: int) -> Estimate:
        """With its 95 % interval."""
        angles = [self._angles[position], self._end(position, 0.0), self._end(position, _QUARTER)]
        return Estimate(*np.round(np.sin(angles) ** 2, 6).tolist())

    def _losses(self, angles: Floats) -> Floats:
        return -self._log_likelihoods(np.sin(angles) ** 2)

    def _slopes(self, angles: Floats, free: Any, step: float) -> tuple[float, Floats]:
        losses = self._losses(np.vstack([angles, angles + step * np.eye(len(angles))[free]]))
        return float(losses[0]), (losses[1:] - losses[0]) / step

    def _inverse_curvature(self, angles: Floats) -> Floats:
        """Only a guide to the searches, so a direction without information gets a little."""
        points = np.vstack([angles, angles + _CURVE_STEP * np.eye(len(angles))])
        slopes = np.array([self._slopes(each, slice(None), _CURVE_STEP)[1] for each in points])
        values, vectors = np.linalg.eigh((slopes[1:] - slopes[0]) / _CURVE_STEP)
        return np.asarray(vectors / np.maximum(np.abs(values), 4.0) @ vectors.T)

    def _minimum(self, start: Floats, free: Any) -> tuple[Floats, float]:
        """Over the `free` angles, in units of their standard errors."""
        from scipy.optimize import minimize

        start = np.where(free, np.clip(start, _INSIDE, _QUARTER - _INSIDE), start)
        scales = np.linalg.cholesky(np.linalg.inv(np.linalg.inv(self._covariance)[free][:, free]))

        def angles_at(place: Floats) -> Floats:
            angles = start.copy()
            angles[free] += scales @ place
            return angles

        def loss(place: Floats) -> tuple[float, Floats]:
            value, slopes = self._slopes(angles_at(place), free, _STEP)
            return value, slopes @ scales

        found = minimize(loss, np.zeros(len(scales)), jac=True, method="BFGS", tol=0.005)
        return np.arcsin(np.abs(np.sin(angles_at(found.x)))), float(found.fun)

    def _end(self, position: int, limit: float) -> float:
        """The interval's end on the side of `limit`, as an angle."""
        from scipy.optimize import brentq

        best, row = float(self._angles[position]), self._covariance[position]
        error, free = float(np.sqrt(row[position])), np.arange(len(row)) != position
        limit = float(np.clip(limit, 1e-4, _QUARTER - 1e-4))

        @cache
        def excess(angle: float) -> float:
            if angle == best:
                return -_REACH
            start = self._angles + row / row[position] * (angle - best)
            lost = self._minimum(start, free)[1] - self._least
            beyond = float(np.sqrt(2 * max(lost, 0.0))) - _REACH
            return 0.0 if abs(beyond) < 0.01 else beyond

        inner, reach = best, _REACH * error
        while True:
            outer = best + float(np.clip(limit - best, -reach, reach))
            if excess(outer) >= 0:
                return float(brentq(excess, inner, outer, xtol=0.002 * error))
            if abs(limit - best) <= reach:
                return 0.0 if limit < _QUARTER / 2 else _QUARTER
            inner, reach = outer, 1.5 * reach
