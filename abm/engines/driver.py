"""Runs the compiled loop, and finds room for the rats."""

import threading

import numpy as np

from abm.engines import loop
from abm.engines.extras import Extras
from abm.engines.individual.vectors import PACK
from abm.engines.individual.warren import SLACK, Warren
from abm.engines.life_log import LifeLog
from abm.engines.limits import MAX_COUNTED_FEMALES, outgrown
from abm.engines.records import Records
from abm.engines.state import DONE, INDIVIDUALS, MATRIX, OVER_LIMIT, Plan, State
from abm.model.compiled import Integers, Keys
from abm.model.environment import World
from abm.model.fates import LITTER_TABLE_LENGTH, Shyness
from abm.model.movement import Movement, empty_ways

_ROOM_PER_HA = 2048  # above the usual peak; memory that no rat touches is never paged in
_MONTHS_OF_TABLES = 128  # a power of two
_MOST_KEPT_BYTES = 100e6
_kept = threading.local()


def run_compiled(
    world: World,
    plan: Plan,
    records: Records,
    movement: Movement,
    shyness: Shyness | None,
    log: LifeLog,
) -> None:
    room = np.zeros(len(world.area_ha), dtype=np.int64)
    most_room = int(plan.max_females) + 2 * SLACK
    if plan.engine == INDIVIDUALS:
        per_ha = min(_ROOM_PER_HA, plan.max_females / world.area_ha.sum())
        room[:] = np.minimum(per_ha * world.area_ha + 16 * SLACK + 8, most_room)
    first = 0
    while True:
        state, warren = _allocate(world, plan, room)
        extras = None if world.options is None else _extras(warren, movement, shyness, log)
        tally_before, log.used[0] = records.tally.copy(), 0
        status = loop.run_replicates(world, plan, state, warren, extras, records, first)
        if status == DONE:
            return
        replicate, month, field = state.stopped.tolist()
        if status == OVER_LIMIT or room[field] >= most_room:
            by_matrix = plan.burn_in_engine == MATRIX and month < world.control_start
            if by_matrix or plan.engine != INDIVIDUALS:
                raise outgrown(MAX_COUNTED_FEMALES, month, "matrix")
            raise outgrown(plan.max_females, month, "individual")
        # Draws are pure functions, so a second try with more room gives the same rats.
        wanted = np.maximum(room, 4 * state.counts.sum(axis=1))
        wanted[field] = max(wanted[field], 2 * room[field])
        room = np.minimum(wanted, most_room).astype(np.int64)
        records.tally[:] = tally_before
        first = first if len(records.tally) else replicate
        del state, warren, extras


def _allocate(world: World, plan: Plan, room: Integers) -> tuple[State, Warren]:
    room = (room + PACK - 1) // PACK * PACK
    fields, regimes, slots = len(room), len(world.table), 4 * int(room.sum())
    levels = int(np.bitwise_or.reduce(plan.saves)).bit_length()
    # Births that change by month would refill a litter table for every strategy.
    by_month = world.options is not None and len(world.options.factors) and len(plan.order) > 1
    tables = (_MONTHS_OF_TABLES if by_month else 1, regimes)
    state = State(
        counts=np.zeros((fields, 4)),
        saved_counts=np.zeros((levels, fields, 4)),
        saved_keys=np.empty((levels, min(slots, int(plan.max_females))), dtype=np.uint64),
        stopped=np.zeros(3, dtype=np.int64),
    )
    warren = Warren(
        keys=_scratch("keys", slots),
        field_start=4 * (np.cumsum(room) - room),
        room=room,
        swapped=np.zeros(fields, dtype=np.int64),
        draws=_scratch("draws", 2 * int(room.max())),
        litter_tables=np.empty((*tables, LITTER_TABLE_LENGTH), dtype=np.uint64),
        litter_means=np.full(tables, -1.0),
    )
    return state, warren


def _scratch(name: str, length: int) -> Keys:
    """Starts on a cache line, so that no vector of keys straddles two.

    Each thread keeps it for its next chunk, since the system must clear fresh memory.
    """
    keys: Keys | None = vars(_kept).pop(name, None)
    if keys is None or len(keys) < length + PACK:
        keys = np.empty(length + PACK, dtype=np.uint64)
    if keys.nbytes <= _MOST_KEPT_BYTES:
        setattr(_kept, name, keys)
    return keys[-(keys.ctypes.data // keys.itemsize) % PACK :][:length]


def _extras(warren: Warren, movement: Movement, shyness: Shyness | None, log: LifeLog) -> Extras:
    slots = len(warren.keys)
    movers = slots // 2 if movement.chance else 0
    return Extras(
        movement,
        shyness or Shyness(share=0.0, avoidance=0.0, inheritance=0.0),
        log,
        is_shy=np.zeros(slots if shyness else 0, dtype=np.bool_),
        newborn_is_shy=np.zeros(len(warren.draws) if shyness else 0, dtype=np.bool_),
        survivors=np.zeros(4),
        stage_ends=np.zeros(4, dtype=np.int64),
        ways=empty_ways(movement),
        mover_keys=np.empty(movers, dtype=np.uint64),
        mover_is_shy=np.zeros(slots // 2 if shyness else 0, dtype=np.bool_),
        mover_tickets=np.zeros(movers, dtype=np.uint64),
        next_places=np.zeros(4 * len(warren.room), dtype=np.uint64),
    )
