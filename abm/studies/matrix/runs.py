"""The batch tasks at the scenario's own start: individuals, and the exact chance of extinction."""

import math
from dataclasses import dataclass

import numpy as np

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.studies.matrix.kernel import MOST_COUNTED
from abm.studies.matrix.model import StageModel, totals
from abm.studies.matrix.one_step import one_step_sums
from abm.theory.branching import log_chance_that_all_end
from abm.theory.environments import Steps
from abm.theory.extinction import lines_by_horizon

_MOST_WORK = 400_000  # cells x steps x horizons, for each sequence of environments
_MOST_LINES = 300_000  # in memory at once


@dataclass(frozen=True)
class Runs:
    """Totals by replicate and step. `one_step` has one row a chunk."""

    model: StageModel

    def __call__(self, replicates: range) -> Arrays:
        model, sequences = self.model, self.model.sequences(replicates)
        matrix = check_countable(model.matrix_totals(sequences))
        counts = model.individuals(replicates, sequences)
        arrays = {"matrix": np.array(matrix), "individuals": check_countable(totals(counts))}
        if not (model.is_linear or model.chain.is_fixed):
            arrays["twin"] = totals(model.individuals(replicates, sequences, population=1))[:, -1]
        return arrays | {"one_step": one_step_sums(model, sequences, counts)[None]}


def steps_within(sizes: Floats, most: float) -> int:
    """For how many steps every total stays within `most`."""
    is_past = ~(sizes <= most).all(axis=0)
    return int(is_past.argmax()) - 1 if is_past.any() else int(sizes.shape[1]) - 1


def check_countable(sizes: Floats) -> Floats:
    if (steps := steps_within(sizes, MOST_COUNTED)) < sizes.shape[1] - 1:
        raise InputError(
            f"At step {steps + 1} the population passes 1e15, the most that can be counted in "
            "whole individuals. Ask for fewer steps, a smaller start, or crowding."
        )
    return sizes


@dataclass(frozen=True)
class _ExactExtinction:
    model: StageModel
    horizons: range

    def __call__(self, replicates: range) -> Arrays:
        model = self.model
        steps = Steps(model.survival, model.fecundity, model.law)
        lines = lines_by_horizon(steps, model.sequences(replicates), self.horizons)
        return {"chance": np.exp(log_chance_that_all_end(lines, model.start[:, None, None])).T}


def exact_extinction(model: StageModel, replicates: int, batch: Batch) -> tuple[range, Floats]:
    """The steps at which it is found, and the chance by sequence of environments and step."""
    cells = len(model.rules.survival.to) + len(model.rules.fecundity.to) + len(model.stages)
    work = cells * model.steps**2 / (50 if model.chain.is_fixed else 1)
    is_constant = not model.chain.environment_of.any()
    every = 1 if is_constant else math.ceil(work / _MOST_WORK)
    horizons = range(model.steps, 0, -every)[::-1]
    size = max(_MOST_LINES // (len(horizons) * len(model.stages)), 1)
    cost = Workload(min(size, 1000), 5e-9 * cells * model.steps * len(horizons))
    sequences = range(1 if model.chain.is_fixed else replicates)
    task = _ExactExtinction(model, horizons)
    return horizons, batch.gather("exact extinction", task, sequences, cost)["chance"]
