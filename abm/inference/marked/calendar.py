"""The model's months, laid over the dates of a trapping record."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from abm.inference.marked.histories import dated_times
from abm.inference.projection import real_where_known
from abm.model.chance.draws import Draws, draw
from abm.model.chance.rate_draws import draw_rates
from abm.model.compiled import Floats
from abm.model.months import Timeline
from abm.model.scenario.root import Scenario

_BURN_IN = 120  # months of the matrix model before the first session


@dataclass(frozen=True)
class Calendar:
    month_zero: int  # dated
    timeline: Timeline
    times: Floats  # of each session, in months from month 0

    @classmethod
    def of(cls, sessions: pd.DataFrame) -> Self:
        dated = dated_times(sessions)
        zero = int(dated.min()) - _BURN_IN
        return cls(zero, Timeline(zero % 12, _BURN_IN, int(dated.max()) - zero + 2), dated - zero)

    def draws(self, scenario: Scenario, replicates: range) -> Draws:
        """With the rain that really fell where the scenario has it, and drawn rain elsewhere."""
        rain = scenario.rain.model_copy(update={"draw": "months"})
        drawn = draw(scenario.model_copy(update={"rain": rain}), replicates, timeline=self.timeline)
        series = real_where_known(rain, drawn.rain, self.month_zero)
        rates = draw_rates(scenario, self.timeline, np.array(replicates), series)
        return replace(drawn, rain=series, rates=rates)
