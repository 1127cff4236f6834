"""The study's advice, its verdict on today's practice, and the calendars that it did not try."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np

from abm.model.compiled import Floats
from abm.model.scenario.policy import calendar_name
from abm.views.phrases import percent
from validation.published import checks, table1
from validation.published.bench import Bench
from validation.published.checks import MEDIAN, Check, Part, Reading, judged, thousands, told

_PAIRS = [calendar_name(pair) for pair in combinations(range(12), 2)]
_SYMPTOMATIC = [f"Mar,Jul if density > {density}" for density in (100, 150, 200)]
_SYMPTOMATIC_PV = (280_000, 305_000)
_FINALISTS = 40


def advice(bench: Bench) -> Part:
    return Part("Advice", [*_two_months(bench), *_symptomatic(bench), _best_of_all(bench)])


def _two_months(bench: Bench) -> Iterator[Check]:
    def place(advised: str, pv: Floats) -> Reading:
        own = pv[:, _PAIRS.index(advised)]
        rank = 1 + (pv[:, :-1] > own[:, None]).sum(axis=1)
        gain = told(own - pv[:, -1], thousands)
        return Reading(f"rank {rank[0]}; gains {gain} over Feb alone", rank <= 2)

    medians = bench.medians([*_PAIRS, "Feb"])
    rule = f"first or second of all {len(_PAIRS)} pairs of months"
    for advised in ("Jan,Feb", "Feb,Nov"):
        yield judged(f"Poison in {advised}", "advised", rule, partial(place, advised), medians)


def _symptomatic(bench: Bench) -> Iterator[Check]:
    calendars = table1.calendars()
    medians = bench.medians([*_SYMPTOMATIC, *calendars])
    own, none = slice(len(_SYMPTOMATIC)), len(_SYMPTOMATIC) + calendars.index("none")
    low, high = _SYMPTOMATIC_PV
    slack = table1.ROW_TOLERANCE

    def level(pv: Floats) -> Reading:
        least, most = pv[:, own].min(axis=1), pv[:, own].max(axis=1)
        holds = (least >= low * (1 - slack)) & (most <= high * (1 + slack))
        text = f"the lowest is {told(least, thousands)}. The highest is {told(most, thousands)}"
        return Reading(text, holds)

    def share(pv: Floats) -> Reading:
        most, best = pv[:, own].max(axis=1), pv[:, own.stop :].max(axis=1)
        return Reading(told(most / np.maximum(np.abs(best), 1), percent), most < best / 2)

    def harm(pv: Floats) -> Reading:
        gain = pv[:, own].min(axis=1) - pv[:, none]
        return Reading(f"gains {told(gain, thousands)}", gain < 0)

    rule = f"thresholds of 100, 150 and 200 all lie in that range, give or take {slack:.0%}"
    yield judged("PV of symptomatic treatment", f"{low:,} to {high:,}", rule, level, medians)
    rule = "each threshold earns under half of the best calendar of table 1"
    yield judged("It earns under half of the best", "under 50%", rule, share, medians)
    rule = "at least one threshold earns less than no poison"
    yield judged("It is worse than no control", "a loss", rule, harm, medians)


def _best_of_all(bench: Bench) -> Check:
    """All calendars are screened on other replicates than those that judge the finalists."""
    everything = [
        calendar_name(month for month in range(12) if bits >> month & 1) for bits in range(4096)
    ]
    theirs = table1.calendars()[0]
    screening = range(bench.replicates, bench.replicates + max(bench.replicates // 10, 1))

    def search(model: str) -> Reading:
        screened = bench.run(model, everything, replicates=screening)["pv"].mean(axis=0)
        leaders = (everything[index] for index in np.argsort(-screened)[:_FINALISTS])
        finalists = list(dict.fromkeys([theirs, *leaders]))
        pv = checks.bands(bench.run(model, finalists)["pv"])[..., MEDIAN]
        best = pv[0].argmax()
        gain = told(pv[:, best] - pv[:, 0], thousands)
        return Reading(f"'{finalists[best]}' is best, ahead by {gain}", pv.argmax(axis=1) == 0)

    return judged(
        "The best calendar",
        f"{theirs}, of those tried",
        f"it is also the best of all {len(everything):,}",
        search,
        {model: model for model in checks.MODELS},
    )
