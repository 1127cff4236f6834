"""Runs the compiled loop, and finds room for the rats."""

import threading

import numpy as np
from numba.core.errors import NumbaError

from abm.engines import loop
from abm.engines.extras import Extras
from abm.engines.individual import behaviour_compiler
from abm.engines.individual.bench import AGE, BLOCK, FLAG, REAL, RECORDS, WHOLE, Bench
from abm.engines.individual.vectors import PACK
from abm.engines.individual.warren import MIXES_OF_TABLES, MONTHS_OF_TABLES, SLACK, Warren
from abm.engines.limits import MAX_COUNTED_FEMALES, outgrown
from abm.engines.records import Records
from abm.engines.setup import Setup
from abm.engines.state import DONE, INDIVIDUALS, MATRIX, OVER_LIMIT, Plan, State
from abm.engines.tally import nothing_expected
from abm.model.behaviours.record import BIRTH_WORD
from abm.model.compiled import Integers, Keys
from abm.model.environment import World
from abm.model.fates import LITTER_TABLE_LENGTH
from abm.model.movement import empty_ways

_ROOM_PER_HA = 2048  # above the usual peak; memory that no rat touches is never paged in
_MOST_KEPT_BYTES = 100e6
_RECORDED_AS = {bool: FLAG, int: WHOLE, float: REAL}
_kept = threading.local()


def run_compiled(setup: Setup, plan: Plan, records: Records) -> None:
    world, log = setup.world, setup.log
    bench, words = _bench(setup, is_tallied=len(records.tally) > 0), 1
    if setup.follows_each_rat:
        words = setup.rules.words
    room = np.zeros(len(world.area_ha), dtype=np.int64)
    most_room = int(plan.max_females) + 2 * SLACK
    if plan.engine == INDIVIDUALS:
        per_ha = min(_ROOM_PER_HA, plan.max_females / world.area_ha.sum())
        room[:] = np.minimum(per_ha * world.area_ha + 16 * SLACK + 8, most_room)
    first = 0
    while True:
        state, warren = _allocate(world, plan, room, words)
        extras = None if world.options is None else _extras(setup, warren, bench)
        tally_before, log.used[0] = records.tally.copy(), 0
        try:
            status = loop.run_replicates(world, plan, state, warren, extras, records, first)
        except Exception as error:
            if not setup.rules.parts or isinstance(error, MemoryError | SystemError | NumbaError):
                raise
            raise behaviour_compiler.explained(setup.rules, error, bench.rows) from None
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
        records.tally[:], bench.expected[:] = tally_before, 0
        first = first if len(records.tally) else replicate
        del state, warren, extras


def _allocate(world: World, plan: Plan, room: Integers, words: int) -> tuple[State, Warren]:
    room = (room + PACK - 1) // PACK * PACK
    fields, regimes, slots = len(room), len(world.table), 4 * int(room.sum())
    levels = int(np.bitwise_or.reduce(plan.saves)).bit_length()
    # Births that change by month or by control would refill a litter table for every strategy.
    by_month = world.options is not None and len(world.options.factors) and len(plan.order) > 1
    by_control = world.options is not None and len(world.options.controls.births)
    tables = (MONTHS_OF_TABLES if by_month else MIXES_OF_TABLES if by_control else 1, regimes)
    state = State(
        counts=np.zeros((fields, 4)),
        saved_counts=np.zeros((levels, fields, 4)),
        saved_records=np.empty((levels, words, min(slots, int(plan.max_females))), dtype=np.uint64),
        stopped=np.zeros(3, dtype=np.int64),
    )
    rats = _scratch("records", words * slots).reshape(words, slots)
    warren = Warren(
        records=rats,
        keys=rats[0],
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


def _bench(setup: Setup, is_tallied: bool) -> Bench:
    rules, is_used = setup.rules, setup.follows_each_rat
    height = RECORDS + 2 * rules.words
    rows = _scratch("bench", height * BLOCK).reshape(height, BLOCK)
    traits = [(_RECORDED_AS[trait.kind], word, bit) for trait, word, bit in rules.places]
    return Bench(
        behaviour=behaviour_compiler.address_of(rules) if is_used else 0,
        parameters=np.array([value for part in rules.parts for value in part.parameters.values()]),
        rows=rows,
        chances=rows.view(np.float64),
        blank=rules.record(key=0, birth_month=0),
        staying=rules.staying,
        recorded=np.array([(AGE, BIRTH_WORD, 0), *traits], dtype=np.int64),
        ends=np.zeros(4, dtype=np.int64),
        survivors=np.zeros(4),
        expected=nothing_expected()[: None if is_used and is_tallied else 0],
    )


def _extras(setup: Setup, warren: Warren, bench: Bench) -> Extras:
    movers = len(warren.keys) // 2 if setup.movement.chance else 0
    return Extras(
        setup.movement,
        bench,
        setup.log,
        ways=empty_ways(setup.movement),
        mover_records=np.empty((len(warren.records), movers), dtype=np.uint64),
        mover_tickets=np.zeros(movers, dtype=np.uint64),
        next_places=np.zeros(4 * len(warren.room), dtype=np.uint64),
    )
