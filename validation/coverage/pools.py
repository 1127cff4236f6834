"""Trials drawn from one large pool of replicates, whose own value is then the exact truth."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

import abm
from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.compiled import Integers
from abm.stats.intervals import Estimate
from abm.studies.common.replicates import PresentValues
from validation.coverage.tally import Coverage, holds, tally

BATCH = Batch(jobs=1)
# From the chosen replicates: each kind of interval, in each case.
Estimates = Iterator[tuple[str, str, Estimate]]


def site(
    strategies: Sequence[str], area_ha: float, settings: Mapping[str, Any] | None = None
) -> abm.Scenario:
    given = {"strategies": list(strategies), "run.area_ha": area_ha}
    return abm.load_scenario(None, given | dict(settings or {}))


def simulated(scenario: abm.Scenario, count: int) -> Arrays:
    simulation = Simulation(scenario)
    return BATCH.gather("pool", PresentValues(simulation), range(count), simulation)


def in_columns(columns: Mapping[str, float], name: str) -> Estimate:
    return Estimate(columns[name], columns[f"{name}_low"], columns[f"{name}_high"])


def samples(pool: int, size: int, trials: int) -> Iterator[Integers]:
    random = np.random.default_rng(1)
    return (random.integers(pool, size=size) for _ in range(trials))


def resampled(
    estimates: Callable[[Integers], Estimates], pool: int, size: int, trials: int, enough: int = 0
) -> Iterator[Coverage]:
    """For each kind, the case that is covered least. Below `enough`, the output warns."""
    truths = {(kind, case): found.value for kind, case, found in estimates(np.arange(pool))}
    held: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for chosen in samples(pool, size, trials):
        for kind, case, found in estimates(chosen):
            held[kind][case].append(holds(found, truths[kind, case]))
    for kind, cases in held.items():
        worst = min(cases, key=lambda case: float(np.mean(cases[case])))
        label = f"{kind} ({worst})" if len(cases) > 1 else kind
        yield tally(label, f"{size:,} replicates", cases[worst], promised=size >= enough)
