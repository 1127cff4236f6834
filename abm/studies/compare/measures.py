"""What the models are judged on: shillings, density or extinction."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from abm.batch.store import Arrays
from abm.engines.simulation import Outcome
from abm.model.compiled import Floats
from abm.model.scenario.root import Scenario
from abm.stats import intervals
from abm.stats.intervals import Estimate
from abm.studies.common.agreement import replicates_to_decide, verdict
from abm.studies.common.details import density_under_control

Measure = Literal["shillings", "density", "extinction"]
ARRAY_OF = {"shillings": "pv", "density": "mean_density", "extinction": "fewest_females"}


class Models(NamedTuple):
    """One measure on one area, by replicate and strategy. A replicate has the same rain in all."""

    matrix: Floats
    whole: Floats
    plain: Floats | None = None  # whole rats without the scenario's behaviours, if it has any


def from_months(scenario: Scenario, outcome: Outcome) -> Arrays:
    """What density and extinction are read from. The simulation needs `monthly`."""
    females = outcome.monthly[:, :, scenario.timeline.control_start :].sum(axis=(3, 4))
    return {
        "mean_density": density_under_control(scenario, outcome.monthly)[..., :-1].mean(axis=2),
        "fewest_females": females.min(axis=2),
    }


def measured(measure: Measure, arrays: Arrays, times_the_area: float = 1.0) -> Floats:
    """The matrix model runs on one area, and holds for one that is `times_the_area`.

    It never reaches 0, so in every model a population is extinct once it is under one female.
    """
    values = arrays[ARRAY_OF[measure]]
    return (times_the_area * values < 1).astype(float) if measure == "extinction" else values


def level(measure: Measure, values: Floats) -> Estimate:
    if measure == "extinction":
        return intervals.share_interval(values)
    if measure == "density":
        mean = intervals.long_tailed_mean(values)
        return mean._replace(low=max(mean.low, 0.0))
    return intervals.mean_interval(values)


def gap_and_difference(
    measure: Measure, values: Floats, reference: Floats, comparisons: int = 1
) -> tuple[Estimate, Estimate]:
    """The paired gap as a share of the reference, and in the measure's own unit.

    For extinction both are the difference of two shares. The intervals hold for so many
    `comparisons` at once.
    """
    differences = values - reference
    if measure == "extinction":
        difference = _difference_of_shares(differences, comparisons)
        return difference, difference
    gap = intervals.relative_gap(values, reference)
    difference = intervals.mean_interval(differences)
    if measure == "shillings" and comparisons == 1:
        return gap, difference
    if base := float(reference.mean()):
        residuals = (differences - gap.value * np.sign(base) * reference) / abs(base)
        gap = _widened(gap, residuals, comparisons)
    return gap, _widened(difference, differences - difference.value, comparisons)


def effect(measure: Measure, values: Floats, plain: Floats, comparisons: int = 1) -> Estimate:
    """The gap that behaviours make. A mild one changes few runs, but those by much, either way.

    So both ends gain what three more runs would add, each as far out as the furthest.
    """
    gap, base = gap_and_difference(measure, values, plain, comparisons)[0], abs(plain.mean())
    if measure == "extinction" or base == 0:
        return gap
    differences = values - plain
    furthest = np.abs(differences - differences.mean()).max()
    unseen = float(intervals.UNSEEN * furthest / base / len(values))
    return Estimate(gap.value, gap.low - unseen, gap.high + unseen)


def _widened(estimate: Estimate, residuals: Floats, comparisons: int) -> Estimate:
    """By Bonferroni, and for the long tail that a few surviving populations make."""
    student = intervals.student_interval(estimate.value, residuals, comparisons)
    unseen = math.log(comparisons / 0.05)  # runs that one of so many samples may lack
    return intervals.with_long_tail(student, residuals * unseen / intervals.UNSEEN)


def _difference_of_shares(differences: Floats, comparisons: int) -> Estimate:
    """From exact bounds on the shares of replicates that differ each way, added as variances."""
    count, tail = len(differences), 0.025 / comparisons
    more, fewer = (int(np.count_nonzero(differences == sign)) for sign in (1, -1))

    def below(hits: int) -> float:
        if hits == 0:
            return 0.0
        return hits / count - float(special.betaincinv(hits, count - hits + 1, tail))

    def joint(first: float, second: float) -> float:
        opposed = math.sqrt(more * fewer / max((count - more) * (count - fewer), 1))
        return math.sqrt(first**2 + second**2 + 2 * opposed * first * second)

    gap = (more - fewer) / count
    low = gap - joint(below(more), below(count - fewer))
    high = gap + joint(below(count - more), below(fewer))
    return Estimate(gap, max(low, -1.0), min(high, 1.0))


def gaps_table(
    names: Sequence[str],
    area_ha: float,
    measure: Measure,
    models: Models,
    margin: float,
    comparisons: int = 1,
) -> pd.DataFrame:
    """Each model's value, and the gaps between them, with a row for each strategy."""
    rows = []
    for index, name in enumerate(names):
        matrix, whole = models.matrix[:, index].copy(), models.whole[:, index].copy()
        gap, difference = gap_and_difference(measure, whole, matrix, comparisons)
        row: dict[str, Any] = {
            "strategy": name,
            "area_ha": area_ha,
            "measure": measure,
            "replicates": len(whole),
            **level(measure, matrix).columns("matrix"),
            **level(measure, whole).columns("whole"),
            **gap.columns("gap"),
            **difference.columns("difference"),
            "verdict": verdict(gap, margin),
        }
        if comparisons == 1:
            row["replicates_to_decide"] = replicates_to_decide(gap, margin, len(whole))
        if models.plain is not None:
            plain = models.plain[:, index].copy()
            row |= level(measure, plain).columns("plain")
            row |= gap_and_difference(measure, plain, matrix, comparisons)[0].columns("plain_gap")
            row |= effect(measure, whole, plain, comparisons).columns("effect")
        rows.append(row)
    return pd.DataFrame(rows)
