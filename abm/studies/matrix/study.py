"""Does a stage matrix describe whole individuals, and from what starting size?"""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.files.result import Result
from abm.model.errors import InputError
from abm.stats.intervals import Estimate, share_interval
from abm.studies.common.precision import Precision, until_precise
from abm.studies.common.replicates import MAX_ROWS
from abm.studies.matrix import comparison, faults
from abm.studies.matrix.descriptors import descriptors_table, oddities
from abm.studies.matrix.findings import assumptions, findings
from abm.studies.matrix.model import PairFunction, StageModel, build_model
from abm.studies.matrix.one_step import one_step_table
from abm.studies.matrix.runs import Runs, check_countable, exact_extinction, steps_within
from abm.studies.matrix.scenario import MatrixScenario
from abm.studies.matrix.sizes import size_tables

REPLICATES, FEWEST_REPLICATES = 2000, 100
# Estimated seconds that a large matrix may take by default: at its own start, and at each other.
_SECONDS, _SECONDS_A_SIZE = 2.0, 0.3
_ROOMY = 1e12  # the default horizon ends before the matrix passes this
_TRIAL_SEQUENCES = range(20)


def resolve(
    scenario: MatrixScenario, function: PairFunction | None
) -> tuple[MatrixScenario, StageModel, list[str]]:
    """The scenario with its defaults filled in, its model, and doubts about it."""
    model, doubts = build_model(scenario, function), list(_doubts(scenario))
    tried = model.matrix_totals(model.sequences(_TRIAL_SEQUENCES))
    if scenario.steps is None and (steps := max(steps_within(tried, _ROOMY), 1)) < model.steps:
        doubts.append(f"The horizon is {steps} steps, not {model.steps}: the matrix grows so fast.")
        model = replace(model, steps=steps)
    check_countable(tried[:, : model.steps + 1])
    replicates = scenario.run.replicates or _replicates_within(_SECONDS, model)
    if replicates * (model.steps + 1) > MAX_ROWS:
        raise InputError(
            f"{replicates:,} replicates of {model.steps:,} steps are past the limit of "
            f"{MAX_ROWS:,} totals to keep. Ask for fewer of either."
        )
    total = model.start.sum()
    below = scenario.below or min(max(math.ceil(total / 10), 2), total)
    run = scenario.run.with_changes({"replicates": replicates})
    filled = scenario.model_copy(update={"steps": model.steps, "below": float(below), "run": run})
    return filled, model, doubts


def _doubts(scenario: MatrixScenario) -> Iterator[str]:
    for each in scenario.environments:
        for doubt in faults.doubts(each.survival, each.fecundity, scenario.stages):
            yield f"{each.name}: {doubt}" if len(scenario.environments) > 1 else doubt


def _replicates_within(seconds: float, model: StageModel) -> int:
    hundreds = int(seconds / model.workload.replicate_seconds / 100)
    return min(max(100 * hundreds, FEWEST_REPLICATES), REPLICATES)


def matrix_study(
    scenario: MatrixScenario, model: StageModel, options: Precision, batch: Batch
) -> Result[MatrixScenario]:
    assert scenario.run.replicates
    assert scenario.below

    def gather(replicates: range) -> list[Arrays]:
        return [batch.gather("individuals", Runs(model), replicates, model.workload)]

    most = MAX_ROWS // (model.steps + 1)
    (arrays,), on_precision = until_precise(gather, scenario.run.replicates, most, options, _widest)
    count, below, tolerance = len(arrays["matrix"]), scenario.below, scenario.tolerance
    extinction = comparison.extinction_table(arrays, below, _exact_curve(model, count, batch))
    exact = extinction["exact"].iloc[-1]
    each_size = scenario.run.size_replicates or min(
        count, _replicates_within(_SECONDS_A_SIZE, model)
    )
    good_enough, sizes = size_tables(model, tolerance, each_size, batch)
    tables: dict[str, pd.DataFrame] = {
        "summary": comparison.summary_table(model, arrays, below, tolerance, exact),
        "good_enough": good_enough,
        "sizes": sizes,
        "descriptors": descriptors_table(model),
        "abundance": comparison.abundance_table(arrays["individuals"], arrays["matrix"]),
        "extinction": extinction,
        "variance": comparison.variance_table(model, arrays),
        "one_step": one_step_table(model, arrays["one_step"].sum(axis=0)),
        "replicates": comparison.replicates_table(arrays),
        "trajectories": comparison.trajectories_table(arrays),
    }
    within = comparison.share_within(arrays, tolerance)
    sentences = [*findings(scenario, model, tables, within), *oddities(model), *on_precision]
    return Result("matrix", scenario, tables, sentences, list(assumptions(scenario, model)))


def _widest(results: list[Arrays]) -> float:
    """Of the mean's gap from the matrix, and the chance of extinction, at the last step."""
    whole, real = (results[0][name][:, -1] for name in ("individuals", "matrix"))
    return max(comparison.mean_gap(whole, real).half_width, share_interval(whole == 0).half_width)


def _exact_curve(model: StageModel, replicates: int, batch: Batch) -> dict[int, Estimate]:
    if not model.is_linear:
        return {}
    steps, chances = exact_extinction(model, replicates, batch)
    means = (comparison.mean_chance(each, model.chain.is_fixed) for each in chances.T)
    return {0: Estimate(0.0, 0.0, 0.0), **dict(zip(steps, means, strict=True))}
