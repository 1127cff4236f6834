"""Every rat as a 64-bit key in her stage's array.

Draws are made in loops of their own, which vectorise. Survivors are then packed without branches.
"""

from typing import NamedTuple

import numpy as np

from abm.engines.flows import Flows
from abm.engines.individual.vectors import LANES, PACK, pack, part, write_daughters
from abm.model import fates
from abm.model.compiled import Floats, Integers, Keys, rule
from abm.model.environment import ADULT, NESTLING, SUBADULT, WEANLING, Rates
from abm.model.streams import Key

SLACK = LANES  # keys past an array's last rat that a vector may overwrite
_SURVIVES, _MATURES = np.uint64(1), np.uint64(2)  # marks; the dead have 0


class Warren(NamedTuple):
    """Room for the keys. A field has four arrays of equal length, end to end."""

    keys: Keys
    field_start: Integers
    room: Integers  # field; length of each stage's array
    swapped: Integers  # field; 1 while nestlings and weanlings have each other's arrays
    draws: Keys  # scratch
    litter_tables: Keys  # slot, regime, entry; a month has the slot of its lowest bits
    litter_means: Floats  # slot, regime; the mean that its table was filled for


@rule
def span(warren: Warren, field: int, stage: int) -> slice:
    array = stage ^ warren.swapped[field] if stage <= WEANLING else stage
    start = warren.field_start[field] + array * warren.room[field]
    return slice(start, start + warren.room[field])


@rule
def has_room(warren: Warren, field: int, females: float) -> bool:
    return bool(females + 2 * SLACK <= warren.room[field])


@rule
def add_group(keys: Keys, present: int, group_key: Key, count: int) -> None:
    for order in range(count):
        keys[np.uint64(present + order)] = fates.daughter_key(group_key, order)


@rule
def ready_litter_table(warren: Warren, rates: Rates, month: int) -> tuple[int, int]:
    """Returns its place in `litter_tables`."""
    slot = month & (len(warren.litter_means) - 1)
    if warren.litter_means[slot, rates.regime] != rates.litter:
        fates.fill_litter_table(warren.litter_tables[slot, rates.regime], rates.litter)
        warren.litter_means[slot, rates.regime] = rates.litter
    return slot, rates.regime


@rule
def whole_blocks(count: int) -> int:
    """Rounded up, so that a vector loop has no slow remainder."""
    return (count + PACK - 1) & -PACK


@rule
def _keep_survivors(
    keys: Keys, count: int, salt: Key, chance: float, marks: Keys, into: Keys, at: Key
) -> Key:
    survival = fates.threshold(chance)
    for rat in range(whole_blocks(count)):
        lives = fates.survives(fates.monthly_draw(keys[rat], salt), survival)
        marks[rat] = np.uint64(lives & (rat < count))
    for first in range(0, whole_blocks(count), PACK):
        at = pack(keys, marks, first, _SURVIVES, into, at)
    return at


@rule
def step_individuals(
    warren: Warren, field: int, counts: Floats, rates: Rates, month: int, immigrants: float
) -> Flows:
    """One month in place, oldest stage first. Births are negative if the field lacks room."""
    room = warren.room[field]
    nestlings = part(warren.keys, span(warren, field, NESTLING).start, room)
    weanlings = part(warren.keys, span(warren, field, WEANLING).start, room)
    subadults = part(warren.keys, span(warren, field, SUBADULT).start, room)
    adults = part(warren.keys, span(warren, field, ADULT).start, room)
    n_nestlings, n_weanlings = int(counts[NESTLING]), int(counts[WEANLING])
    n_subadults, n_adults = int(counts[SUBADULT]), int(counts[ADULT])
    mothers_draws, marks = warren.draws, part(warren.draws, room, room)
    zero, salt = np.uint64(0), fates.month_salt(month)

    survival, old = fates.threshold(rates.adult_survival), zero
    for rat in range(whole_blocks(n_adults)):
        mothers_draws[rat] = draw = fates.monthly_draw(adults[rat], salt)
        marks[rat] = np.uint64(fates.survives(draw, survival) & (rat < n_adults))
    for first in range(0, whole_blocks(n_adults), PACK):
        old = pack(adults, marks, first, _SURVIVES, adults, old)

    survival = fates.threshold(rates.subadult_survival)
    maturation = fates.threshold(rates.maturation)
    for rat in range(whole_blocks(n_subadults)):
        draw = fates.monthly_draw(subadults[rat], salt)
        lives = np.uint64(fates.survives(draw, survival) & (rat < n_subadults))
        marks[rat] = lives + (lives & np.uint64(fates.matures(draw, maturation)))
    stayed, grown = zero, old
    for first in range(0, whole_blocks(n_subadults), PACK):
        grown = pack(subadults, marks, first, _MATURES, adults, grown)
        stayed = pack(subadults, marks, first, _SURVIVES, subadults, stayed)

    young = _keep_survivors(
        weanlings, n_weanlings, salt, rates.weanling_survival, marks, subadults, stayed
    )

    # Nestlings are weaned where they lie, and the newborn take the array that is now free.
    weaned = np.uint64(n_nestlings)
    if rates.nestling_survival < 1:
        weaned = _keep_survivors(
            nestlings, n_nestlings, salt, rates.nestling_survival, marks, nestlings, zero
        )
    table = warren.litter_tables[ready_litter_table(warren, rates, month)]
    births = _bear(mothers_draws, n_adults, table, weanlings)
    warren.swapped[field] ^= 1
    matured = grown - old
    return Flows(
        births,
        float(weaned),
        float(young - stayed),
        float(stayed + matured),
        float(matured),
        float(old),
        immigrants,
    )


@rule
def _bear(draws: Keys, mothers: int, table: Keys, nestlings: Keys) -> float:
    born, last_place = np.uint64(0), np.uint64(len(nestlings) - SLACK)
    for mother in range(mothers):
        draw = draws[mother]
        size = fates.litter_size(draw, table)
        if born + size > last_place:
            return -1.0
        write_daughters(nestlings, born, draw, 0)
        for order in range(LANES, np.int64(size), LANES):
            write_daughters(nestlings, born + np.uint64(order), draw, order)
        born += size
    return float(born)
