"""A run that starts from a few rats, with no burn-in."""

from dataclasses import dataclass, replace

import numpy as np

from abm.model.chance.draws import Draws, draw
from abm.model.errors import InputError, suggestion
from abm.model.life_cycle import STAGE_NAMES
from abm.model.months import FULL_NAMES, Timeline, parse_month
from abm.model.scenario.rats import STAGES
from abm.model.scenario.root import Scenario
from abm.model.world import has_outside
from abm.views.phrases import counted


@dataclass(frozen=True)
class Founders:
    """Month 0 is the month of their arrival, and the strategy is in force from then on."""

    females: int
    stage: int
    field: int
    timeline: Timeline

    def draws(self, scenario: Scenario, replicates: range) -> Draws:
        fields = scenario.landscape
        per_ha = np.zeros((len(fields), len(STAGES)))
        per_ha[self.field, self.stage] = self.females / fields[self.field].area_ha
        drawn = draw(scenario, replicates, timeline=self.timeline)
        return replace(drawn, start=per_ha.reshape(1, -1))

    def describe(self, scenario: Scenario) -> str:
        fields = scenario.landscape
        place = f" in field '{fields[self.field].name}'" if len(fields) > 1 else ""
        group = counted(self.females, f"{STAGE_NAMES[self.stage]} female")
        return f"{group}{place} on 1 {FULL_NAMES[self.timeline.first_month]}"


def founders_in(
    scenario: Scenario, females: int, month: str | None, stage: str | None, field: str | None
) -> Founders:
    """By default subadults, in the first field, at the start of the cropping year."""
    if scenario.run.engine == "matrix":
        raise InputError("founders: these are whole rats, which the matrix engine does not have.")
    if has_outside(scenario):
        raise InputError(
            'founders: with rats.edge = "open" the fields are never theirs alone. Close the edge.'
        )
    names = [each.name for each in scenario.landscape]
    if field is not None and field not in names:
        raise InputError(f"field: none is named '{field}'. {suggestion(field, names)}")
    arrival = parse_month(month or scenario.crop.harvest_month)
    return Founders(
        females,
        STAGE_NAMES.index(stage or "subadult"),
        names.index(field) if field else 0,
        Timeline(arrival, 0, 12 * scenario.time.years),
    )
