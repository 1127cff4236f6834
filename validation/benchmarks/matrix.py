"""CPU time for a step of one population of a stage matrix, on one core."""

import importlib.util
import statistics
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from abm.studies.matrix.loading import load_matrix_scenario
from abm.studies.matrix.model import StageModel, build_model
from validation.benchmarks.timing import command_cost, cpu_seconds

_ROUNDS, _REPLICATES, _FEW = 5, 2000, 40
Trial = tuple[Callable[[StageModel, int], None], StageModel, int]  # and its replicates
CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "10_whales": ("killer-whale", {"start": 10}),
    "1000_whales": ("killer-whale", {"start": 1000}),
    "1000_turtles": ("loggerhead", {}),
}


def by_kernel(model: StageModel, replicates: int) -> None:
    model.individuals(range(replicates), model.sequences(range(replicates)))


def by_numpy(model: StageModel, replicates: int) -> None:
    """All replicates at once, with one call for each cell of U and each row of F that is filled."""
    random, survival, fecundity = np.random.default_rng(1), model.survival[0], model.fecundity[0]
    counts = np.zeros((model.steps + 1, len(survival), replicates), dtype=np.int64)
    counts[0] = model.start[:, None]
    chances = survival / np.maximum(1 - survival.cumsum(axis=0) + survival, survival + 1e-300)
    cells, born = np.argwhere(survival), np.flatnonzero(fecundity.any(axis=1))
    for now, later in pairwise(counts):
        later[born], left = random.poisson(fecundity[born] @ now), now.copy()
        for to, origin in cells:
            taken = random.binomial(left[origin], chances[to, origin])
            later[to] += taken
            left[origin] -= taken


def by_matpopmod(model: StageModel, replicates: int) -> None:
    with warnings.catch_warnings(action="ignore"):
        matpopmod = importlib.import_module("matpopmod")

        theirs = matpopmod.MPM(S=model.survival[0], F=model.fecundity[0])
        theirs.stochastic_trajectories(model.start.astype(int), model.steps, replicates)


def _nanoseconds(trials: Mapping[str, Trial]) -> list[dict[str, float]]:
    """In each round every contender runs once. A first round, which compiles, is dropped."""
    return [
        {
            name: 1e9 * cpu_seconds(partial(run, model, count)) / (count * model.steps)
            for name, (run, model, count) in trials.items()
        }
        for _ in range(_ROUNDS + 1)
    ][1:]


def _ages(count: int) -> StageModel:
    """Each stage stays or moves on, and breeds: three cells a stage."""
    survival, fecundity = 0.5 * np.eye(count) + 0.49 * np.eye(count, k=-1), np.zeros((count, count))
    fecundity[0] = 0.02
    keys = {"survival": survival, "fecundity": fecundity, "start": [100] * count, "steps": 20}
    return build_model(load_matrix_scenario(keys, {}))


def measure() -> dict[str, float]:
    figures = {}
    for case, (example, changes) in CASES.items():
        model = build_model(load_matrix_scenario(example, changes))
        trials = {
            "kernel": (by_kernel, model, _REPLICATES),
            "numpy": (by_numpy, model, _REPLICATES),
        }
        if importlib.util.find_spec("matpopmod"):
            trials["matpopmod"] = by_matpopmod, model, _FEW
        rounds = _nanoseconds(trials)
        figures[f"ns_{case}"] = statistics.median(each["kernel"] for each in rounds)
        for rival in list(trials)[1:]:
            ratios = (each[rival] / each["kernel"] for each in rounds)
            figures[f"times_{rival}_{case}"] = statistics.median(ratios)
    sized = {str(count): (by_kernel, _ages(count), 20_000 // count) for count in (20, 200)}
    rounds = _nanoseconds(sized)
    for count in sized:
        figures[f"ns_{count}_stages"] = statistics.median(each[count] for each in rounds)
    return figures | {"seconds_default_command": command_cost("matrix").seconds}
