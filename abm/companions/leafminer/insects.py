"""Whole insects on a plot: Poisson offspring and binomial survival."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from abm.batch.runner import Workload
from abm.batch.store import Arrays
from abm.companions.leafminer.breeding import breed
from abm.companions.leafminer.programme import Rule
from abm.model.chance.streams import (
    FOUNDING_INSECTS,
    INSECT_GENERATIONS,
    derive,
    replicate_keys,
    uniform,
)
from abm.model.compiled import Floats

# Spray by the rule, on each generation's count; or keep the best deterministic schedule.
POLICIES = ("rule", "schedule")
WORKLOAD = Workload(chunk_size=20_000, replicate_seconds=3e-6)


@dataclass(frozen=True)
class Plots:
    """A batch task. Its arrays are by replicate and policy; the policies share their draws."""

    rule: Rule
    area_ha: float
    seed: int

    def __call__(self, replicates: range) -> Arrays:
        seasons = [self._season(replicates, policy) for policy in POLICIES]
        densities, sprayed = zip(*seasons, strict=True)
        return {"final_density": np.stack(densities, axis=1), "sprayed": np.stack(sprayed, axis=1)}

    def _season(self, replicates: range, policy: str) -> tuple[Floats, Any]:
        season, schedule = self.rule.season, self.rule.best_plan().schedule
        # Rounding at random keeps the mean where the plot holds a fraction of an insect.
        rounding = uniform(replicate_keys(self.seed, FOUNDING_INSECTS, replicates))
        insects = np.floor(season.initial_density * self.area_ha + rounding)
        keys = replicate_keys(self.seed, INSECT_GENERATIONS, replicates)
        sprayed = np.zeros((len(replicates), season.generations + 1), dtype=bool)
        for generation in range(1, season.generations + 1):
            before = sprayed[:, generation - 1]
            if policy == "rule":
                sprayed[:, generation] = self._decide(generation, before, insects / self.area_ha)
            else:
                sprayed[:, generation] = schedule[generation - 1]
            survival = np.where(before, season.survival(True), season.survival(False))
            escape = 1 - season.efficacy * sprayed[:, generation]
            with np.errstate(over="ignore"):
                breed(derive(keys, generation), insects, season.multiplication, survival, escape)
        return insects / self.area_ha, sprayed[:, 1:]

    def _decide(self, generation: int, before: Any, density: Floats) -> Any:
        spray = np.zeros_like(before)
        for state in (False, True):
            for above, up_to in self.rule.spray_ranges(generation, state):
                spray |= (before == state) & (above < density) & (density <= up_to)
        return spray
