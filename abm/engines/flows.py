"""What an engine reports of one field's month, and the counts that follow from it."""

from typing import NamedTuple

from abm.model.compiled import Floats, rule
from abm.model.life_cycle import IMMIGRANT_STAGE, LIFE_CYCLE, NEWBORN_STAGE


class Flows(NamedTuple):
    births: float
    survivors: tuple[float, float, float, float]  # by the stage that they began the month in
    matured: float
    immigrants: float


@rule
def apply_flows(counts: Floats, flows: Flows) -> None:
    for stage in range(4):
        counts[stage] = -0.0  # adding to this costs compiled code nothing
    counts[NEWBORN_STAGE] += flows.births
    for stage in range(4):
        row = LIFE_CYCLE[stage]
        if row.must_mature:
            counts[stage] += flows.survivors[stage] - flows.matured
            counts[row.next_stage] += flows.matured
        else:
            counts[row.next_stage] += flows.survivors[stage]
    counts[IMMIGRANT_STAGE] += flows.immigrants
