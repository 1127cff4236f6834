"""`noise`, on 1 ha, where rare crashes give long tails, and on 10 ha, where extinction is rare.

On 10,000 ha, a month's variance from chance can rest on a few runs that changed regime.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.compiled import Floats, Integers
from abm.model.scenario.support import as_matrix
from abm.stats.intervals import Estimate
from abm.studies.common.few_replicates import FOR_VARIANCES
from abm.studies.noise import study as noise
from abm.studies.noise.variance_parts import split
from validation.coverage.pools import BATCH, Estimates, in_columns, resampled, samples, site
from validation.coverage.tally import Coverage, holds, tally

POOL, STRATEGIES, AREAS = 10_000, ("none", "Feb", "Feb,Nov"), (1, 2, 5, 10)
_PARTS = {
    "gap": "mean gap",
    "extinct_share": "share extinct",
    "from_extinct": "gap from the extinct",
    "from_alive": "gap from the rest",
}


def _pool(area_ha: float, engine: str, strategies: Sequence[str] = STRATEGIES) -> Arrays:
    scenario = site(strategies, area_ha, {"run.replicates": POOL, "run.engine": "cohort"})
    scenario = as_matrix(scenario) if engine == "matrix" else scenario
    return noise.Nested(Simulation(scenario, monthly=True), 1, 4).gather(BATCH)


def measure(trials: int) -> Iterator[Coverage]:
    yield from _small_areas(trials // 2 + 1)
    largest = _pool(noise.AREAS[-1], "cohort", noise.STRATEGIES)
    yield from _months(largest["density"], trials // 4 + 1)


def _months(density: Floats, trials: int) -> Iterator[Coverage]:
    """Chance's share in every month of control. The figure's caption warns of the worst."""
    cases = {
        f"{name}, month {month}": density[:, index, month].copy()
        for index, name in enumerate(noise.STRATEGIES)
        for month in range(1, density.shape[2])
    }

    def share(series: Floats) -> Estimate:
        return in_columns(split(series, 1, 4)["chance"], "share")

    held = {}
    for case, series in cases.items():
        truth = share(series).value
        held[case] = [
            holds(share(series[chosen]), truth) for chosen in samples(POOL, FOR_VARIANCES, trials)
        ]
    ranked = sorted(held, key=lambda case: np.mean(held[case]))
    size = f"{FOR_VARIANCES:,} replicates"
    for rank, at in (
        ("median", len(ranked) // 2),
        ("tenth percentile", len(ranked) // 10),
        ("worst", 0),
    ):
        label = f"`noise`: share of density on 10,000 ha, {rank} month ({ranked[at]})"
        yield tally(label, size, held[ranked[at]], promised=rank == "median")


def _small_areas(trials: int) -> Iterator[Coverage]:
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
                columns = split(pool["density"][chosen, index, 60], 1, 4)["chance"]
                yield "`noise`: share of density at 5 years", case, in_columns(columns, "share")
            needed = noise.good_enough(pd.DataFrame(gaps), 0.02).iloc[0]
            yield "`noise`: area needed", name, in_columns(dict(needed), "above_ha")

    yield from resampled(estimates, POOL, FOR_VARIANCES, trials)
