"""Where does the matrix model fail, among all calendars of up to so many months?

Among thousands of gaps some look wide by chance. So the map's intervals hold for all its rows at
once, and the widest gaps are estimated again on replicates that played no part in picking them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.engines.simulation import Outcome, Simulation
from abm.model.accounts import present_value
from abm.model.chance.draws import Draws
from abm.model.compiled import Floats, Integers
from abm.model.scenario.policy import parse_policy
from abm.model.scenario.root import Scenario
from abm.model.scenario.support import as_matrix
from abm.stats.intervals import wilson
from abm.studies.common.blocks import Blocks
from abm.studies.common.calendars import FRESH, as_strategies
from abm.studies.common.replicates import replicate_count
from abm.studies.compare.best import behaviour_best_row, best_row
from abm.studies.compare.measures import (
    ARRAY_OF,
    Measure,
    Models,
    from_months,
    gaps_table,
    measured,
)
from abm.studies.compare.runs import label_of, without_behaviours

_WORST = 4  # calendars on each area, besides the one whose gap is widest as a share
_BLOCK_BYTES = 32e6
_CHUNK_SECONDS = 0.5  # at most: the estimate ignores that extinct populations cost nothing


def _values_and_extinct(
    measure: Measure, site: Scenario, draws: Draws, outcome: Outcome
) -> tuple[Floats, Integers]:
    extinct = (outcome.final_females == 0).sum(axis=0)
    if measure == "shillings":
        return present_value(site, draws, outcome.census), extinct
    return from_months(site, outcome)[ARRAY_OF[measure]], extinct


@dataclass(frozen=True)
class CalendarMap:
    measure: Measure
    margin: float
    batch: Batch
    agent: type | None

    def tables(self, sites: Sequence[Scenario], names: Sequence[str]) -> dict[str, pd.DataFrame]:
        """The matrix model runs once. Whole rats are held for one area at a time."""
        count = replicate_count(sites[0])
        matrix = self._run(as_matrix(sites[0]), names, range(count))
        by_area = [self._on_area(site, sites, names, matrix) for site in sites]
        return {
            name: pd.concat([tables[name] for tables in by_area], ignore_index=True)
            for name in by_area[0]
        }

    def _on_area(
        self, site: Scenario, sites: Sequence[Scenario], names: Sequence[str], matrix: Arrays
    ) -> dict[str, pd.DataFrame]:
        area, count = site.area_ha, replicate_count(site)
        on_area = measured(self.measure, matrix, area / sites[0].area_ha)
        models, extinct = self._beside(on_area, site, names, range(count))
        table = gaps_table(names, area, self.measure, models, self.margin, len(names) * len(sites))
        table.insert(1, "months", [12 - parse_policy(name).months.count(None) for name in names])
        table["extinct_share"] = extinct / count
        table["extinct_low"], table["extinct_high"] = wilson(extinct, count)
        # In the measure's own unit: a share says little where the matrix model's value is near 0.
        table = table.sort_values("difference", key=abs, ascending=False, kind="stable")
        tables = {"calendars": table, "worst": self._worst_again(site, table)}
        if self.measure == "shillings":
            best = best_row(names, area, models.matrix, models.whole)
            tables["best_calendar"] = pd.DataFrame([best])
            if models.plain is not None:
                best = behaviour_best_row(names, area, models.plain, models.whole)
                tables["behaviour_best_calendar"] = pd.DataFrame([best])
        return tables

    def _worst_again(self, site: Scenario, widest_first: pd.DataFrame) -> pd.DataFrame:
        as_share = widest_first["strategy"].iloc[widest_first["gap"].abs().argmax()]
        names = list(dict.fromkeys([*widest_first["strategy"].head(_WORST), as_share]))
        fresh = range(FRESH, FRESH + replicate_count(site))
        matrix = measured(self.measure, self._run(as_matrix(site), names, fresh))
        models, _ = self._beside(matrix, site, names, fresh)
        table = gaps_table(names, site.area_ha, self.measure, models, self.margin)
        return table.assign(is_widest_share=table["strategy"] == as_share)

    def _beside(
        self, matrix: Floats, site: Scenario, names: Sequence[str], replicates: range
    ) -> tuple[Models, Integers]:
        """Whole rats beside the matrix model, and how many of their populations end extinct."""
        whole, plain = self._run(site, names, replicates), None
        if site.behaviours:
            arrays = self._run(without_behaviours(site, self.agent), names, replicates)
            plain = measured(self.measure, arrays)
        return Models(matrix, measured(self.measure, whole), plain), whole["extinct"]

    def _run(self, site: Scenario, names: Sequence[str], replicates: range) -> Arrays:
        def block(some: Sequence[str]) -> Simulation:
            agent = None if site.run.engine == "matrix" else self.agent
            monthly = self.measure != "shillings"
            return Simulation(site, as_strategies(some), monthly=monthly, agent=agent)

        step = max(int(_BLOCK_BYTES / block(names[:1]).replicate_bytes), 1)
        parts = [block(names[start : start + step]) for start in range(0, len(names), step)]
        blocks = Blocks(parts, partial(_values_and_extinct, self.measure))
        seconds = blocks.replicate_seconds
        size = min(_CHUNK_SECONDS / seconds, _BLOCK_BYTES / parts[0].replicate_bytes)
        label = f"{len(names):,} calendars, {label_of(site)}"
        values, extinct = blocks.gather(label, names, replicates, size, self.batch)
        return {ARRAY_OF[self.measure]: values, "extinct": extinct}
