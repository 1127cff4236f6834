"""Dispersal between fields, the last thing to happen in a month.

Each subadult and adult leaves with a set chance, by one of her field's sides: a side leads to a
neighbour, or to the outside. The outside is the unpoisoned matrix model, on the same rain.
"""

from typing import Any, NamedTuple

import numpy as np

from abm.model.chance.streams import INCOMER, MOVE, Key, derive, field_month_key, pick
from abm.model.compiled import Floats, Integers, rule
from abm.model.fates import threshold

OUTSIDE = -1


class Movement(NamedTuple):
    chance: float
    preference: float  # a side's weight is (1 + D beyond it) to the power of minus this
    first_side: Integers  # field, and one more; its sides are first_side[f] to first_side[f + 1]
    beyond: Integers  # side; a field, or OUTSIDE
    outside: Floats  # replicate, month, stage; females per ha. Empty if the edge is closed


class Ways(NamedTuple):
    """Scratch arrays. Without a preference the first two keep their opening values."""

    attractions: Floats  # field, then the outside
    shares: Floats  # side; cumulative within its field
    limits: Integers  # side; the shares as thresholds, if there is a preference
    moving: Floats  # field (then the outside, always 0), stage


def empty_ways(movement: Movement) -> Ways:
    """Every side of a field is as likely as the next."""
    first, sides = movement.first_side[:-1], np.diff(movement.first_side)
    shares = (np.arange(sides.sum()) + 1 - first.repeat(sides)) / sides.repeat(sides)
    places = len(sides) + 1
    return Ways(np.ones(places), shares, np.zeros(len(shares), np.int64), np.zeros((places, 4)))


@rule
def attraction(movement: Movement, density: float) -> float:
    return float((1 + density) ** -movement.preference)


@rule
def share_sides(movement: Movement, field: int, ways: Ways) -> None:
    """Fill in the cumulative share of leavers by side."""
    first, stop = movement.first_side[field], movement.first_side[field + 1]
    total = 0.0
    for side in range(first, stop):
        total += ways.attractions[movement.beyond[side]]
        ways.shares[side] = total
    for side in range(first, stop):
        ways.shares[side] /= total
        ways.limits[side] = threshold(ways.shares[side])


@rule
def incoming_share(movement: Movement, field: int, attractions: Floats) -> float:
    """Arrivals from outside, as a share of its density. Each open side faces a like field."""
    first, stop = movement.first_side[field], movement.first_side[field + 1]
    open_sides = 0
    for side in range(first, stop):
        open_sides += int(movement.beyond[side] == OUTSIDE)
    if open_sides == 0:
        return 0.0
    rivals = attractions[field] + (stop - first - 1) * attractions[OUTSIDE]
    return float(movement.chance * open_sides * attractions[field] / rivals)


@rule
def move_salt(month: int) -> Key:
    return derive(np.uint64(MOVE), month)


@rule
def side_taken(draw: Key, limits: Integers, first: int, stop: int, preference: float) -> Any:
    """The low half of a leaver's draw picks her side."""
    side, lot = first, draw & 0xFFFFFFFF
    if preference == 0:
        return first + pick(np.uint64(lot) << np.uint64(32), stop - first)
    for step in range(3):  # no lot reaches the last limit, and a fixed count needs no branch
        side += int(lot >= limits[np.uint64(min(first + step, stop - 1))])
    if stop - first > 4:
        while lot >= limits[np.uint64(side)]:
            side += 1
    return side


@rule
def incomers_key(rats_key: Key, field: int, month: int, stage: int) -> Key:
    return derive(field_month_key(rats_key, INCOMER, field, month), stage)
