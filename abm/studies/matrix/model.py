"""A scenario as arrays, and its two trajectories: whole individuals, and the matrix."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np

from abm.batch.runner import Workload
from abm.files.matrices import Matrix, with_sound_cells
from abm.model.chance import streams
from abm.model.compiled import Floats, Integers
from abm.model.errors import InputError
from abm.studies.matrix import faults, kernel
from abm.studies.matrix.pairs import position
from abm.studies.matrix.scenario import MatrixScenario
from abm.theory.environments import Chain, long_run_chances
from abm.theory.offspring import Law
from abm.theory.structure import long_run

PairFunction: TypeAlias = Callable[[Floats, int, int], tuple[Any, Any]]
_SECONDS_A_CELL, _SECONDS_A_CALL = 5e-8, 2e-4  # rough, for sharing out work
_MOST_IN_A_CHUNK, _MOST_COUNTS_IN_A_CHUNK = 500, 2_000_000


@dataclass(frozen=True)
class StageModel:
    stages: Sequence[str]
    environments: Sequence[str]
    survival: Floats  # environment, to, from
    fecundity: Floats
    law: Law
    chain: Chain
    crowd: kernel.Crowd
    function: PairFunction | None
    start: Floats
    mix: Floats  # the shares of the stages in a start of any size
    steps: int
    seed: int
    area: float = 1.0  # as a multiple of the scenario's own; crowding goes by density

    @property
    def is_linear(self) -> bool:
        """Whether each individual's line fares on its own, so that exact answers hold."""
        return self.crowd.kind == kernel.NO_CROWDING and self.function is None

    @cached_property
    def rules(self) -> kernel.Rules:
        return kernel.rules_of(self.survival, self.fecundity, self.law)

    @property
    def workload(self) -> Workload:
        cells = len(self.rules.survival.to) + len(self.rules.fecundity.to) + len(self.stages)
        seconds = self.steps * (_SECONDS_A_CELL * cells + (_SECONDS_A_CALL if self.function else 0))
        room = _MOST_COUNTS_IN_A_CHUNK / (self.steps * len(self.stages))
        size = int(max(min(0.5 / seconds, room, _MOST_IN_A_CHUNK), 1))
        return Workload(size, seconds, is_compiled=self.function is None)

    def mean_pair(self) -> tuple[Floats, Floats]:
        """U and F, averaged over the environments by their shares of the steps."""
        shares = self.chain.shares(len(self.environments))
        return np.tensordot(shares, self.survival, 1), np.tensordot(shares, self.fecundity, 1)

    def resized(self, total: int) -> Self:
        """The same mix of stages, at the same density."""
        area = self.area * total / self.start.sum()
        return replace(self, start=whole_individuals(total, self.mix), area=area)

    def law_fault(self) -> str | None:
        if self.law[:2] == ("bernoulli", "survivors") and self.crowd.thins_survival:
            return "with crowded survival, a survivor may have to bear more than one"
        for name, *pair in zip(self.environments, self.survival, self.fecundity, strict=True):
            if fault := faults.law_fault(pair[0], pair[1], self.law, self.stages):
                return f"in '{name}', {fault}" if len(self.environments) > 1 else fault
        return None

    def sequences(self, replicates: range) -> Integers:
        keys = streams.replicate_keys(self.seed, streams.MATRIX_ENVIRONMENT, replicates)
        return self.chain.sequences(keys, self.steps)

    def individuals(self, replicates: range, sequences: Integers, population: int = 0) -> Floats:
        """Counts by replicate, step and stage. Another `population` has other luck."""
        keys = streams.replicate_keys(self.seed, streams.MATRIX_INDIVIDUALS, replicates)
        with np.errstate(over="ignore"):
            keys = streams.derive(keys, population)
        counts, due = self._unfilled(len(keys)), np.zeros(len(self.stages))
        if self.function is None:
            kernel.live(self.rules, self.dense_crowd, sequences, keys, 0, counts, due)
            return counts
        only = np.zeros((1, 1), dtype=np.int64)
        for run, step in np.ndindex(*sequences.shape):
            if counts[run, step].any():
                survival, fecundity = self.pair(counts[run, step], step, sequences[run, step])
                rules = kernel.rules_of(survival[None], fecundity[None], self.law)
                now = counts[run : run + 1, step : step + 2]
                kernel.live(rules, self.crowd, only, keys[run : run + 1], step, now, due)
        return counts

    def matrix_totals(self, sequences: Integers) -> Floats:
        """By replicate and step."""
        distinct = sequences[:1] if self.chain.is_fixed else sequences
        counts = self._unfilled(len(distinct))
        if self.function is None:
            kernel.project(self.rules, self.dense_crowd, distinct, counts)
        else:
            for run, step in np.ndindex(*distinct.shape):
                survival, fecundity = self.pair(counts[run, step], step, distinct[run, step])
                with np.errstate(over="ignore", invalid="ignore"):
                    counts[run, step + 1] = (survival + fecundity) @ counts[run, step]
                if counts[run, step + 1].sum() > 1e100:  # refused later; spare the function
                    counts[run, step + 1] = 1e100
        return np.broadcast_to(totals(counts), (len(sequences), self.steps + 1))

    @property
    def dense_crowd(self) -> kernel.Crowd:
        return self.crowd._replace(weights=self.crowd.weights / self.area)

    def pair(self, counts: Floats, step: int, environment: Any) -> tuple[Floats, Floats]:
        """What the user's function gives."""
        assert self.function is not None
        survival, fecundity = call_pair_function(
            self.function, counts / self.area, step, environment
        )
        if fault := faults.law_fault(survival, fecundity, self.law, self.stages):
            raise InputError(f"function, at step {step}: {fault}.")
        return survival, fecundity

    def _unfilled(self, runs: int) -> Floats:
        counts = np.zeros((runs, self.steps + 1, len(self.stages)))
        counts[:, 0] = self.start
        return counts


