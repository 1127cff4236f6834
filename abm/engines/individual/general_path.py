"""The month of rats that have ages and traits, a block at a time.

The block is copied to the bench, where a compiled behaviour takes each rat through
`life_cycle.live_month`. The survivors are then packed into the arrays of their next stages.
"""

import numpy as np

from abm.engines import life_log, tally
from abm.engines.extras import Extras
from abm.engines.flows import Flows
from abm.engines.individual.bench import (
    ARRIVE,
    BE_BORN,
    BLOCK,
    LITTER,
    LIVE,
    MATURATION,
    MOTHER,
    NEXT_STAGE,
    NO_MONTH,
    RECORDS,
    SURVIVAL,
    Bench,
    Task,
    call_behaviour,
)
from abm.engines.individual.vectors import LANES, PACK, pack, write_daughters
from abm.engines.individual.warren import (
    NO_ROOM,
    Warren,
    copy_words,
    has_room,
    ready_litter_table,
    span,
    whole_blocks,
)
from abm.engines.life_log import note
from abm.model import fates
from abm.model.behaviours.ages import age_on_arrival
from abm.model.behaviours.base import month_seen
from abm.model.behaviours.record import BIRTH_WORD, KEY_WORD
from abm.model.compiled import Floats, rule
from abm.model.environment import Rates, World, density_of
from abm.model.life_cycle import (
    ADULT,
    DEAD,
    LIFE_CYCLE,
    MATURING_STAGE,
    NESTLING,
    NEWBORN_STAGE,
    SUBADULT,
    WEANLING,
    survival_of,
)

# Each stage finds the next one's array free, but for the matured, who wait behind the adults.
_ORDER = (SUBADULT, WEANLING, NESTLING, ADULT)


@rule
def step_each_rat(
    world: World,
    warren: Warren,
    extras: Extras,
    replicate: int,
    field: int,
    counts: Floats,
    rates: Rates,
    month: int,
    immigrants: float,
) -> Flows:
    """One month in place. Births are NO_ROOM if the field lacks room."""
    bench, matured = extras.bench, 0.0
    ends, survivors = bench.ends, bench.survivors
    density = density_of(world, counts, world.area_ha[field])
    for stage in range(4):
        ends[stage], survivors[stage] = int(counts[stage]), 0.0
    for stage in _ORDER:
        seen = month_seen(world, replicate, month, density, rates, stage)
        present, ends[stage] = ends[stage], 0
        for first in range(0, present, BLOCK):
            size = min(BLOCK, present - first)
            acting = max(min(size, int(counts[stage]) - first), 0)
            task = Task(LIVE, acting, stage, field, month, seen, survival_of(rates, stage))
            _take_out(warren, bench, span(warren, field, stage).start + first, size)
            call_behaviour(bench.behaviour, task, bench.rows, bench.parameters)
            _take_notes(extras, task, rates)
            stayed, advanced = _put_back(warren, bench, task, size)
            survivors[stage] += stayed + advanced
            if stage == MATURING_STAGE:
                matured += advanced
            if LIFE_CYCLE[stage].breeds and not _bear(warren, extras, task, rates):
                return Flows(NO_ROOM, (0.0, 0.0, 0.0, 0.0), 0.0, 0.0)
    by_stage = survivors[NESTLING], survivors[WEANLING], survivors[SUBADULT], survivors[ADULT]
    return Flows(float(ends[NEWBORN_STAGE]), by_stage, matured, immigrants)


@rule
def register_newcomers(
    warren: Warren,
    extras: Extras,
    field: int,
    stage: int,
    first: int,
    count: int,
    month: int,
    kind: int,
) -> None:
    """Give ages and traits to rats whose keys have just been added to a stage, and log them."""
    bench, start = extras.bench, span(warren, field, stage).start + first
    if not bench.behaviour:
        return
    for place in range(start, start + count, BLOCK):
        size = min(BLOCK, start + count - place)
        _fill_blanks(bench, size, month)
        for rat in range(size):
            key = bench.rows[RECORDS + KEY_WORD, rat] = warren.keys[place + rat]
            bench.rows[RECORDS + BIRTH_WORD, rat] -= age_on_arrival(key, stage, bench.staying)
        task = Task(ARRIVE, size, stage, field, month, NO_MONTH, 0.0)
        call_behaviour(bench.behaviour, task, bench.rows, bench.parameters)
        _put_in(warren, bench, place, size)
        if len(extras.log.entries):
            for rat in range(size):
                note(extras.log, month, field, kind, warren.records, place + rat, np.uint64(stage))


@rule
def _take_out(warren: Warren, bench: Bench, place: int, size: int) -> None:
    for word in range(len(warren.records)):
        copy_words(warren.records[word], place, bench.rows[RECORDS + word], 0, size)


@rule
def _put_in(warren: Warren, bench: Bench, place: int, size: int) -> None:
    for word in range(len(warren.records)):
        copy_words(bench.rows[RECORDS + word], 0, warren.records[word], place, size)


@rule
def _fill_blanks(bench: Bench, size: int, birth_month: int) -> None:
    for word in range(BIRTH_WORD, len(bench.blank)):
        row = bench.rows[RECORDS + word]
        value = bench.blank[word] + np.uint64(birth_month if word == BIRTH_WORD else 0)
        for rat in range(whole_blocks(size)):
            row[rat] = value


