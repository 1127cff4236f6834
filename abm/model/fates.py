"""A rat's fate, written once for the `mesa` and `individual` engines.

She has one 64-bit draw a month. Its high half decides survival; its low half decides maturation
or litter size. Chances are thresholds on those 32 bits, so 0 and 1 hold exactly.
"""

import math
from typing import Any

import numpy as np

from abm.model.chance.samplers import poisson
from abm.model.chance.streams import (
    ARRIVALS,
    FOUNDER,
    GOLDEN,
    IMMIGRANT,
    MONTH,
    PREGNANCY,
    Key,
    derive,
    field_month_key,
    mix,
)
from abm.model.compiled import Keys, rule, subroutine

CERTAIN = 1 << 32
LITTER_SIZES = 256  # Poisson(100), the largest mean allowed, ends far below this
GUIDE_BITS = 8
LITTER_TABLE_LENGTH = LITTER_SIZES + (1 << GUIDE_BITS)
_LOW_HALF, _GOLDEN = 0xFFFFFFFF, int(GOLDEN)


@rule
def month_salt(month: int) -> Key:
    return derive(np.uint64(MONTH), month)


@rule
def monthly_draw(key: Key, salt: Key) -> Key:
    return mix(key ^ salt)


@rule
def threshold(chance: float) -> int:
    return int(chance * 4294967296.0 + 0.5)


@rule
def happens(draw: Key, chance: int) -> Any:
    return (draw >> 32 & _LOW_HALF) < chance  # the mask makes it a signed number, like the chance


@rule
def survival_lot(draw: Key) -> Any:
    """She survives if this is at most her chance. It saves a threshold for every rat."""
    return ((draw >> 32 & _LOW_HALF) + 0.5) * 2.0**-32


@rule
def survives(draw: Key, survival: int) -> Any:
    return happens(draw, survival)


@rule
def matures(draw: Key, maturation: int) -> Any:
    return (draw & _LOW_HALF) < maturation


@rule
def is_pregnant(draw: Key, pregnancy: int) -> Any:
    return happens(derive(draw, PREGNANCY), pregnancy)


@rule
def litter_size(draw: Key, table: Keys) -> Any:
    """Poisson by inversion. The table's second part says where to start looking."""
    chance = np.uint64(draw & _LOW_HALF)
    size = table[np.uint64(LITTER_SIZES) + (chance >> np.uint64(32 - GUIDE_BITS))]
    while chance >= table[size]:
        size += np.uint64(1)
    return size


@subroutine
def fill_litter_table(table: Keys, mean: float) -> None:
    mass = math.exp(-mean)
    cumulative, guide = mass, 0
    for size in range(LITTER_SIZES):
        table[size] = CERTAIN if size == LITTER_SIZES - 1 else min(threshold(cumulative), CERTAIN)
        while np.uint64(guide << (32 - GUIDE_BITS)) < table[size]:
            table[LITTER_SIZES + guide] = size
            guide += 1
        if table[size] == CERTAIN:
            return
        mass *= mean / (size + 1)
        cumulative += mass


@rule
def litter_of_mean(draw: Key, mean: float) -> int:
    """The size that `litter_size` would find in a table for this mean."""
    lot, mass = draw & _LOW_HALF, math.exp(-mean)
    size, cumulative = 0, mass
    while lot >= threshold(cumulative) and size < LITTER_SIZES - 1:
        size += 1
        mass *= mean / size
        cumulative += mass
    return size


@rule
def daughter_key(mothers_draw: Key, order: Any) -> Key:
    """Left unmixed: her first monthly draw mixes it."""
    return mothers_draw + (np.uint64(order) + np.uint64(1)) * GOLDEN


def daughter_keys(mothers_draw: int, count: int) -> list[int]:
    """The same keys as plain integers, which Python handles faster than NumPy's."""
    return [(mothers_draw + order * _GOLDEN) % 2**64 for order in range(1, count + 1)]


@rule
def founders_key(rats_key: Key, field: int, stage: int) -> Key:
    """Founders and immigrants get their keys from their group's, as daughters do."""
    return field_month_key(rats_key, FOUNDER, field, stage)


@rule
def immigrants_key(rats_key: Key, field: int, month: int) -> Key:
    return field_month_key(rats_key, IMMIGRANT, field, month)


@rule
def immigrant_count(rats_key: Key, field: int, month: int, mean: float) -> float:
    return poisson(field_month_key(rats_key, ARRIVALS, field, month), mean) if mean > 0 else 0.0
