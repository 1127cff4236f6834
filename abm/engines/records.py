"""The arrays that every engine fills, and the rules for filling them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.model.applications import apply_controls
from abm.model.compiled import Floats, Integers, rule
from abm.model.environment import World, is_applied
from abm.model.life_cycle import ADULT, NESTLING, SUBADULT, WEANLING, counted_females
from abm.model.options import RateOptions

NEVER = -1
TRAIT_SUMS = FEMALES, TOTAL, SQUARES = 0, 1, 2


class Records(NamedTuple):
    """Optional arrays are empty when they are not wanted."""

    census_of_offset: Integers  # months into the cropping year (0 to 12) -> census date, or NEVER
    juveniles_do_damage: bool
    census: Floats  # census date, replicate, strategy, year, field
    poisoned: NDArray[np.uint16]  # replicate, strategy, year, field
    treated: NDArray[np.uint16]  # likewise, and by control other than poison
    extinct_month: Integers  # replicate, strategy
    final_females: Floats  # replicate, strategy
    rat_months: Floats  # replicate; those stepped as whole rats
    monthly: Floats  # optional: replicate, strategy, month, field, stage
    traits: Floats  # optional: replicate, strategy, month of control, trait (age first), sum
    tally: Floats  # optional: strategy (burn-in last), regime, poisoned, rate, sum


@rule
def females_in(counts: Floats) -> float:
    return float(counts[NESTLING] + counts[WEANLING] + counts[SUBADULT] + counts[ADULT])


@rule
def damaging_females(counts: Floats, juveniles_do_damage: bool) -> float:
    if juveniles_do_damage:
        return females_in(counts)
    return float(counted_females(counts))


@rule
def record_state(
    world: World,
    records: Records,
    counts: Floats,
    is_matrix: bool,
    replicate: int,
    strategy: int,
    month: int,
) -> float:
    """Note the state at the start of `month`, and return its number of females."""
    females = 0.0
    for field in range(len(counts)):
        scale = world.area_ha[field] if is_matrix else 1.0
        females += scale * females_in(counts[field])
        if len(records.monthly):
            for stage in range(4):
                records.monthly[replicate, strategy, month, field, stage] = (
                    scale * counts[field, stage]
                )
    if females == 0 and records.extinct_month[replicate, strategy] == NEVER:
        records.extinct_month[replicate, strategy] = month
    return females


@rule
def take_census(
    world: World,
    records: Records,
    counts: Floats,
    is_matrix: bool,
    replicate: int,
    strategy: int,
    year: int,
    offset: int,
) -> None:
    date = records.census_of_offset[offset]
    if date != NEVER:
        for field in range(len(counts)):
            females = damaging_females(counts[field], records.juveniles_do_damage)
            area_ha = 1.0 if is_matrix else world.area_ha[field]
            records.census[date, replicate, strategy, year, field] = females / area_ha


@rule
def inherit_records(
    world: World, records: Records, replicate: int, strategy: int, previous: int, shared: int
) -> None:
    """Copy what `previous` recorded in the burn-in and the first `shared` months of control."""
    extinct = records.extinct_month[replicate, previous]
    inherited = extinct if extinct <= world.control_start + shared else NEVER
    records.extinct_month[replicate, strategy] = inherited
    for field in range(len(world.area_ha)):
        poisoned = records.poisoned[replicate, previous, 0, field] & ((1 << shared) - 1)
        records.poisoned[replicate, strategy, 0, field] = poisoned
        for control in range(records.treated.shape[4]):
            applied = records.treated[replicate, previous, 0, field, control] & ((1 << shared) - 1)
            records.treated[replicate, strategy, 0, field, control] = applied
        for offset in range(1, shared + 1):
            date = records.census_of_offset[offset]
            if date != NEVER:
                counted = records.census[date, replicate, previous, 0, field]
                records.census[date, replicate, strategy, 0, field] = counted


@rule
def treat_field(
    world: World,
    options: RateOptions | None,
    records: Records,
    replicate: int,
    strategy: int,
    field: int,
    month: int,
    density: float,
) -> int:
    """Apply the controls other than poison, and return the month's controls."""
    if options is None:
        return 0
    if len(options.controls.kill) == 0:
        return 0
    applied = records.treated[replicate, strategy]
    return apply_controls(
        world, options.controls, applied, replicate, strategy, field, month, density
    )


@rule
def treat_empty_fields(
    world: World, records: Records, replicate: int, strategy: int, first: int, stop: int
) -> None:
    """Controls are paid for, rats or no rats."""
    if records.treated.shape[4]:
        for month in range(first, stop):
            for field in range(len(world.area_ha)):
                treat_field(world, world.options, records, replicate, strategy, field, month, 0.0)
    opening = (world.first_month + world.control_start) % 12
    first, stop = max(first - world.control_start, 0), stop - world.control_start
    for field in range(len(world.area_ha)):
        policy = world.policy_of[strategy, field]
        calendar = world.policy_months[policy]
        from_opening = (calendar | calendar << 12) >> opening
        for year in range(first // 12, (stop + 11) // 12):
            low, high = max(first - 12 * year, 0), min(stop - 12 * year, 12)
            months = from_opening & ((1 << high) - (1 << low))
            if world.conditional_months[policy]:
                for offset in range(low, high):
                    month = world.control_start + 12 * year + offset
                    if not is_applied(world, policy, replicate, field, month, 0.0):
                        months &= ~(1 << offset)
            records.poisoned[replicate, strategy, year, field] |= months
