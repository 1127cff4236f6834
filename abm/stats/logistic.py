"""Logistic regression on one predictor, with Firth's penalty.

A few years of outbreaks are often parted cleanly by the rain. The plain estimate is then infinite,
and the penalised one is not.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from abm.model.compiled import Floats
from abm.stats.intervals import Estimate

_DROP = 1.9207  # of the log likelihood at the ends of a 95 % interval
_STEEPEST = 50.0  # log odds for one standard deviation of the predictor


@dataclass(frozen=True)
class Logistic:
    predictor: Floats
    happened: Floats

    def _standard(self, values: ArrayLike) -> Floats:
        return np.asarray((np.asarray(values) - self.predictor.mean()) / self._unit)

    @property
    def _unit(self) -> float:
        return float(self.predictor.std()) or 1.0

    def _loss(self, intercept: float, slope: float) -> float:
        values = self._standard(self.predictor)
        odds = intercept + slope * values
        weights = special.expit(odds) * special.expit(-odds) + 1e-300
        centred = values - weights @ values / weights.sum()
        information = np.log(weights.sum()) + np.log(weights @ centred**2 + 1e-300)
        likelihood = self.happened @ odds - np.logaddexp(0, odds).sum()
        return float(-likelihood - information / 2)

    def _best(self) -> Floats:
        def loss(both: Floats) -> float:
            return self._loss(*both)

        return np.asarray(optimize.minimize(loss, np.zeros(2)).x)

    def chance(self, at: ArrayLike) -> Floats:
        intercept, slope = self._best()
        return np.asarray(special.expit(intercept + slope * self._standard(at)))

    def slope(self) -> Estimate:
        """Log odds for each unit of the predictor."""
        found = self._profile(np.array([0.0, 1.0]), np.array([1.0, 0.0]))
        return Estimate(*(value / self._unit for value in found))

    def log_odds(self, at: float) -> Estimate:
        return self._profile(np.array([1.0, 0.0]), np.array([-float(self._standard(at)), 1.0]))

    def _profile(self, along: Floats, free: Floats) -> Estimate:
        """The profile-likelihood interval of a quantity that `along` moves and `free` does not."""
        best = self._best()
        value, least = float(np.linalg.solve(np.array([along, free]).T, best)[0]), self._loss(*best)

        def excess(shift: float) -> float:
            found = optimize.minimize_scalar(
                lambda other: self._loss(*(best + shift * along + other * free))
            )
            return float(found.fun - least - _DROP)

        def end(sign: int) -> float:
            reach = sign * 1.0
            while excess(reach) < 0:
                if abs(reach := 2 * reach) > _STEEPEST:
                    return sign * np.inf
            return value + float(optimize.brentq(excess, 0, reach, xtol=1e-4))

        return Estimate(value, end(-1), end(1))
