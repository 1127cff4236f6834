"""Runs the matrix model and whole rats side by side, on the same rain."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.accounts import HARVEST, present_value
from abm.model.chance.draws import draw
from abm.model.compiled import Floats
from abm.model.scenario.rats import STAGES
from abm.model.scenario.root import Scenario
from abm.model.scenario.support import as_matrix
from abm.studies.common.replicates import replicate_count
from validation.published.checks import MEDIAN, MODELS, bands

Changes = Mapping[str, Any]
NO_RATS = {f"rats.start.{stage}": 0 for stage in STAGES}
NO_RATS |= {"rats.immigration": 0, "rats.dispersal": 0}


@dataclass(frozen=True)
class _Valued:
    """A batch task. A price changes no rat, so one simulation serves all `variants`."""

    simulation: Simulation
    variants: Mapping[str, Scenario]

    def __call__(self, replicates: range) -> Arrays:
        scenario = self.simulation.scenario
        draws = draw(scenario, replicates)
        census = self.simulation(draws).census
        last_harvest = census.females_per_ha[HARVEST, :, :, -1, 0]
        return {
            "pv": present_value(scenario, draws, census),
            "final_density": scenario.rats.animals_per_female * last_harvest,
            **{name: present_value(each, draws, census) for name, each in self.variants.items()},
        }


@dataclass(frozen=True)
class Bench:
    scenario: Scenario
    batch: Batch
    data: Path  # the folder of field data, which may be absent

    @property
    def replicates(self) -> int:
        return replicate_count(self.scenario)

    def scenario_of(self, model: str, changes: Changes | None = None) -> Scenario:
        scenario = self.scenario.with_changes(changes or {})
        return as_matrix(scenario) if model == "matrix" else scenario

    def run(
        self,
        model: str,
        policies: Sequence[str],
        changes: Changes | None = None,
        variants: Mapping[str, Changes] | None = None,
        replicates: range | None = None,
    ) -> Arrays:
        """`pv`, `final_density` and the PV of each variant, by replicate and policy."""
        scenario = self.scenario_of(model, changes)
        priced = {name: scenario.with_changes(each) for name, each in (variants or {}).items()}
        simulation = Simulation(scenario.with_changes({"strategies": policies}))
        label, task = f"{model}, {len(policies):,} calendars", _Valued(simulation, priced)
        numbers = replicates or range(self.replicates)
        # Stored chunks would take over 100 MB, to save a short run.
        return self.batch.gather(label, task, numbers, simulation, keep=False)

    def pv_bands(
        self, policies: Sequence[str], changes: Changes | None = None
    ) -> dict[str, Floats]:
        """For each model, by resample, policy, and LOW, MEDIAN or HIGH."""
        return {model: bands(self.run(model, policies, changes)["pv"]) for model in MODELS}

    def medians(self, policies: Sequence[str], changes: Changes | None = None) -> dict[str, Floats]:
        """For each model, the median PV by resample and policy."""
        return each_model(self.pv_bands(policies, changes), lambda pv: pv[..., MEDIAN])

    def without_rats(self, changes: Changes | None = None) -> Floats:
        """PV by replicate."""
        pv = self.run("matrix", ["none"], {**(changes or {}), **NO_RATS})["pv"]
        return np.asarray(pv[:, 0])


def each_model(evidence: Mapping[str, Any], function: Callable[[Any], Any]) -> dict[str, Any]:
    return {model: function(evidence[model]) for model in MODELS}
