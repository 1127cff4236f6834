"""The exact answers as one table, with their definitions, and what is odd about a matrix."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from abm.model.chance import streams
from abm.model.compiled import Floats
from abm.stats.intervals import Estimate, mean_interval
from abm.studies.matrix.model import StageModel
from abm.theory import lifetimes, structure
from abm.theory.branching import ENDS, LASTS
from abm.theory.environments import Steps
from abm.theory.extinction import lines_by_horizon, lines_ever
from abm.theory.growth import log_growth
from abm.theory.offspring import Law
from abm.views.phrases import listing

MEAN = "(mean)"
DEFINITIONS = {
    "growth_rate": "The dominant eigenvalue of A, lambda.",
    "log_stochastic_growth_rate": "The long-run mean log growth, as environments come and go.",
    "net_reproductive_rate": "R0: the dominant eigenvalue of F N, where N = (I - U)^-1.",
    "generation_time_from_r0": "log R0 / log lambda.",
    "generation_time_age_of_mothers": "lambda / (v F w).",
    "generation_time_cohort": "Mean age at childbirth, from 1, in a cohort of newborns F w.",
    "demographic_variance": "Variance of what one individual adds to the next total v; mean by w.",
    "stable_stage": "w: the stage's share in the long run.",
    "reproductive_value": "v: the left eigenvector of A, with v . w = 1.",
    "life_expectancy": "Mean steps alive, counting this one: a column sum of N.",
    "lifespan_variance": "The variance of those steps.",
    "lifetime_offspring_mean": "Mean young still to be born to one individual.",
    "lifetime_offspring_variance": "The variance of those young.",
    "extinction_by_horizon": "The chance that one individual's line has ended by the last step.",
    "extinction_ever": "The chance that her line ever ends.",
    "chance_that_a_line_lasts": "The chance that it never does.",
    "elasticity": "The relative change in lambda for a relative change in a cell of A.",
}
_MOST_STAGES_IN_FULL = 50  # larger matrices list the elasticities of filled cells only
# Every period up to 10 divides the steps that count, so a rhythm leaves no trace.
SEQUENCES, _WARM_UP, _COUNTED_STEPS, _MANY_CELLS = 400, 480, 2520, 500


def descriptors_table(model: StageModel) -> pd.DataFrame:
    """Several environments are described by their mean, and then each as if it lasted."""
    pairs = dict(
        zip(model.environments, zip(model.survival, model.fecundity, strict=True), strict=True)
    )
    rows = []
    if len(pairs) > 1:
        pairs = {MEAN: model.mean_pair(), **pairs}
        value, low, high = stochastic_growth(model)
        quantity = "log_stochastic_growth_rate"
        rows.append({"quantity": quantity, "value": value, "low": low, "high": high})
    for name, (survival, fecundity) in pairs.items():
        rows += [row | {"environment": name} for row in _rows(survival, fecundity, model)]
    columns = ["quantity", "stage", "value", "from_stage", "environment", "low", "high"]
    table = pd.DataFrame(rows, columns=columns).astype({"low": float, "high": float})
    for text in ("stage", "from_stage", "environment"):
        table[text] = table[text].fillna("").astype(str)
    return table.assign(definition=table["quantity"].map(DEFINITIONS))


def _rows(survival: Floats, fecundity: Floats, model: StageModel) -> Iterator[dict[str, Any]]:
    matrix, law, stages = survival + fecundity, model.law, model.stages
    run = structure.long_run(matrix)
    whole = {"growth_rate": run.growth_rate}
    whole |= lifetimes.generations(survival, fecundity, run)._asdict()
    by_stage = {"stable_stage": run.stable_stage, "reproductive_value": run.reproductive_value}
    whole["demographic_variance"] = lifetimes.demographic_variance(survival, fecundity, law, run)
    by_stage |= lifetimes.lifetimes(survival, fecundity, law)._asdict()
    if len(model.environments) == 1 and model.is_linear:
        by_stage |= _lines(survival, fecundity, law, model.steps)
    yield from ({"quantity": name, "value": value} for name, value in whole.items())
    for name, values in by_stage.items():
        for stage, value in zip(stages, values, strict=True):
            yield {"quantity": name, "stage": stage, "value": value}
    elasticities = structure.elasticities(matrix, run)
    for to, origin in np.argwhere((matrix > 0) | (len(stages) <= _MOST_STAGES_IN_FULL)):
        place = {"stage": stages[to], "from_stage": stages[origin]}
        yield {"quantity": "elasticity", **place, "value": elasticities[to, origin]}


def _lines(survival: Floats, fecundity: Floats, law: Law, horizon: int) -> dict[str, Floats]:
    steps = Steps(survival[None], fecundity[None], law)
    soon = lines_by_horizon(steps, np.zeros((1, horizon), dtype=np.int64), [horizon])
    ever = lines_ever(survival, fecundity, law)
    return {
        "extinction_by_horizon": soon[ENDS, :, 0, 0],
        "extinction_ever": ever[ENDS],
        "chance_that_a_line_lasts": ever[LASTS],
    }


def stochastic_growth(model: StageModel) -> Estimate:
    """Exact for a cycle. Otherwise from long independent sequences, after a warm-up."""
    if model.chain.is_fixed:
        return Estimate(*[_fixed_growth(model)] * 3)
    rates = growth_by_sequence(model, range(SEQUENCES))
    if np.isinf(rates).any():  # some sequences leave nobody
        return Estimate(-math.inf, -math.inf, -math.inf)
    return mean_interval(rates)


def growth_by_sequence(model: StageModel, sequences: range) -> Floats:
    """The mean log of a step's growth."""
    chain, count = model.chain, len(model.stages)
    cells = len(model.rules.survival.to) + len(model.rules.fecundity.to)
    shorter = 1 if cells <= _MANY_CELLS else 6
    warm_up, counted = _WARM_UP // shorter, _COUNTED_STEPS // shorter
    keys = streams.replicate_keys(model.seed, streams.MATRIX_GROWTH, sequences)
    by_step = chain.sequences(keys, warm_up + counted).T[..., None]  # each in one place
    steps = map(Steps(model.survival, model.fecundity, Law()), by_step)
    start, run = np.ones(count), structure.long_run(np.add(*model.mean_pair()))
    if run.period > 1:  # cohorts that never mix would each count, and the luckiest would lead
        start = np.eye(count)[run.leading.argmax()]
    logs = log_growth(steps, np.tile(start[:, None, None], (1, len(sequences), 1)))
    return np.asarray(sum(islice(logs, warm_up, None)) / counted)


