"""Follows the population through the trapping history, for many sets of parameters at once.

The state is the four stages in logarithms, the spell and the level. It is held as a normal
distribution and moved by fixed clouds of particles, so the likelihood is smooth in the
parameters. Nestlings and weanlings are never trapped: they are known only through the model.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtr

from abm.inference.history import History
from abm.inference.stepping import crowding, first_regimes, step, trappable
from abm.model.chance import factors
from abm.model.chance.rate_draws import normal_draws
from abm.model.chance.streams import CLOUD
from abm.model.compiled import Floats, Integers
from abm.model.life_cycle import ADULT
from abm.model.options import CAPACITY_FACTOR, FACTORS
from abm.model.parameters import ParameterSets
from abm.model.scenario.root import Scenario
from abm.model.world import limits_of

STATE = 6
PARTICLES, _CLOUDS = 40, 601
_TAILS = 30  # Student's degrees of freedom, so that one wild session cannot rule a fit
_FEWEST, _LARGEST_LOG = 1e-3, 25.0  # females per ha; these keep the logarithms finite
_LEAST_VARIANCE = 1e-8  # keeps a covariance positive through rounding
_START_MEAN, _START_VARIANCE = (1.0, 1.0, 2.0, 1.0, 0.0, 0.0), (2.0, 2.0, 2.0, 2.0, 1.0)


@dataclass(frozen=True)
class Filtered:
    errors: Floats  # observation, set; each less its forecast from all earlier ones
    variances: Floats  # likewise, of those forecasts
    is_density: Any  # observation; else an adult share
    months: Integers  # observation; dated
    means: Floats  # month, set, state; at the end of each month that was asked for
    covariances: Floats  # month, set, state, state

    @property
    def losses(self) -> Floats:
        """Minus the log likelihood, but for a constant, by observation and set."""
        misfit = (_TAILS + 1) * np.log1p(self.errors**2 / self.variances / (_TAILS - 2))
        return np.asarray((np.log(self.variances) + misfit) / 2)


def session_variance(sets: ParameterSets, log_density: Floats, imprecision: float = 1.0) -> Floats:
    """Of a session's log(1 + rats per ha), about its true value."""
    usual, few_rats, _ = sets.trapping_error
    return np.asarray(imprecision * usual**2 + few_rats**2 * np.exp(-np.maximum(log_density, 0)))


