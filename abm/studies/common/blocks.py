"""Thousands of strategies on the same replicates, a block at a time to keep records small."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.engines.simulation import Outcome, Simulation
from abm.model.chance.draws import Draws, draw
from abm.model.compiled import Floats
from abm.model.scenario.root import Scenario


@dataclass(frozen=True)
class Blocks:
    """`read` takes from an outcome a value by replicate and strategy, and sums by strategy."""

    simulations: Sequence[Simulation]
    read: Callable[[Scenario, Draws, Outcome], tuple[Floats, Any]]

    @property
    def replicate_seconds(self) -> float:
        return sum(each.replicate_seconds for each in self.simulations)

    def __call__(self, replicates: range) -> Arrays:
        scenario = self.simulations[0].scenario
        # Once it has freed a block this large, glibc stops handing the accounts' scratch memory
        # back to the system after every chunk, which took an eighth of a search.
        np.empty(30_000_000, dtype=np.uint8)
        draws = draw(scenario, replicates)
        parts = [self.read(scenario, draws, simulation(draws)) for simulation in self.simulations]
        values, sums = zip(*parts, strict=True)
        return {"values": np.hstack(values), "sums": np.hstack(sums)}

    def gather(
        self, label: str, names: Sequence[str], replicates: range, chunk_size: float, batch: Batch
    ) -> tuple[Floats, Any]:
        """The values, and the sums over all replicates. `names` are those of the strategies."""
        size, is_compiled = int(np.clip(chunk_size, 1, 250)), self.simulations[0].is_compiled
        cost = Workload(size, self.replicate_seconds, is_compiled)
        entrants = hashlib.sha256("\n".join(names).encode()).hexdigest()
        values, sums, done = np.empty((len(replicates), len(names))), np.array(0), 0
        for arrays in batch.chunks(f"{label}\n{entrants}", self, replicates, cost):
            values[done : done + len(arrays["values"])] = arrays["values"]
            done, sums = done + len(arrays["values"]), sums + arrays["sums"]
        return values, sums
