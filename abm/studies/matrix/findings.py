"""The sentences of `matrix`."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from abm.stats.intervals import Estimate
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.matrix.comparison import TOO_FEW
from abm.studies.matrix.model import StageModel
from abm.studies.matrix.scenario import MatrixScenario
from abm.studies.matrix.sizes import SHARE_OF_RUNS
from abm.views.phrases import bounds, counted, estimate, estimate_in, listing, percent
from abm.views.small_numbers import figures

_OFFSPRING = {
    "poisson": "Poisson litters",
    "bernoulli": "at most one young a step",
    "negative_binomial": "negative binomial litters of dispersion {:g}",
}
_BREEDERS = {"all": "whether or not the parent survives", "survivors": "to survivors only"}


def law_in_words(row: Any) -> str:
    return f"{_OFFSPRING[row.offspring].format(row.dispersion)}, {_BREEDERS[row.breeders]}"


def head_count(size: float) -> str:
    """Two significant figures."""
    return f"{float(f'{size:.2g}'):,.0f}" if math.isfinite(size) else "over 1e12"


def size_with_interval(row: Any) -> str:
    size, low, high = bounds(row, "start")
    if math.isinf(size):
        return head_count(size)
    upper = f"to {head_count(high)}" if math.isfinite(high) else "or more"
    return f"{head_count(size)} ({head_count(low)} {upper})" if low < high else head_count(size)


def rule(scenario: MatrixScenario) -> str:
    return (
        f"{SHARE_OF_RUNS:.0%} of populations stay within {100 * scenario.tolerance:g}% of its "
        "total at every step"
    )


def findings(
    scenario: MatrixScenario,
    model: StageModel,
    tables: Mapping[str, pd.DataFrame],
    within: Estimate,
) -> Iterator[str]:
    yield start_needed(scenario, tables["good_enough"], model.start.sum())
    yield (
        f"From this start of {model.start.sum():,.0f}, {estimate(*within, percent)} of populations "
        f"stay that close, so the matrix is {_verdict(within)}."
    )
    yield _by_law(tables["good_enough"])
    yield _growth(tables["descriptors"], model)
    rows = {row.quantity: row for row in tables["summary"].itertuples()}
    yield _extinction(rows["extinction"], model.steps)
    if not model.chain.is_fixed:
        yield _variance(tables["variance"])
    yield _one_step(tables["one_step"])
    if rows["mean"].verdict == TOO_FEW:
        yield "A few runs carry the mean total, so its interval may be too narrow. Use more."
    yield from too_few(len(tables["replicates"]), FOR_GAPS)
    if tables["sizes"]["replicates"].min() < FOR_GAPS:
        yield (
            f"With under {FOR_GAPS} replicates at each size, the start needed is rough. The key "
            "run.size_replicates sets them."
        )


def start_needed(scenario: MatrixScenario, good_enough: pd.DataFrame, start: float) -> str:
    own: Any = next(good_enough.itertuples())
    over = f"Over {counted(scenario.steps or 0, 'step')} the matrix is"
    density = ", on an area grown alike" if scenario.crowding or scenario.function else ""
    if scenario.crowding and math.isfinite(own.start):
        capacity = scenario.crowding.capacity * own.start / start
        density = f", with K grown alike, to {figures(float(f'{capacity:.2g}'))}"
    if math.isinf(own.start):
        return (
            f"{over} not good enough at any start up to 1e12{density}: at none do {rule(scenario)}."
        )
    return (
        f"{over} good enough from a start of {size_with_interval(own)} "
        f"individual{'' if own.start == 1 else 's'}{density}: {rule(scenario)}."
    )


def _verdict(within: Estimate) -> str:
    if within.low >= SHARE_OF_RUNS:
        return "good enough here"
    return "NOT good enough here" if within.high < SHARE_OF_RUNS else "on the margin here"


def _by_law(good_enough: pd.DataFrame) -> str:
    possible = good_enough.dropna(subset="start").sort_values("start", kind="stable")
    rows: list[Any] = list(possible.itertuples())
    tried = f"the {len(rows)} ways of breeding that were tried"
    if head_count(rows[0].start) == head_count(rows[-1].start):
        return f"That holds for each of {tried}."
    least, most = (
        f"{size_with_interval(row)} with {law_in_words(row)}" for row in (rows[0], rows[-1])
    )
    return f"Of {tried}, the least demanding needs {least}. The most demanding needs {most}."


def _growth(descriptors: pd.DataFrame, model: StageModel) -> str:
    first: Any = next(descriptors.itertuples())
    opening = "The" if model.is_linear else "Without crowding, the"
    if first.quantity == "growth_rate":
        return f"{opening} matrix's growth rate is {first.value:.6g} a step."
    if math.isinf(first.value):
        return "Some sequences of environments leave nobody, so the stochastic growth factor is 0."
    rate = f"{first.value:z.5f}"
    if first.low < first.high:
        rate = estimate(first.value, first.low, first.high, lambda value: f"{value:z.5f}")
    factor = math.exp(first.value)
    return f"{opening} log stochastic growth rate is {rate}: a factor of {factor:.5g} a step."


def _extinction(row: Any, steps: int) -> str:
    sentence = f"By step {steps:,}, {estimate(row.simulated, row.low, row.high, percent)} died out"
    if math.isnan(row.reference):
        return f"{sentence}. With crowding or a function there is no exact chance."
    return f"{sentence}, which {row.verdict} with the exact chance of {figures(row.reference)}."


def share_of_variance(row: Any) -> str:
    if row.share_low < row.share_high:
        return estimate_in(row, "share", percent)
    return percent(row.share)


def _variance(table: pd.DataFrame) -> str:
    row: Any = table.iloc[-1]
    if math.isnan(row.share):
        return "The last total does not vary."
    share = share_of_variance(row)
    return f"Individual chance makes {share} of the last total's variance; environments the rest."


def _one_step(table: pd.DataFrame) -> str:
    failed, passed = (table[table["verdict"] == each] for each in ("fails", "passes"))
    if len(failed):
        return (
            f"The one-step check FAILS for {listing(failed['stage'].unique())}: the individuals do "
            "not follow the matrix, so the gaps are not due to chance alone."
        )
    untested = (table["verdict"] == "too few").sum()
    if passed.empty:
        if untested:
            return "The one-step check had too few individuals to test."
        return "The one-step check passes: nothing was left to chance, and every count is exact."
    return (
        f"The one-step check passes {counted(len(passed), 'test')}: the largest |z| is "
        f"{passed['z'].abs().max():.1f} (limit {passed['z_limit'].iloc[0]:.1f})."
        + (f" {untested:,} more had too few individuals." if untested else "")
    )


def assumptions(scenario: MatrixScenario, model: StageModel) -> Iterator[str]:
    if scenario.description:
        yield scenario.description
    tried = "" if scenario.dispersion else " Where negative binomial ones are tried, k is 1."
    yield (
        f"Individuals have {law_in_words(model.law)} (offspring {scenario.offspring}, breeders "
        f"{scenario.breeders}). U and F do not fix this [assumed].{tried}"
    )
    counts = (
        f"{count:,.0f} {stage}"
        for count, stage in zip(model.start, model.stages, strict=True)
        if count
    )
    yield f"The start is {listing(counts)}. Other sizes keep its mix of stages."
    if len(model.environments) > 1:
        yield f"The {len(model.environments):,} environments come {_order(scenario)}."
    if crowding := scenario.crowding:
        form = "exp(-N/K)" if crowding.kind == "ricker" else "1 / (1 + N/K)"
        rates = "survival and fecundity" if crowding.acts_on == "both" else crowding.acts_on
        yield (
            f"Crowding multiplies {rates} by {form}, where K is {crowding.capacity:,.10g} and N "
            f"counts {listing(crowding.stages) or 'all stages'}. K grows with other starts."
        )
    if scenario.function:
        yield (
            f"The function {scenario.function.split()[0]} gives the matrices of each step. At "
            "other starts it sees counts scaled to this one. The descriptors do not follow it."
        )


def _order(scenario: MatrixScenario) -> str:
    if scenario.cycle:
        return f"in a cycle of {counted(len(scenario.cycle), 'step')}"
    if scenario.transitions:
        return "by a Markov chain"
    if scenario.weights:
        return "at random, by their weights"
    return "at random, equally often [assumed]"