def _fixed_growth(model: StageModel) -> float:
    following, visited = model.chain.transitions.argmax(axis=0), [int(model.chain.first.argmax())]
    while (state := int(following[visited[-1]])) not in visited:
        visited.append(state)
    cycle = model.chain.environment_of[visited[visited.index(state) :]]
    product, log_scale = np.eye(len(model.stages)), 0.0
    for environment in cycle:
        product = (model.survival[environment] + model.fecundity[environment]) @ product
        scale = product.max() or 1.0
        product, log_scale = product / scale, log_scale + math.log(scale)
    rate = structure.dominant_eigenvalue(product)
    return (log_scale + math.log(rate)) / len(cycle) if rate else -math.inf


def oddities(model: StageModel) -> Iterator[str]:
    """What is not defined, or means something else than usual."""
    survival, fecundity = model.mean_pair()
    matrix, which = survival + fecundity, "mean matrix" if len(model.environments) > 1 else "matrix"
    run, reaches = structure.long_run(matrix), structure.leads_to(matrix)
    rest = (
        "stable stages, reproductive values and what is made of them are not defined. A starting "
        "total is spread evenly over the stages."
    )
    if run.growth_rate == 0:
        yield f"No stage leads back to itself, so the {which} leaves nobody in the end: {rest}"
    elif np.isnan(run.stable_stage).any():
        yield (
            f"The {which} is reducible, and separate parts grow equally fast "
            f"({_named(model.stages, run.leading)}), so the long run depends on the start: {rest}"
        )
    elif not reaches.all():
        yield _reducible(model.stages, run, fecundity, which)
    if run.period > 1:
        yield (
            f"The {which} is periodic: its stages come round every {run.period} steps and never "
            "settle. The growth rate and the stable stages are means over that period."
        )
    if not fecundity.any():
        yield "Nobody breeds, so generation times are not defined."
    for name, each in zip(model.environments, model.survival, strict=True):
        if (immortal := lifetimes.immortal_stages(each)).any():
            where = f"If '{name}' lasted, none would" if len(model.environments) > 1 else "None can"
            yield (
                f"{where} die in: {_named(model.stages, immortal)}. R0, the generation times that "
                "need it, and the lifetimes of stages that lead there are not defined."
            )


def _reducible(stages: Sequence[str], run: structure.LongRun, fecundity: Floats, which: str) -> str:
    sentence = f"The {which} is reducible."
    if not fecundity[:, run.leading].any():
        sentence += (
            " Its growth rate is only the survival of stages that do not breed: "
            f"{_named(stages, run.leading)}."
        )
    if (spent := run.reproductive_value == 0).any():
        sentence += f" No reproductive value, though counted in totals: {_named(stages, spent)}."
    if (passing := run.stable_stage == 0).any():
        sentence += f" No share in the long run: {_named(stages, passing)}."
    return sentence


def _named(stages: Sequence[str], chosen: Any) -> str:
    return listing(stage for stage, is_chosen in zip(stages, chosen, strict=True) if is_chosen)
