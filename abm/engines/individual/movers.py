"""Dispersal in the individual engine.

Leavers set out straight after their field's month, while its keys are still in the processor's
cache. They choose a side and arrive once every field has had its month.
"""

import numpy as np

from abm.engines import life_log
from abm.engines.dispersal import expected_incomers, incomer_count
from abm.engines.extras import Extras
from abm.engines.individual.general_path import register_newcomers
from abm.engines.individual.prefetch import prefetch_places
from abm.engines.individual.vectors import PACK, pack, part
from abm.engines.individual.warren import Warren, add_group, has_room, span, whole_blocks
from abm.model import fates
from abm.model.compiled import Floats, rule
from abm.model.environment import World
from abm.model.life_cycle import MOVING_STAGES
from abm.model.movement import OUTSIDE, incomers_key, move_salt, side_taken

ALL_PLACED = -1
_HALF, _ONE = np.uint64(32), np.uint64(1)
_STAYS, _LEAVES = np.uint64(1), np.uint64(2)  # marks


@rule
def set_out(
    warren: Warren, extras: Extras | None, field: int, month: int, counts: Floats, movers: int
) -> int:
    """Move a field's leavers to the list of `movers`, and return its new length.

    They stay in `counts` until `arrive`, since sides are weighed before anyone has left.
    """
    if extras is None:
        return movers
    movement, listed = extras.movement, np.uint64(movers)
    if movement.chance == 0:
        return movers
    marks = warren.draws
    has_way_out = movement.first_side[field] < movement.first_side[field + 1]
    salt, leaving = move_salt(month), fates.threshold(movement.chance * has_way_out)
    for stage in MOVING_STAGES:
        places, count, stayed = span(warren, field, stage), int(counts[stage]), np.uint64(0)
        keys = part(warren.keys, places.start, warren.room[field])
        for rat in range(whole_blocks(count)):
            draw = fates.monthly_draw(keys[rat], salt)
            marks[rat] = np.uint64(rat < count) << np.uint64(fates.happens(draw, leaving))
        extras.mover_tickets[listed] = np.uint64(4 * field + stage) << _HALF
        first_listed = listed
        for word in range(len(warren.records)):
            words = part(warren.records[word], places.start, warren.room[field])
            listed, stayed, movers_words = first_listed, np.uint64(0), extras.mover_records[word]
            for first in range(0, whole_blocks(count), PACK):
                listed = pack(words, marks, first, _LEAVES, movers_words, listed)
                stayed = pack(words, marks, first, _STAYS, words, stayed)
        extras.next_places[4 * field + stage] = np.uint64(places.start) + stayed
    return int(np.int64(listed))


@rule
def arrive(
    world: World,
    warren: Warren,
    extras: Extras,
    replicate: int,
    month: int,
    counts: Floats,
    movers: int,
) -> int:
    """Returns a field that lacks room, or ALL_PLACED."""
    movement, next_places = extras.movement, extras.next_places
    last_place = np.uint64(len(warren.keys) - 1)
    keys, tickets, salt = extras.mover_records[0], extras.mover_tickets, move_salt(month)
    prefetch_places(warren.keys, next_places)
    for mover in range(movers):
        tickets[mover] |= fates.monthly_draw(keys[mover], salt) << _HALF >> _HALF
    tickets[movers] = origin = np.uint64(0)
    for mover in range(movers):
        key, ticket, tickets[mover] = keys[mover], tickets[mover], 0
        origin = max(origin, ticket >> _HALF)
        field, stage = origin >> np.uint64(2), origin & np.uint64(3)
        first, stop = movement.first_side[field], movement.first_side[field + _ONE]
        side = side_taken(ticket, extras.ways.limits, first, stop, movement.preference)
        beyond = movement.beyond[np.uint64(side)]
        if len(extras.log.entries):
            kind = life_log.LEFT if beyond == OUTSIDE else life_log.MOVED
            records, detail = extras.mover_records, np.uint64(max(beyond, 0))
            life_log.note(extras.log, month + 1, int(np.int64(field)), kind, records, mover, detail)
        if beyond != OUTSIDE:
            # Too many arrivals may spill into the next array. That is found below, and the
            # replicate is then run again with more room.
            home = np.uint64(4 * beyond) + stage
            place = min(next_places[home], last_place)
            next_places[home] += _ONE
            warren.keys[place] = key
            for word in range(1, len(warren.records)):
                warren.records[word, place] = extras.mover_records[word, mover]
    for each in range(len(counts)):
        for stage in MOVING_STAGES:
            start = span(warren, each, stage).start
            counts[each, stage] = np.int64(next_places[4 * each + stage]) - start
            if not has_room(warren, each, counts[each, stage]):
                return each
    return _come_in(world, warren, extras, replicate, month, counts)


@rule
def _come_in(
    world: World, warren: Warren, extras: Extras, replicate: int, month: int, counts: Floats
) -> int:
    """Rats from beyond an open edge. Returns a field that lacks room, or ALL_PLACED."""
    movement, rats_key = extras.movement, world.rat_keys[replicate]
    if len(movement.outside) == 0:
        return ALL_PLACED
    for field in range(len(counts)):
        for stage in MOVING_STAGES:
            per_ha = expected_incomers(
                movement, extras.ways.attractions, replicate, month, field, stage
            )
            count = incomer_count(rats_key, field, month, stage, per_ha * world.area_ha[field])
            if count == 0:
                continue
            if not has_room(warren, field, counts[field, stage] + count):
                return field
            present, group = int(counts[field, stage]), incomers_key(rats_key, field, month, stage)
            add_group(warren.keys[span(warren, field, stage)], present, group, int(count))
            register_newcomers(
                warren, extras, field, stage, present, int(count), month + 1, life_log.CAME_IN
            )
            counts[field, stage] += count
    return ALL_PLACED
