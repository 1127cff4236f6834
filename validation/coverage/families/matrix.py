"""`matrix`: totals and their gaps, the exact chance, the variance, growth, and the start needed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from abm.batch.store import Arrays
from abm.model.compiled import Integers
from abm.stats.intervals import mean_interval, quantile_interval
from abm.studies.common.few_replicates import FOR_GAPS
from abm.studies.matrix import comparison, sizes
from abm.studies.matrix.descriptors import SEQUENCES, growth_by_sequence
from abm.studies.matrix.loading import load_matrix_scenario
from abm.studies.matrix.model import StageModel, build_model
from abm.studies.matrix.runs import Runs, exact_extinction
from abm.studies.matrix.study import REPLICATES
from validation.coverage.pools import BATCH, Estimates, resampled, samples
from validation.coverage.tally import Coverage, holds, tally

POOL = 50_000
CROWDED = {"crowding": {"kind": "beverton_holt", "capacity": 20_000}}


def _model(example: str, changes: Mapping[str, Any] | None = None) -> StageModel:
    return build_model(load_matrix_scenario(example, changes or {}))


def _pool(model: StageModel) -> Arrays:
    def ends(replicates: range) -> Arrays:
        runs = Runs(model)(replicates)
        whole, real = runs["individuals"], runs["matrix"]
        fallen = [
            comparison.has_fallen(each, model.start.sum() / 10)[:, -1] for each in (whole, real)
        ]
        last = [whole[:, -1], real[:, -1], runs.get("twin", whole[:, -1])]
        return {"last": np.column_stack(last), "fallen": np.column_stack(fallen)}

    return BATCH.gather("pool", ends, range(POOL), model.workload)


def measure(trials: int) -> Iterator[Coverage]:
    pools = {name: _pool(_model(name)) for name in ("killer-whale", "loggerhead", "hudsonia")}
    pools["crowded hudsonia"] = _pool(_model("hudsonia", CROWDED))
    chances = {
        f"hudsonia from {start:,}": exact_extinction(
            _model("hudsonia", {"start": start}), 10_000, BATCH
        )[1][:, -1]
        for start in (500, 5000)
    }

    def estimates(chosen: Integers) -> Estimates:
        for case, pool in pools.items():
            whole, real, twin = pool["last"][chosen].T
            yield "`matrix`: mean total", case, comparison.mean_total(whole)
            yield "`matrix`: its gap", case, comparison.mean_gap(whole, real)
            yield "`matrix`: median total", case, quantile_interval(whole)
            yield "`matrix`: gap in growth", case, comparison.growth_gap(whole, real)
            yield "`matrix`: growth a step", case, mean_interval(np.log(whole[whole > 0]))
            if pool["fallen"].any():
                gap = comparison.share_gap(*pool["fallen"][chosen].T)
                yield "`matrix`: gap in quasi-extinction", case, gap
            if (whole != twin).any():
                yield "`matrix`: share of variance", case, comparison.twin_share(whole, twin)[0]
        for case, each in chances.items():
            yield (
                "`matrix`: exact chance",
                case,
                comparison.mean_chance(each[chosen % len(each)], False),
            )

    def median_gaps(chosen: Integers) -> Estimates:
        whole, real, _ = pools["hudsonia"]["last"][chosen].T
        yield "`matrix`: gap in the median", "hudsonia", comparison.median_gap(whole, real)

    for size in (FOR_GAPS, REPLICATES):
        yield from resampled(estimates, POOL, size, trials)
    yield from resampled(median_gaps, POOL, FOR_GAPS, math.ceil(trials / 10))
    yield from _growth(trials)
    yield from _start_needed(math.ceil(trials / 10))


def _growth(trials: int) -> Iterator[Coverage]:
    """Two stages that trade places have a known rate. Hudsonia's is that of its pool."""
    yearly = np.array([0.5, 1.1, 1.9])
    pairs = {"survival": [[0, 0], [0.8, 0]], "fecundity": [[[0, each], [0, 0]] for each in yearly]}
    periodic = build_model(load_matrix_scenario(pairs, {}))
    for case, model in (("periodic", periodic), ("hudsonia", _model("hudsonia"))):
        parts = (range(first, first + 2000) for first in range(0, 20_000, 2000))
        pool = np.concatenate([growth_by_sequence(model, part) for part in parts])
        truth = float(np.log(0.8 * yearly).mean() / 2 if model is periodic else pool.mean())
        drawn = samples(len(pool), SEQUENCES, trials)
        held = (holds(mean_interval(pool[chosen]), truth) for chosen in drawn)
        yield tally(f"`matrix`: stochastic growth ({case})", f"{SEQUENCES} sequences", held)


def _start_needed(trials: int) -> Iterator[Coverage]:
    """The truth is the size at which a large pool has the tolerated gap, with no interpolation."""
    for example in ("killer-whale", "hudsonia"):
        model = _model(example, {"steps": 20})
        size = int(sizes.Ladder(model, 0.1, 2000, BATCH).good_from(1000).value)
        task = sizes.Gaps(replace(model.resized(size), seed=trials))
        gaps = BATCH.gather("pool", task, range(2 * POOL), model.workload)["gap"]
        tolerance = float(np.quantile(gaps, sizes.SHARE_OF_RUNS))
        for count in (FOR_GAPS, REPLICATES):
            ladders = (
                sizes.Ladder(replace(model, seed=seed), tolerance, count, BATCH)
                for seed in range(trials)
            )
            held = (holds(ladder.good_from(size), size) for ladder in ladders)
            yield tally(f"`matrix`: start needed ({example})", f"{count:,} replicates", held)