def totals(counts: Floats) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(np.einsum("rts->rt", counts))


def call_pair_function(
    function: PairFunction, counts: Floats, step: int, environment: int
) -> tuple[Floats, Floats]:
    returned, size = function(counts.copy(), int(step), int(environment)), len(counts)
    try:
        survival, fecundity = pair = np.array(returned, dtype=np.float64).reshape(2, size, size)
    except (TypeError, ValueError):
        raise InputError(f"function: should return U and F, each {size} by {size}.") from None
    if not (pair.min() >= 0 and pair.max() <= 1e12 and faults.is_survival(survival)):
        named = Matrix(survival, None, f"function, at step {step}, U")
        with_sound_cells(Matrix(fecundity, None, f"function, at step {step}, F"))
        faults.check_survival(with_sound_cells(named), fecundity)
    return faults.scaled(survival), fecundity


def whole_individuals(total: int, shares: Floats) -> Floats:
    """Those left over by rounding down go to the stages that lost most by it."""
    exact = total * shares / shares.sum()
    counts = np.floor(exact)
    counts[np.argsort(counts - exact, kind="stable")[: int(total - counts.sum())]] += 1
    return np.asarray(counts)


def build_model(scenario: MatrixScenario, function: PairFunction | None = None) -> StageModel:
    stages, start = scenario.stages, np.array(scenario.start, dtype=np.float64)
    if len(start) not in (1, len(stages)) or not start.any():
        raise InputError(
            f"start: should be a total, or a count for each of the {len(stages)} stages "
            f"({', '.join(stages[:12])}), and not all 0. It is {list(scenario.start)}."
        )
    if function and scenario.crowding:
        raise InputError("Give crowding or a function, not both: a function can do the crowding.")
    if (scenario.offspring == "negative_binomial") != (scenario.dispersion is not None):
        raise InputError(
            "offspring negative_binomial and a dispersion go together. With a dispersion k, the "
            "variance of a litter is mean + mean^2 / k."
        )
    model = StageModel(
        stages=stages,
        environments=[each.name for each in scenario.environments],
        survival=faults.scaled(np.array([each.survival for each in scenario.environments])),
        fecundity=np.array([each.fecundity for each in scenario.environments]),
        law=scenario.law,
        chain=_chain(scenario),
        crowd=_crowd(scenario),
        function=function,
        start=start,
        mix=start,
        steps=scenario.steps or 100,
        seed=scenario.run.seed,
    )
    if fault := model.law_fault():
        law = f"offspring {scenario.offspring} with breeders {scenario.breeders}"
        raise InputError(f"{law} cannot be: {fault}.")
    if len(start) == len(stages):
        return model
    stable = long_run(np.add(*model.mean_pair())).stable_stage
    mix = np.ones(len(stages)) if np.isnan(stable).any() else stable
    return replace(model, start=whole_individuals(scenario.start[0], mix), mix=mix)


def _chain(scenario: MatrixScenario) -> Chain:
    names = [each.name for each in scenario.environments]
    if len(set(names)) < len(names):
        raise InputError(f"environments: '{max(names, key=names.count)}' is given twice.")
    if scenario.cycle:
        if scenario.weights or scenario.transitions:
            raise InputError("cycle fixes the order, so give neither weights nor transitions.")
        order = [position(each, names, "cycle") for each in scenario.cycle]
        states = np.eye(len(order))
        return Chain(states[0], np.roll(states, 1, axis=0), np.array(order))
    weights = np.array(scenario.weights or [1.0] * len(names))
    if len(weights) != len(names) or not weights.any():
        raise InputError(f"weights: give one for each of the {len(names)} environments, not all 0.")
    first = weights / weights.sum()
    transitions = np.repeat(first[:, None], len(names), axis=1)
    if scenario.transitions:
        transitions = np.array(scenario.transitions) / np.sum(scenario.transitions, axis=0)
        first = first if scenario.weights else long_run_chances(transitions, first)
    return Chain(first, transitions, np.arange(len(names)))


def _crowd(scenario: MatrixScenario) -> kernel.Crowd:
    crowding, weights = scenario.crowding, np.zeros(len(scenario.stages))
    if crowding is None:
        return kernel.Crowd(kernel.NO_CROWDING, weights, False, False)
    counted = [position(name, scenario.stages, "crowding.stages") for name in crowding.stages]
    weights[counted or slice(None)] = 1 / crowding.capacity
    kind = kernel.RICKER if crowding.kind == "ricker" else kernel.BEVERTON_HOLT
    return kernel.Crowd(
        kind, weights, crowding.acts_on != "fecundity", crowding.acts_on != "survival"
    )
