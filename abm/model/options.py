"""Options that change only the rates, and so work in every engine.

`World.options` is None when all are off. The compiler then removes this code.
"""

import hashlib
from functools import cache
from typing import NamedTuple

import numpy as np

from abm.model.chance.samplers import poisson
from abm.model.chance.streams import TRAPS, Key, field_month_key
from abm.model.compiled import Floats, Integers, rule
from abm.model.rate_rules import Varying, spared_by_rain
from abm.model.scenario.controls import MAX_CONTROLS

# Monthly multipliers: of births, of the odds of the three chances, of immigration, and of the
# density limits between regimes.
FACTORS = ("births", "subadult_survival", "maturation", "adult_survival", "immigration", "capacity")
BIRTHS, SUBADULT_SURVIVAL, MATURATION, ADULT_SURVIVAL = range(4)  # also in the table of regimes
IMMIGRATION_FACTOR, CAPACITY_FACTOR = 4, 5
SATURATION_FACTOR = 6  # follows them in arrays. It has no terms of its own: only the level moves it


APPLIED = MAX_CONTROLS  # in a month's controls, the first bit that tells of an application
NO_CODES = (0,) * MAX_CONTROLS


@cache
def code_of(control: str) -> int:
    """A number for a name, which compiled code can compare."""
    return 1 + int.from_bytes(hashlib.sha256(control.lower().encode()).digest()[:7], "big")


class Controls(NamedTuple):
    """The controls in use other than poison. See `applications`."""

    policy_of: Integers  # strategy, field, control
    kill: Floats
    births: Floats
    months: Integers
    codes: tuple[int, ...]  # of their names, by which behaviours know them; padded with 0


class RateOptions(NamedTuple):
    """An empty array or a zero is off."""

    change_rates: bool  # False if only the engine has options, such as dispersal
    tables: Floats  # see RateDraws
    errors: Floats
    factors: Floats
    standard_errors: Floats  # regime, chance
    saturation_density: float
    litter_size: float
    mate_limitation: float
    washout_above_mm: float
    washout_share: float
    trapped_ha: float
    rain: Floats  # replicate, month
    controls: Controls


@rule
def month_factors(factors: Floats) -> Varying:
    """One month's multipliers, by name."""
    births, subadult_survival, maturation, adult_survival, immigration = factors[:CAPACITY_FACTOR]
    return Varying(births, subadult_survival, maturation, adult_survival, immigration)


@rule
def drawn_rate(
    options: RateOptions, table: Floats, replicate: int, month: int, regime: int, rate: int
) -> float:
    """A regime's rate as this replicate has it, before the month's factors."""
    value: float = (
        options.tables[replicate, regime, rate] if len(options.tables) else table[regime, rate]
    )
    if rate != BIRTHS and len(options.errors):
        value += (
            options.errors[replicate, month, rate - 1] * options.standard_errors[regime, rate - 1]
        )
        value = min(max(value, 0.0), 1.0)
    return value


@rule
def breeding(options: RateOptions, births: float, adults_per_ha: float) -> tuple[float, float]:
    """The chance of pregnancy, and the mean litter. Without mate limitation their product is B."""
    pregnancy, litter = 1.0, births
    if options.litter_size > births:
        pregnancy, litter = births / options.litter_size, options.litter_size
    if options.mate_limitation > 0:
        pregnancy *= adults_per_ha / (adults_per_ha + options.mate_limitation)
    return pregnancy, litter


@rule
def control_factors(controls: Controls, in_force: int) -> tuple[float, float]:
    """The multipliers of survival and of births, from a bit for each control in force."""
    survival = births = 1.0
    for control in range(len(controls.kill)):
        if in_force >> control & 1:
            survival *= 1 - controls.kill[control]
            births *= controls.births[control]
    return survival, births


@rule
def spared_share(options: RateOptions, replicate: int, month: int) -> float:
    rain_mm = options.rain[replicate, month]
    return float(spared_by_rain(rain_mm, options.washout_above_mm, options.washout_share))


@rule
def judged_density(
    options: RateOptions | None, rats_key: Key, field: int, month: int, density: float
) -> float:
    """The density that a farmer acts on: the truth, or a Poisson trap count."""
    if options is None:
        return density
    if options.trapped_ha == 0:
        return density
    key = field_month_key(np.uint64(rats_key), TRAPS, field, month)
    return poisson(key, density * options.trapped_ha) / options.trapped_ha