@rule
def _put_back(warren: Warren, bench: Bench, task: Task, size: int) -> tuple[int, int]:
    """Returns how many of those that acted stay in their stage, and how many advance."""
    stage, row, next_stages = task.stage, LIFE_CYCLE[task.stage], bench.rows[NEXT_STAGE]
    for rat in range(task.rats, whole_blocks(size)):
        next_stages[rat] = np.uint64(stage if rat < size else DEAD)
    stayed = advanced = 0
    if row.must_mature or row.next_stage == stage:
        stayed = _append(warren, bench, task.field, stage, size) - (size - task.rats)
    if row.next_stage != stage:
        advanced = _append(warren, bench, task.field, row.next_stage, size)
    return stayed, advanced


@rule
def _append(warren: Warren, bench: Bench, field: int, stage: int, size: int) -> int:
    """Add those who go on in `stage` to its array. Returns their number."""
    start = end = np.uint64(span(warren, field, stage).start + bench.ends[stage])
    next_stages = bench.rows[NEXT_STAGE]
    for word in range(len(warren.records)):
        end, words, into = start, bench.rows[RECORDS + word], warren.records[word]
        for first in range(0, size, PACK):
            end = pack(words, next_stages, first, np.uint64(stage), into, end)
    added = int(np.int64(end - start))
    bench.ends[stage] += added
    return added


@rule
def _bear(warren: Warren, extras: Extras, task: Task, rates: Rates) -> bool:
    """The daughters of the mothers on the bench. False if the field lacks room."""
    bench, salt = extras.bench, fates.month_salt(task.month_number)
    table = warren.litter_tables[ready_litter_table(warren, rates, task.month_number)]
    mothers, means = bench.rows[RECORDS + len(warren.records) + KEY_WORD], bench.chances[LITTER]
    daughters, mother_of = bench.rows[RECORDS + KEY_WORD], bench.rows[MOTHER]
    pregnancy, waiting = fates.threshold(rates.pregnancy), np.uint64(0)
    for mother in range(task.rats):
        draw = fates.monthly_draw(mothers[mother], salt)
        if rates.pregnancy < 1 and not fates.is_pregnant(draw, pregnancy):
            continue
        if means[mother] == rates.litter:
            size = fates.litter_size(draw, table)
        else:
            size = np.uint64(fates.litter_of_mean(draw, means[mother]))
        if waiting + size > np.uint64(BLOCK - LANES):
            if not _deliver(warren, extras, task, int(np.int64(waiting))):
                return False
            waiting = np.uint64(0)
        for order in range(0, max(int(np.int64(size)), 1), LANES):
            write_daughters(daughters, waiting + np.uint64(order), draw, order)
            for lane in range(LANES):
                mother_of[waiting + np.uint64(order + lane)] = mother
        waiting += size
    return _deliver(warren, extras, task, int(np.int64(waiting)))


@rule
def _deliver(warren: Warren, extras: Extras, task: Task, count: int) -> bool:
    """Give the newborn on the bench their traits, and move them to the nest."""
    bench, field, month = extras.bench, task.field, task.month_number
    if not has_room(warren, field, bench.ends[NEWBORN_STAGE] + count):
        return False
    _fill_blanks(bench, count, month + 1)
    birth = Task(BE_BORN, count, NEWBORN_STAGE, field, month, task.month, 0.0)
    call_behaviour(bench.behaviour, birth, bench.rows, bench.parameters)
    place = span(warren, field, NEWBORN_STAGE).start + bench.ends[NEWBORN_STAGE]
    _put_in(warren, bench, place, count)
    bench.ends[NEWBORN_STAGE] += count
    if len(extras.log.entries):
        for rat in range(count):
            mother = bench.rows[RECORDS + len(warren.records) + KEY_WORD, bench.rows[MOTHER, rat]]
            note(extras.log, month + 1, field, life_log.BORN, warren.records, place + rat, mother)
    return True


@rule
def _take_notes(extras: Extras, task: Task, rates: Rates) -> None:
    """For the one-step check and for life histories, if they are wanted."""
    bench, stage, month = extras.bench, task.stage, task.month_number + 1
    next_stages, chances = bench.rows[NEXT_STAGE], bench.chances
    if len(bench.expected):
        tally.expect_chances(bench.expected, tally.SURVIVAL[stage], chances[SURVIVAL][: task.rats])
        if stage == MATURING_STAGE:  # the dead have a chance of 0
            tally.expect_chances(bench.expected, tally.MATURATION, chances[MATURATION][: task.rats])
        if LIFE_CYCLE[stage].breeds:
            tally.expect_litters(bench.expected, rates.pregnancy, chances[LITTER][: task.rats])
    if len(extras.log.entries):
        records, poisoned = bench.rows[RECORDS:], np.uint64(rates.poisoned)
        for rat in range(task.rats):
            next_stage = np.int64(next_stages[rat])
            if next_stage == DEAD:
                note(extras.log, month, task.field, life_log.DIED, records, rat, poisoned)
            elif stage == MATURING_STAGE and next_stage != stage:
                note(extras.log, month, task.field, life_log.MATURED, records, rat, np.uint64(0))
