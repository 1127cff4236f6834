"""`noise`, on 1 ha, where rare crashes give long tails, and on 10 ha, where extinction is rare."""

from collections.abc import Iterator

import pandas as pd

from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.compiled import Integers
from abm.model.scenario.support import as_matrix
from abm.studies.common.few_replicates import FOR_VARIANCES
from abm.studies.noise import study as noise
from abm.studies.noise.variance_parts import split
from validation.coverage.pools import BATCH, Estimates, in_columns, resampled, site
from validation.coverage.tally import Coverage

POOL, STRATEGIES, AREAS = 10_000, ("none", "Feb", "Feb,Nov"), (1, 2, 5, 10)
_PARTS = {
    "gap": "mean gap",
    "extinct_share": "share extinct",
    "from_extinct": "gap from the extinct",
    "from_alive": "gap from the rest",
}


def _pool(area_ha: float, engine: str) -> Arrays:
    scenario = site(STRATEGIES, area_ha, {"run.replicates": POOL, "run.engine": "cohort"})
    scenario = as_matrix(scenario) if engine == "matrix" else scenario
    arrays = noise.Nested(Simulation(scenario, monthly=True), 1, 4).gather(BATCH)
    return arrays | {"density": arrays["density"][:, :, 60]}


def measure(trials: int) -> Iterator[Coverage]:
    pools = {area: _pool(area, "cohort") for area in AREAS}
    matrix = _pool(1, "matrix")["run_pv"]

    def estimates(chosen: Integers) -> Estimates:
        for index, name in enumerate(STRATEGIES):
            gaps = []
            for area, pool in pools.items():
                runs = (each[chosen, :, index] for each in (pool["run_pv"], matrix, pool["died"]))
                gap, case = noise.gap_columns(*runs, margin=0.02), f"{name}, {area} ha"
                gaps.append({"strategy": name, "area_ha": area, **gap})
                if area not in (AREAS[0], AREAS[-1]):
                    continue
                for column, kind in _PARTS.items():
                    yield f"`noise`: {kind}", case, in_columns(gap, column)
                for part, columns in split(pool["pv"][chosen, index], 1, 4).items():
                    yield f"`noise`: variance from {part}", case, in_columns(columns, "variance")
                    yield "`noise`: its share", f"{part}, {case}", in_columns(columns, "share")
                columns = split(pool["density"][chosen, index], 1, 4)["chance"]
                yield "`noise`: share of density at 5 years", case, in_columns(columns, "share")
            needed = noise.good_enough(pd.DataFrame(gaps), 0.02).iloc[0]
            yield "`noise`: area needed", name, in_columns(dict(needed), "above_ha")

    yield from resampled(estimates, POOL, FOR_VARIANCES, trials // 2 + 1)
