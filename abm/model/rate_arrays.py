"""One month's rates as arrays, for mathematics that has to agree with the engines."""

from typing import NamedTuple

import numpy as np

from abm.model.applications import in_force_without_rats
from abm.model.compiled import Floats, kernel, rule
from abm.model.environment import World, month_rates
from abm.model.life_cycle import ADULT, SUBADULT
from abm.model.options import RateOptions


class RateArrays(NamedTuple):
    """As in `Rates`, by replicate, strategy and field."""

    pregnancy: Floats
    litter: Floats
    nestling_survival: Floats
    weanling_survival: Floats
    subadult_survival: Floats
    maturation: Floats
    adult_survival: Floats
    natural_subadult_survival: Floats
    natural_adult_survival: Floats


def rates_facing(world: World, month: int, females: Floats, is_matrix: bool = False) -> RateArrays:
    """The rates for `females` by replicate, strategy, field and stage.

    A control other than poison judges a density of zero.
    """
    filled = np.empty((len(RateArrays._fields), *females.shape[:3]))
    _fill(world, month, np.require(females, np.float64, ["C", "W"]), is_matrix, filled)
    return RateArrays(*filled)


def rates_when_rare(world: World, month: int, is_matrix: bool = False) -> RateArrays:
    """The rates at a density of zero."""
    nobody = np.zeros((len(world.rat_keys), *world.policy_of.shape, 4))
    return rates_facing(world, month, nobody, is_matrix)


@rule
def _controls(
    world: World, options: RateOptions | None, replicate: int, strategy: int, field: int, month: int
) -> int:
    if options is None:
        return 0
    return in_force_without_rats(world, options.controls, replicate, strategy, field, month)


@kernel
def _fill(world: World, month: int, females: Floats, is_matrix: bool, filled: Floats) -> None:
    for replicate, strategy, field in np.ndindex(females.shape[:3]):
        here = females[replicate, strategy, field]
        controls = _controls(world, world.options, replicate, strategy, field, month)
        rates = month_rates(
            world, world.options, replicate, strategy, field, month, here, is_matrix, controls
        )
        in_order = (
            rates.pregnancy,
            rates.litter,
            rates.nestling_survival,
            rates.weanling_survival,
            rates.subadult_survival,
            rates.maturation,
            rates.adult_survival,
            rates.natural_survival[SUBADULT],
            rates.natural_survival[ADULT],
        )
        for place, rate in enumerate(in_order):
            filled[place, replicate, strategy, field] = rate
