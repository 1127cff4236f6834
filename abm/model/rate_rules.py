"""The rules that turn a regime's rates into a month's.

Each takes plain numbers in the engines, and whole arrays in forecasts and fits. So none branches.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from abm.model.compiled import Floats, rule
from abm.model.scenario.regimes import MAX_BIRTHS

Numbers: TypeAlias = Any  # one number, or arrays that broadcast together


class Varying(NamedTuple):
    """The rates that vary from month to month, or their multipliers."""

    births: Numbers
    subadult_survival: Numbers
    maturation: Numbers
    adult_survival: Numbers
    immigration: Numbers


@rule
def class_of(value: Numbers, limits: Floats) -> Numbers:
    """From 0. `limits` are the largest values of each class but the last."""
    index = 0
    for position in range(len(limits)):
        index = index + (value > limits[position])
    return index


@rule
def varied(usual: Varying, factors: Varying) -> Varying:
    """Factors multiply births and immigration, and the odds of each chance."""
    return Varying(
        np.minimum(usual.births * factors.births, MAX_BIRTHS),
        _with_odds_times(usual.subadult_survival, factors.subadult_survival),
        _with_odds_times(usual.maturation, factors.maturation),
        _with_odds_times(usual.adult_survival, factors.adult_survival),
        usual.immigration * factors.immigration,
    )


@rule
def _with_odds_times(chance: Numbers, factor: Numbers) -> Numbers:
    raised = chance * factor
    return raised / (1 - chance + raised)


@rule
def saturated(
    rates: Varying, density: Numbers, adults_per_ha: Numbers, saturation_density: Numbers
) -> Varying:
    """Crowding cuts births and immigration: by the rats present, and by the newcomers themselves.

    However high the other rates, fewer females than `saturation_density` are then born on a
    hectare in a month, and fewer than that arrive.
    """
    fullness = density / saturation_density
    residents = 1 + fullness * fullness
    return Varying(
        rates.births / (residents + rates.births * (adults_per_ha / saturation_density)),
        rates.subadult_survival,
        rates.maturation,
        rates.adult_survival,
        rates.immigration / (residents + rates.immigration / saturation_density),
    )


@rule
def spared_by_rain(rain_mm: Numbers, above_mm: float, share: float) -> Numbers:
    """The share of rats that rain-spoiled bait leaves at their natural survival."""
    return share * (rain_mm > above_mm)


@rule
def baited_survival(natural: Numbers, poisoned: float, spared: Numbers) -> Numbers:
    """Poison replaces survival, but for the share of rats that it spares."""
    return spared * natural + (1 - spared) * poisoned
