"""Where the rats are kept: each is a 64-bit key in the array of her field and stage."""

from typing import NamedTuple

import numpy as np

from abm.engines.individual.vectors import LANES, PACK, part
from abm.model import fates
from abm.model.chance.streams import Key
from abm.model.compiled import Floats, Integers, Keys, rule
from abm.model.environment import Rates
from abm.model.life_cycle import WEANLING

SLACK = LANES  # keys past an array's last rat that a vector may overwrite
MONTHS_OF_TABLES, MIXES_OF_TABLES = 128, 16  # slots of litter tables; powers of two
NO_ROOM = -1.0  # in place of a number of births


class Warren(NamedTuple):
    """Room for the keys. A field has four arrays of equal length, end to end."""

    records: Keys  # word, place. Plain rats have only the first word
    keys: Keys  # that first word
    field_start: Integers
    room: Integers  # field; length of each stage's array
    swapped: Integers  # field; 1 while nestlings and weanlings have each other's arrays
    draws: Keys  # scratch
    litter_tables: Keys  # slot, regime, entry; the month or its controls give the slot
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
def copy_words(source: Keys, start: int, target: Keys, at: int, count: int) -> None:
    source, target = part(source, start, count), part(target, at, count)
    for rat in range(count):
        target[rat] = source[rat]


@rule
def ready_litter_table(warren: Warren, rates: Rates, month: int) -> tuple[int, int]:
    """Returns its place in `litter_tables`."""
    slots = len(warren.litter_means)
    slot = (month if slots == MONTHS_OF_TABLES else rates.controls) & slots - 1
    if warren.litter_means[slot, rates.regime] != rates.litter:
        fates.fill_litter_table(warren.litter_tables[slot, rates.regime], rates.litter)
        warren.litter_means[slot, rates.regime] = rates.litter
    return slot, rates.regime


@rule
def whole_blocks(count: int) -> int:
    """Rounded up, so that a vector loop has no slow remainder."""
    return (count + PACK - 1) & -PACK