def spread_out(mean: Floats, covariance: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """Stages, and the spell and level, by set and column of the standard `normals`."""
    root = np.linalg.cholesky(covariance + _LEAST_VARIANCE * np.eye(STATE))
    states = np.ascontiguousarray((mean[..., None] + root @ normals).swapaxes(0, 1))
    return np.exp(np.minimum(states[:4], _LARGEST_LOG)), states[4:]


@cache
def _clouds() -> Floats:
    """Standard normals by cloud, dimension and particle, with the exact mean and covariance.

    Months take turns among them, or a fit would learn the quirks of one.
    """
    half = normal_draws(0, CLOUD, np.arange(_CLOUDS), STATE + factors.SHOCKS - 1, PARTICLES // 2)
    left, _, right = np.linalg.svd(half, full_matrices=False)
    half = left @ right * np.sqrt(PARTICLES // 2)
    # The capacity's noise is not drawn: it gives each density class its exact chance.
    return np.insert(np.concatenate([half, -half], axis=2), STATE + CAPACITY_FACTOR, 0, axis=1)


def run_filter(
    scenario: Scenario, sets: ParameterSets, history: History, kept_months: int = 1
) -> Filtered:
    """Keeps the state at the end of each of the last `kept_months`."""
    sessions_of: dict[int, list[Any]] = {}
    rows: Any = history.sessions.itertuples()
    for session in rows:
        sessions_of.setdefault(session.month, []).append(session)
    mover = _Mover(scenario, sets, history)
    mean = np.tile(_START_MEAN, (len(sets), 1))
    covariance = np.tile(np.diag([*_START_VARIANCE, history.level_doubt**2]), (len(sets), 1, 1))
    seen, states = [], []
    for index, month in enumerate(history.months):
        sessions = sessions_of.get(month, [])
        mean, covariance = mover.move(mean, covariance, index, sessions)
        readings = [reading for session in sessions for reading in _readings(session)]
        for row, (value, size, is_density) in enumerate(readings, STATE):
            own: Any = sets.trapping_error[2, :, 0] ** 2 + 0.25 / size
            if is_density:
                own = session_variance(sets, mean[:, row, None], size)[:, 0] + 1e-6
            error, variance = value - mean[:, row], covariance[:, row, row] + own
            gain = covariance[:, row] / variance[:, None]
            mean = mean + gain * error[:, None]
            covariance = covariance - gain[:, :, None] * covariance[:, None, row]
            seen.append((error, variance, is_density, month))
        mean, covariance = mean[:, :STATE], covariance[:, :STATE, :STATE]
        if month > history.last - kept_months:
            states.append((mean, covariance))
    return Filtered(*map(np.array, (*zip(*seen, strict=True), *zip(*states, strict=True))))


def _has_stages(session: Any) -> bool:
    return bool(session.females > 0 and session.adults >= 0)


def _readings(session: Any) -> list[tuple[float, float, bool]]:
    """Each value, with its imprecision or its number of females, and whether it is a density."""
    readings = [(np.log1p(session.per_ha), session.imprecision, True)]
    if _has_stages(session):
        share = session.adults / session.females
        readings.append((np.arcsin(np.sqrt(share)), session.females, False))
    return readings


class _Mover:
    """One month. Arrays are by quantity, density class, set and particle."""

    def __init__(self, scenario: Scenario, sets: ParameterSets, history: History) -> None:
        self._scenario, self._sets = scenario, sets
        rain, calendar = history.past_rain(), np.array(history.months) % 12
        wet = factors.wetness(scenario.variation.usual_rain_mm, rain, calendar)
        self._expected = factors.expected_logs(sets, calendar, wet)
        self._force = factors.spell_force(sets, calendar)
        self._regimes = first_regimes(scenario, rain.recent[0])
        self._capacity_noise = np.maximum(sets.terms["noise"][CAPACITY_FACTOR], 1e-3)
        self._kept, self._fresh = factors.memory(sets)
        limits = np.maximum(limits_of(scenario.regimes.density_classes), 1e-9)
        self._limits = limits[:, None, None]

    def move(
        self, mean: Floats, covariance: Floats, month: int, sessions: list[Any]
    ) -> tuple[Floats, Floats]:
        """The joint distribution of next month's state and of what `sessions` would read."""
        scenario, sets, classes = self._scenario, self._sets, len(self._limits) + 1
        normals = _clouds()[month % _CLOUDS]
        noise, fresh = normals[STATE : STATE + len(FACTORS), None], normals[-2:, None]
        stages, slow = spread_out(mean, covariance, normals[:STATE])
        expected, force = self._expected[..., month, None], self._force[:, month, None]
        varied = factors.multipliers(sets, expected, force, slow, noise)
        room = np.log(self._limits * varied[CAPACITY_FACTOR] / crowding(scenario, stages))
        weights = np.ones((classes, len(sets), PARTICLES))
        weights[:-1] = below = ndtr(room / self._capacity_noise)
        weights[1:] -= below
        rates = sets.table[self._regimes[month] :][:classes].swapaxes(0, 1)
        following = _FEWEST + step(
            scenario, stages, rates, sets.immigration, sets.saturation_density, varied[:, None]
        )
        quantities = [*np.log(following), *(self._kept * slow + self._fresh * fresh)]
        for session in sessions:
            quantities += self._would_read(session, stages, following)
        cloud = np.empty((len(sets), len(quantities), classes, PARTICLES))
        for row, quantity in enumerate(quantities):
            cloud[:, row].swapaxes(0, 1)[:] = quantity
        flat = cloud.reshape(len(sets), len(quantities), -1)
        weights = weights.swapaxes(0, 1).reshape(len(sets), 1, -1) / PARTICLES
        centre = flat @ weights.swapaxes(1, 2)
        flat -= centre
        return centre[..., 0], (flat * weights) @ flat.swapaxes(1, 2)

    def _would_read(self, session: Any, stages: Floats, following: Floats) -> list[Floats]:
        """A session lies between two states, by its day of the month."""
        part, per_female = session.part, self._scenario.rats.animals_per_female
        before, after = trappable(self._scenario, stages), trappable(self._scenario, following)
        readings = [np.log(1 + before * np.exp(part * np.log(after / before)))]
        if _has_stages(session):
            share = (1 - part) * stages[ADULT] / before + part * following[ADULT] / after
            readings.append(np.arcsin(np.sqrt(np.minimum(per_female * share, 1))))
        return readings
