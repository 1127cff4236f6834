"""The individual engine's slower path: for pregnancy, bait shyness and life histories.

With those off it gives the same rats as `step_individuals`.
"""

import numpy as np

from abm.engines import life_log
from abm.engines.extras import Extras
from abm.engines.flows import Flows
from abm.engines.individual.fast_path import Warren, has_room, ready_litter_table, span
from abm.engines.life_log import note
from abm.model import fates
from abm.model.compiled import Floats, rule, subroutine
from abm.model.environment import ADULT, NESTLING, SUBADULT, WEANLING, Rates


@rule
def needs_each_rat(extras: Extras, rates: Rates) -> bool:
    return rates.pregnancy < 1 or len(extras.is_shy) > 0 or len(extras.log.entries) > 0


@rule
def count_shy(warren: Warren, extras: Extras, field: int, stage: int, counts: Floats) -> float:
    shy, start = 0, span(warren, field, stage).start
    if len(extras.is_shy):
        for rat in range(int(counts[stage])):
            shy += extras.is_shy[start + rat]
    return float(shy)


@subroutine
def welcome(
    warren: Warren,
    extras: Extras,
    field: int,
    stage: int,
    first: int,
    count: int,
    month: int,
    kind: int,
) -> None:
    """Log the rats that have just been added to a stage, and say which are shy."""
    start = span(warren, field, stage).start + first
    if len(extras.log.entries) or len(extras.is_shy):
        for place in range(start, start + count):
            note(extras.log, month, field, kind, warren.keys[place], np.uint64(stage))
            if len(extras.is_shy):
                extras.is_shy[place] = fates.is_shy_by_chance(warren.keys[place], extras.shyness)


@subroutine
def assign_shyness(warren: Warren, extras: Extras, counts: Floats) -> None:
    for field in range(len(counts)):
        for stage in range(4):
            start = span(warren, field, stage).start
            for place in range(start, start + int(counts[field, stage])):
                extras.is_shy[place] = fates.is_shy_by_chance(warren.keys[place], extras.shyness)


@subroutine
def step_each_rat(
    warren: Warren,
    extras: Extras,
    field: int,
    counts: Floats,
    rates: Rates,
    month: int,
    immigrants: float,
) -> Flows:
    """Newborns wait in the scratch arrays until the nestlings have moved up."""
    births = _bear(warren, extras, field, int(counts[ADULT]), rates, month)
    if births < 0:
        return Flows(-1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    old, _ = _age(warren, extras, field, ADULT, counts, rates, month, 0, 0)
    stayed, grown = _age(warren, extras, field, SUBADULT, counts, rates, month, 0, old)
    _, young = _age(warren, extras, field, WEANLING, counts, rates, month, 0, stayed)
    _, weaned = _age(warren, extras, field, NESTLING, counts, rates, month, 0, 0)
    nest = span(warren, field, NESTLING).start
    for rat in range(births):
        warren.keys[nest + rat] = warren.draws[rat]
        if len(extras.is_shy):
            extras.is_shy[nest + rat] = extras.newborn_is_shy[rat]
    matured = float(grown - old)
    return Flows(
        float(births),
        float(weaned),
        float(young - stayed),
        stayed + matured,
        matured,
        float(old),
        immigrants,
    )


@rule
def _bear(warren: Warren, extras: Extras, field: int, adults: int, rates: Rates, month: int) -> int:
    table = warren.litter_tables[ready_litter_table(warren, rates, month)]
    salt, pregnancy = fates.month_salt(month), fates.threshold(rates.pregnancy)
    born, start = 0, span(warren, field, ADULT).start
    for place in range(start, start + adults):
        draw = fates.monthly_draw(warren.keys[place], salt)
        if not fates.is_pregnant(draw, pregnancy):
            continue
        size = int(np.int64(fates.litter_size(draw, table)))
        if not has_room(warren, field, born + size):
            return -1
        for order in range(size):
            daughter = warren.draws[born] = fates.daughter_key(draw, order)
            note(extras.log, month + 1, field, life_log.BORN, daughter, warren.keys[place])
            if len(extras.is_shy):
                is_shy = fates.is_born_shy(daughter, extras.is_shy[place], extras.shyness)
                extras.newborn_is_shy[born] = is_shy
            born += 1
    return born


@subroutine
def _age(
    warren: Warren,
    extras: Extras,
    field: int,
    stage: int,
    counts: Floats,
    rates: Rates,
    month: int,
    stayed: int,
    advanced: int,
) -> tuple[int, int]:
    """Survivors are appended to their stage or the next. Returns the new lengths of both."""
    salt, start = fates.month_salt(month), span(warren, field, stage).start
    next_start = span(warren, field, stage + 1).start
    for place in range(start, start + int(counts[stage])):
        key = warren.keys[place]
        draw = fates.monthly_draw(key, salt)
        is_shy = len(extras.is_shy) > 0 and extras.is_shy[place]
        if not fates.survives(draw, fates.threshold(fates.survival_of(rates, stage, is_shy))):
            note(extras.log, month + 1, field, life_log.DIED, key, np.uint64(rates.poisoned))
            continue
        matured = stage == SUBADULT and fates.matures(draw, fates.threshold(rates.maturation))
        if matured:
            note(extras.log, month + 1, field, life_log.MATURED, key, np.uint64(0))
        if matured or stage < SUBADULT:
            new_place = next_start + advanced
            advanced += 1
        else:
            new_place = start + stayed
            stayed += 1
        warren.keys[new_place] = key
        if len(extras.is_shy):
            extras.is_shy[new_place] = is_shy
    return stayed, advanced
