"""Tables of `leafminer`."""

import math
from collections.abc import Iterator
from typing import Any

from abm.companions.leafminer.figures import charts
from abm.companions.leafminer.scenario import LeafminerScenario
from abm.companions.showing import gap_of, mean_of, range_of
from abm.files.result import Result
from abm.views.answer import findings_starting
from abm.views.curves import PLACE, with_share
from abm.views.display import Cell, Display, display
from abm.views.phrases import money

__all__ = ["charts"]

TITLE = "When to spray groundnut against the leafminer"
SCENARIO_TYPE = LeafminerScenario
WORKS = (
    "Dudley, Mueller and Wightman, the groundnut pest model, with field data from ICRISAT. The "
    "text that we followed shows no title, journal or year.",
)
_AREA = {"ha": PLACE["ha"]}


def headline(result: Result[LeafminerScenario]) -> str:
    return result.findings[0]  # the best schedule, and what it returns


def cautions(result: Result[LeafminerScenario]) -> list[str]:
    """What whole insects do on the smallest plot, where they differ most."""
    smallest = findings_starting(result, "With whole insects")[:1]
    return [*smallest, *findings_starting(result, "The best schedule lands")]


def methods(result: Result[LeafminerScenario]) -> str:
    return (
        "Every spray schedule for one season of groundnut was valued in the leafminer model of "
        "Dudley, Mueller and Wightman. The best schedule, and the rule that decides on each "
        "generation's count, were then simulated with whole insects."
    )


def displays(result: Result[LeafminerScenario]) -> Iterator[Display]:
    yield display(
        "Schedules, best first",
        result.schedules,
        {
            "generations sprayed": lambda row: row.schedule,
            "final insects per ha": lambda row: _density(row.final_density),
            "pods lost, kg": lambda row: f"{row.pod_loss_kg:,.0f}",
            "net return": lambda row: money(row.net_return),
            "outcome": lambda row: row.outcome,
        },
        "Rupees per ha. Ties go to fewer sprays, then to later ones.",
        most_rows=16,
    )
    yield display(
        "The rule: spray when the generation before left this many insects per ha",
        result.rule,
        {
            "generation": lambda row: row.generation,
            "the one before": lambda row: "sprayed" if row.sprayed_before else "not sprayed",
            "more than": lambda row: _density(row.above),
            "up to": lambda row: _density(row.up_to),
        },
        "Below a range, waiting is as good or better. Above the last, spraying no longer pays."
        if len(result.rule)
        else "At no density does a spray pay.",
    )
    yield display(
        "Thresholds: the best number of sprays as one factor varies",
        result.thresholds,
        {
            "factor": lambda row: row.factor.replace("_", " "),
            "from": lambda row: _level(row, row.low),
            "to": lambda row: _level(row, row.high),
            "sprays": lambda row: row.sprays,
            "outcome": lambda row: row.outcome,
        },
        on_terminal=False,
    )
    yield from _whole_insects(result)


def _whole_insects(result: Result[LeafminerScenario]) -> Iterator[Display]:
    summary = result.summary.sort_values("policy", kind="stable")
    place: dict[str, Cell] = {"sprayed by": lambda row: row.policy, **_AREA}
    yield display(
        "Whole insects: net return, rupees per ha",
        summary,
        {
            **place,
            "mean": mean_of("net_return"),
            "95% of seasons": range_of("net_return"),
            "crop lost": with_share("crop_lost"),
            "another schedule": with_share("other_schedule"),
        },
        f"Replicates: {result.scenario.run.replicates:,}. The rule decides on each generation's "
        "count; the schedule is the best one above, fixed in advance. ± is a standard error; "
        "brackets hold 95% intervals.",
        most_rows=len(summary),
    )
    yield display(
        "Whole insects: gap of the mean from the deterministic model",
        summary,
        {**place, "net return": gap_of("net_return"), "final density": gap_of("final_density")},
        "The rule stops spraying a crop that it expects to lose, and such seasons dominate its "
        "mean density.",
        on_terminal=False,
        most_rows=len(summary),
    )
    yield display(
        "Whole insects: the schedules that the rule picks",
        result.decisions,
        {**_AREA, "generations sprayed": lambda row: row.schedule, "seasons": with_share("chosen")},
        on_terminal=False,
    )


def _density(insects: float) -> str:
    if math.isinf(insects):
        return "any"
    return f"{insects:,.0f}" if 100 <= insects < 1e12 else f"{insects:.3g}"


def _level(row: Any, value: float) -> str:
    return _density(value) if row.factor == "initial_density" else f"{value:.3f}"
