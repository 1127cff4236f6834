"""The monthly multipliers of `[variation]`: season, wetness, spells, a slow level, and noise.

Arrays are by factor (see `options.FACTORS`), parameter set, and then month or particle.
"""

import numpy as np
from numpy.typing import ArrayLike

from abm.model.chance.rain import WET_MONTHS, RainSeries
from abm.model.compiled import Floats, Integers
from abm.model.options import CAPACITY_FACTOR, FACTORS, IMMIGRATION_FACTOR, SATURATION_FACTOR
from abm.model.parameters import ParameterSets

LEVEL_MONTHS = 120.0  # in which the level fades to 37 %
SHOCKS = len(FACTORS) + 2  # standard normals a month: one a factor, then the spell and the level
_DAMP_MM = 50.0  # keeps a shower in a dry season from counting as a flood
_LARGEST_LOG = 30.0
_ANGLES = np.arange(12) * np.pi / 6


def damped_log_rain(rain: RainSeries) -> Floats:
    """The rain of the six months before each month; NaN where the series does not reach so far."""
    series = rain.padded(WET_MONTHS)
    months = rain.monthly.shape[1]
    total = sum(series[:, back : back + months] for back in range(WET_MONTHS))
    return np.log(total + _DAMP_MM)


def usual_rain(rain: RainSeries, calendar: Integers) -> list[float]:
    """The `usual_rain_mm` at which wetness is about 0 on average."""
    logs = damped_log_rain(rain)
    means = [logs[:, calendar == month].mean() for month in range(12)]
    return [max(round(float(np.exp(mean) - _DAMP_MM), 1), 0.0) for mean in means]


def wetness(usual_mm: ArrayLike | None, rain: RainSeries, calendar: Integers) -> Floats:
    """How wet it has been, from -1 to 1. It levels off, so extreme rain changes little more."""
    if usual_mm is None:
        return np.zeros(rain.monthly.shape)
    excess = damped_log_rain(rain) - np.log(np.asarray(usual_mm)[calendar] + _DAMP_MM)
    return np.asarray(np.tanh(2 * np.nan_to_num(excess)))


def expected_logs(sets: ParameterSets, calendar: Integers, wet: Floats) -> Floats:
    """The part of each log factor that season and rain decide."""
    angle, terms = _ANGLES, sets.terms
    cos, sin = np.cos(angle), np.sin(angle)
    season = np.log(terms["scale"]) + terms["cos"] * cos + terms["sin"] * sin
    season += terms["cos2"] * np.cos(2 * angle) + terms["sin2"] * np.sin(2 * angle)
    slope = terms["wet"] + terms["wet_cos"] * cos + terms["wet_sin"] * sin
    return np.asarray(season[..., calendar] + slope[..., calendar] * wet)


def spell_force(sets: ParameterSets, calendar: Integers) -> Floats:
    """How strongly a spell acts, by set and month."""
    force = np.exp(sets.spell_cos * np.cos(_ANGLES) + sets.spell_sin * np.sin(_ANGLES))
    return np.asarray(force[:, calendar])


def multipliers(
    sets: ParameterSets, expected: Floats, force: Floats, slow: Floats, noise: Floats
) -> Floats:
    """`slow` holds the spell and the level, and `noise` a normal a factor; all are standard."""
    own = expected + sets.terms["spells"] * (force * slow[0]) + sets.terms["noise"] * noise
    logs = np.concatenate([own, np.zeros_like(own[:1])])
    level = sets.level * slow[1]
    # Together these three scale the whole population.
    logs[IMMIGRATION_FACTOR] += level
    logs[CAPACITY_FACTOR] += level
    logs[SATURATION_FACTOR] += level
    return np.asarray(np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG, out=logs), out=logs))


def memory(sets: ParameterSets) -> tuple[Floats, Floats]:
    """For the spell and the level: the weights of this month's value and of a fresh normal."""
    kept = np.exp(-1 / np.stack([sets.spell_months, np.full_like(sets.level, LEVEL_MONTHS)]))
    return kept, np.sqrt(1 - kept**2)


def factor_series(
    sets: ParameterSets,
    calendar: Integers,
    wet: Floats,
    shocks: Floats,
    start: Floats | None = None,
) -> Floats:
    """Multipliers by month. `start` is the first month's spell and level; by default, drawn."""
    slow = shocks[len(FACTORS) :].transpose(2, 0, 1).copy()
    if start is not None:
        slow[0] = start
    kept, fresh = (share[..., 0] for share in memory(sets))
    for month in range(1, len(slow)):
        slow[month] = kept * slow[month - 1] + fresh * slow[month]
    expected, force = expected_logs(sets, calendar, wet), spell_force(sets, calendar)
    return multipliers(sets, expected, force, slow.transpose(1, 2, 0), shocks[: len(FACTORS)])
