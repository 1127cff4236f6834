"""The compiled loop's plan and state: founding a population, and saving it for other strategies.

`counts` holds females by field and stage: per ha in the matrix model, else whole rats.
A strategy starts from a saved state: the end of burn-in, or the last month of the first year
that it shares with the strategy before it.
"""

from typing import NamedTuple

import numpy as np

from abm.engines.extras import Extras
from abm.engines.individual.general_path import register_newcomers
from abm.engines.individual.warren import Warren, add_group, copy_words, has_room, span
from abm.engines.life_log import FOUNDED
from abm.engines.records import females_in
from abm.model import fates
from abm.model.compiled import Floats, Integers, Keys, rule
from abm.model.environment import World

MATRIX, COHORTS, INDIVIDUALS = range(3)
DONE, OUT_OF_ROOM, OVER_LIMIT = range(3)
AT_REPLICATE, AT_MONTH, AT_FIELD = range(3)


class Plan(NamedTuple):
    engine: int
    burn_in_engine: int
    max_females: float
    order: Integers  # position -> strategy
    shared_months: Integers  # position; months of control shared with the position before
    saves: Integers  # position; a bit for each month of control whose state a later one needs


class State(NamedTuple):
    counts: Floats  # field, stage
    saved_counts: Floats  # month of control, field, stage
    saved_records: Keys  # month of control, word, rat
    stopped: Integers  # where the loop gave up; see AT_REPLICATE


@rule
def make_whole(
    world: World,
    plan: Plan,
    state: State,
    warren: Warren,
    extras: Extras | None,
    replicate: int,
    month: int,
) -> int:
    """Round densities to whole rats, halves to even."""
    state.stopped[AT_MONTH] = month
    females = 0.0
    for field in range(len(world.area_ha)):
        for stage in range(4):
            state.counts[field, stage] = np.rint(state.counts[field, stage] * world.area_ha[field])
            females += state.counts[field, stage]
    if females > plan.max_females:
        return OVER_LIMIT
    if plan.engine == INDIVIDUALS:
        for field in range(len(world.area_ha)):
            if not has_room(warren, field, females_in(state.counts[field])):
                state.stopped[AT_FIELD] = field
                return OUT_OF_ROOM
            for stage in range(4):
                group = fates.founders_key(world.rat_keys[replicate], field, stage)
                founders = int(state.counts[field, stage])
                add_group(warren.keys[span(warren, field, stage)], 0, group, founders)
                if extras is not None:
                    register_newcomers(warren, extras, field, stage, 0, founders, month, FOUNDED)
    return DONE


@rule
def copy_state(state: State, warren: Warren, engine: int, level: int, saving: bool) -> None:
    """Save the state of a month of control, or restore it."""
    packed = 0
    for field in range(len(state.counts)):
        for stage in range(4):
            if saving:
                state.saved_counts[level, field, stage] = state.counts[field, stage]
            else:
                state.counts[field, stage] = state.saved_counts[level, field, stage]
            if engine == INDIVIDUALS:
                start, count = span(warren, field, stage).start, int(state.counts[field, stage])
                for word in range(len(warren.records)):
                    live, saved = warren.records[word], state.saved_records[level, word]
                    if saving:
                        copy_words(live, start, saved, packed, count)
                    else:
                        copy_words(saved, packed, live, start, count)
                packed += count
