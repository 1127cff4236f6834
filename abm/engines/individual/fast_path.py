"""`life_cycle.live_month` for a whole field of plain rats at once. It gives the same rats.

Draws are made in loops of their own, which vectorise. Survivors are then packed without branches.
"""

import numpy as np

from abm.engines.flows import Flows
from abm.engines.individual.vectors import LANES, PACK, pack, part, write_daughters
from abm.engines.individual.warren import (
    NO_ROOM,
    SLACK,
    Warren,
    ready_litter_table,
    span,
    whole_blocks,
)
from abm.model import fates
from abm.model.chance.streams import Key
from abm.model.compiled import Floats, Keys, rule
from abm.model.environment import Rates
from abm.model.life_cycle import ADULT, NESTLING, SUBADULT, WEANLING

_CHOSEN, _MATURES = np.uint64(1), np.uint64(2)  # marks; the rest have 0


@rule
def _keep_survivors(
    keys: Keys, count: int, salt: Key, chance: float, marks: Keys, into: Keys, at: Key
) -> Key:
    survival = fates.threshold(chance)
    for rat in range(whole_blocks(count)):
        lives = fates.survives(fates.monthly_draw(keys[rat], salt), survival)
        marks[rat] = np.uint64(lives & (rat < count))
    for first in range(0, whole_blocks(count), PACK):
        at = pack(keys, marks, first, _CHOSEN, into, at)
    return at


@rule
def step_individuals(
    warren: Warren, field: int, counts: Floats, rates: Rates, month: int, immigrants: float
) -> Flows:
    """One month in place, oldest stage first. Births are NO_ROOM if the field lacks room."""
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
        old = pack(adults, marks, first, _CHOSEN, adults, old)

    survival = fates.threshold(rates.subadult_survival)
    maturation = fates.threshold(rates.maturation)
    for rat in range(whole_blocks(n_subadults)):
        draw = fates.monthly_draw(subadults[rat], salt)
        lives = np.uint64(fates.survives(draw, survival) & (rat < n_subadults))
        marks[rat] = lives + (lives & np.uint64(fates.matures(draw, maturation)))
    stayed, grown = zero, old
    for first in range(0, whole_blocks(n_subadults), PACK):
        grown = pack(subadults, marks, first, _MATURES, adults, grown)
        stayed = pack(subadults, marks, first, _CHOSEN, subadults, stayed)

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
    mothers = n_adults
    if rates.pregnancy < 1:
        mothers = _keep_pregnant(mothers_draws, n_adults, rates.pregnancy, marks)
    births = _bear(mothers_draws, mothers, table, weanlings)
    warren.swapped[field] ^= 1
    matured = grown - old
    survivors = float(weaned), float(young - stayed), float(stayed + matured), float(old)
    return Flows(births, survivors, float(matured), immigrants)


@rule
def _keep_pregnant(draws: Keys, adults: int, chance: float, marks: Keys) -> int:
    pregnancy, mothers = fates.threshold(chance), np.uint64(0)
    for rat in range(whole_blocks(adults)):
        marks[rat] = np.uint64(fates.is_pregnant(draws[rat], pregnancy) & (rat < adults))
    for first in range(0, whole_blocks(adults), PACK):
        mothers = pack(draws, marks, first, _CHOSEN, draws, mothers)
    return int(np.int64(mothers))


@rule
def _bear(draws: Keys, mothers: int, table: Keys, nestlings: Keys) -> float:
    born, last_place = np.uint64(0), np.uint64(len(nestlings) - SLACK)
    for mother in range(mothers):
        draw = draws[mother]
        size = fates.litter_size(draw, table)
        if born + size > last_place:
            return NO_ROOM
        write_daughters(nestlings, born, draw, 0)
        for order in range(LANES, np.int64(size), LANES):
            write_daughters(nestlings, born + np.uint64(order), draw, order)
        born += size
    return float(born)
