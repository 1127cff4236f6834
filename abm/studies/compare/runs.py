"""One pass over the replicates of a model, which gives all that `compare` needs of it."""

import numpy as np
import pandas as pd

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.chance.draws import draw
from abm.model.scenario.root import Scenario
from abm.studies.common.details import density_under_control
from abm.studies.common.precision import engine_and_area
from abm.studies.common.replicates import labels, names_of, present_values
from abm.studies.compare.measures import Measure, from_months

_BAND_REPLICATES = 500  # enough for a figure


def without_behaviours(site: Scenario, agent: type | None) -> Scenario:
    """Plain rats. Unless they are a subclass, the compiled engine gives Mesa's rats sooner."""
    engine = site.run.engine if agent else "individual"
    return site.with_changes({"behaviours": None, "run.engine": engine})


def label_of(site: Scenario) -> str:
    return engine_and_area(site) + (", with behaviours" if site.behaviours else "")


class Runs:
    """Monthly counts cost time, so they are kept only where a measure or the figure needs them."""

    def __init__(
        self, site: Scenario, measure: Measure, agent: type | None = None, *, tally: bool = False
    ) -> None:
        self.measure, traits = measure, bool(site.behaviours)
        self.brief = Simulation(site, tally=tally, traits=traits, agent=agent)
        self.monthly = Simulation(site, monthly=True, tally=tally, traits=traits, agent=agent)

    def __call__(self, replicates: range) -> Arrays:
        site, in_band = self.brief.scenario, max(_BAND_REPLICATES - replicates.start, 0)
        draws = draw(site, replicates)
        is_monthly = in_band or self.measure != "shillings"
        outcome = (self.monthly if is_monthly else self.brief)(draws)
        arrays = present_values(site, draws, outcome)
        arrays["density"] = density_under_control(site, outcome.monthly[:in_band])
        return arrays if self.measure == "shillings" else arrays | from_months(site, outcome)

    def gather(self, replicates: range, batch: Batch) -> Arrays:
        size = min(self.brief.chunk_size, 2 * self.monthly.chunk_size)
        cost = Workload(size, self.brief.replicate_seconds, self.brief.is_compiled)
        return batch.gather(label_of(self.brief.scenario), self, replicates, cost)


def density_bands(site: Scenario, arrays: Arrays) -> pd.DataFrame:
    low, median, high = np.quantile(arrays["density"], [0.025, 0.5, 0.975], axis=0)
    strategy, month = np.indices(median.shape).reshape(2, -1)
    return pd.DataFrame(
        {
            "strategy": labels(names_of(site), strategy),
            "engine": site.run.engine,
            "area_ha": site.area_ha,
            "month": month + site.timeline.control_start,
            "replicates": len(arrays["density"]),
            "median": median.ravel(),
            "low": low.ravel(),
            "high": high.ravel(),
        }
    )
