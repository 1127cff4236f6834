"""Rolling origin: a model is fitted anew each December, on the sessions up to then."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.inference.fitting import FEWEST_MONTHS, has_seen_beyond, ready_to_forecast, with_own_level
from abm.inference.history import ForecastingOptions, History
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Whole, setting
from abm.studies.common.replicates import replicate_count
from abm.views.phrases import counted

REPLICATES, MAX_REPLICATES = 1920, 100_000
_MOST_TRAINING_YEARS = 9  # before the first December that is scored by default


class RollingOptions(ForecastingOptions):
    first_year: Annotated[Whole, Field(ge=1, le=9999)] | None = setting(
        None, "Scoring starts from this year's December. By default, halfway, or in the tenth year."
    )


def decembers(history: History, options: RollingOptions) -> range:
    """The dated months at which a model is fitted. Each has sessions before and after it."""
    months = history.monthly_logs.index
    earliest = months[min(FEWEST_MONTHS, len(months)) - 1] // 12
    first, latest = history.first // 12, history.last // 12 - 1
    if len(months) < FEWEST_MONTHS or earliest > latest:
        raise InputError(
            f"{history.source}: scoring needs sessions in {FEWEST_MONTHS} months to fit on, and "
            f"then some in a later year. It has sessions in {counted(len(months), 'month')}."
        )
    year = options.first_year or max(
        earliest, first + min((latest + 1 - first) // 2, _MOST_TRAINING_YEARS)
    )
    if not earliest <= year <= latest:
        raise InputError(
            f"first_year: {history.source} allows {earliest} to {latest}, not {year}. A start "
            f"needs sessions in {FEWEST_MONTHS} months before it, and some after it."
        )
    return range(12 * year + 11, 12 * latest + 12, 12)


@dataclass(frozen=True)
class _FitAndScore:
    scenario: Scenario
    history: History
    refit: bool
    score: Callable[[Scenario, History, int], Arrays]

    def __call__(self, years: range) -> Arrays:
        december = 12 * years[0] + 11
        refit = self.refit or has_seen_beyond(self.scenario, december)
        history, known = self.history, self.history.until(december)
        fitted = ready_to_forecast(self.scenario, known, refit=refit)
        if not refit:  # as `forecast` does
            doubt = with_own_level(fitted.scenario, known).level_doubt
            history = replace(history, level_doubt=doubt)
        marks = {"refitted": np.array([refit]), "settled": np.array([fitted.is_settled])}
        return self.score(fitted.scenario, history, december) | marks


def score_each_december(
    scenario: Scenario,
    options: RollingOptions,
    history: History,
    batch: Batch,
    score: Callable[[Scenario, History, int], Arrays],
) -> tuple[Arrays, list[str]]:
    """Fit the model each December, and `score` it. Also says how the models were made."""
    count, origins = replicate_count(scenario), decembers(history, options)
    if count > MAX_REPLICATES:
        raise InputError(f"replicates: the limit here is {MAX_REPLICATES:,}, not {count:,}.")
    years = range(origins[0] // 12, origins[-1] // 12 + 1)
    task = _FitAndScore(scenario, history, options.refit, score)
    cost = Workload(1, 0.01 * len(history.months), is_compiled=False)
    arrays = batch.gather(f"years\n{count} replicates", task, years, cost)
    refitted, record = int(arrays["refitted"].sum()), scenario.variation.fit
    if refitted:
        how = (
            f"The rates were fitted anew at {refitted} of {counted(len(years), 'December')}, from "
            "their priors and on the sessions up to then. No forecast saw what it is scored on."
        )
        if record and record.rates:
            how += " Those fits took the place of the scenario's own, which saw later years."
    elif record and record.rates:
        how = "The scenario's fit ends before the first start, so it was used as it stands."
    else:
        how = (
            "The rates are the scenario's own, not fitted. Only noise, trapping error and any "
            "immigration or bound that it lacks were [fitted], each December on the sessions up "
            "to then. Add --refit to score fitted rates."
        )
    sentences = [how]
    if unsettled := int((~arrays["settled"]).sum()):
        sentences.append(
            f"In {counted(unsettled, 'year')} the search for the best fit did not settle."
        )
    return arrays, sentences
