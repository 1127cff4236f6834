"""The month of one rat after another, for bait shyness and life histories."""

from typing import NamedTuple

import numpy as np

from abm.engines import life_log
from abm.engines.extras import Extras
from abm.engines.flows import Flows
from abm.engines.individual.warren import NO_ROOM, Warren, has_room, ready_litter_table, span
from abm.engines.life_log import note
from abm.model import fates
from abm.model.chance.streams import Key
from abm.model.compiled import Floats, Keys, rule, subroutine, with_methods
from abm.model.environment import Rates
from abm.model.life_cycle import ADULT, DEAD, MATURING_STAGE, NEWBORN_STAGE, live_month


@rule
def needs_each_rat(extras: Extras) -> bool:
    return len(extras.is_shy) > 0 or len(extras.log.entries) > 0


@rule
def count_shy(warren: Warren, extras: Extras, field: int, stage: int, counts: Floats) -> float:
    shy, start = 0, span(warren, field, stage).start
    if len(extras.is_shy):
        for rat in range(int(counts[stage])):
            shy += extras.is_shy[start + rat]
    return float(shy)


@subroutine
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


@with_methods
class _Rat(NamedTuple):
    draw: Key
    survival: float
    rates: Rates
    litter_table: Keys
    litter: Keys  # one number, which `_give_birth` sets

    def _give_birth(self) -> None:
        if fates.is_pregnant(self.draw, fates.threshold(self.rates.pregnancy)):
            self.litter[0] = fates.litter_size(self.draw, self.litter_table)

    def survives(self) -> bool:
        return bool(fates.survives(self.draw, fates.threshold(self.survival)))

    def matures(self) -> bool:
        return bool(fates.matures(self.draw, fates.threshold(self.rates.maturation)))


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
    """Oldest stage first. Newborns wait in the scratch arrays until the nestlings have moved up."""
    table = warren.litter_tables[ready_litter_table(warren, rates, month)]
    salt, litter, ends = fates.month_salt(month), warren.draws[-1:], extras.stage_ends
    survivors, born, matured = extras.survivors, 0, 0
    for stage in range(ADULT, -1, -1):
        start, survivors[stage], ends[stage] = span(warren, field, stage).start, 0, 0
        for place in range(start, start + int(counts[stage])):
            key, litter[0] = warren.keys[place], 0
            draw = fates.monthly_draw(key, salt)
            is_shy = len(extras.is_shy) > 0 and extras.is_shy[place]
            survival = fates.own_survival(rates, stage, extras.shyness.avoidance if is_shy else 0.0)
            next_stage = live_month(_Rat(draw, survival, rates, table, litter), stage)
            if not has_room(warren, field, born + litter[0]):
                return Flows(NO_ROOM, (0.0, 0.0, 0.0, 0.0), 0.0, 0.0)
            for order in range(np.int64(litter[0])):
                daughter = warren.draws[born] = fates.daughter_key(draw, order)
                note(extras.log, month + 1, field, life_log.BORN, daughter, key)
                if len(extras.is_shy):
                    extras.newborn_is_shy[born] = fates.is_born_shy(
                        daughter, is_shy, extras.shyness
                    )
                born += 1
            if next_stage == DEAD:
                note(extras.log, month + 1, field, life_log.DIED, key, np.uint64(rates.poisoned))
                continue
            if stage == MATURING_STAGE and next_stage != stage:
                note(extras.log, month + 1, field, life_log.MATURED, key, np.uint64(0))
                matured += 1
            new_place = span(warren, field, next_stage).start + ends[next_stage]
            warren.keys[new_place] = key
            if len(extras.is_shy):
                extras.is_shy[new_place] = is_shy
            survivors[stage] += 1
            ends[next_stage] += 1
    nest = span(warren, field, NEWBORN_STAGE).start
    for rat in range(born):
        warren.keys[nest + rat] = warren.draws[rat]
        if len(extras.is_shy):
            extras.is_shy[nest + rat] = extras.newborn_is_shy[rat]
    by_stage = survivors[0], survivors[1], survivors[2], survivors[3]
    return Flows(float(born), by_stage, float(matured), immigrants)
