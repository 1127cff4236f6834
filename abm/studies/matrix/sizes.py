"""From what starting size the matrix is good enough.

A run's gap is the furthest that its total strays, at any step, from the matrix's in the same
environments, as a share of the matrix's. The matrix is good enough where 95 % of runs keep it
within the tolerance. The answer is interpolated on a ladder of sizes: 1, 3, 10, 30 and so on.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, get_args

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.stats.intervals import MISSING, Estimate, quantile_interval, share_interval
from abm.studies.matrix.model import StageModel, totals
from abm.theory.offspring import Breeders, Law, Offspring

SHARE_OF_RUNS = 0.95
LADDER = [first * 10**power for power in range(13) for first in (1, 3)][:-1]


def largest_gaps(individuals: Floats, matrix: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        gaps = np.where(individuals == matrix, 0.0, np.abs(individuals / matrix - 1))
    return np.asarray(np.fmin(gaps, 1e100).max(axis=1))


@dataclass(frozen=True)
class Gaps:
    model: StageModel

    def __call__(self, replicates: range) -> Arrays:
        sequences = self.model.sequences(replicates)
        individuals = totals(self.model.individuals(replicates, sequences))
        gaps = largest_gaps(individuals, self.model.matrix_totals(sequences))
        return {"gap": gaps, "extinct": individuals[:, -1] == 0}


@dataclass
class Ladder:
    """The rungs that have been tried under one law."""

    model: StageModel
    tolerance: float
    replicates: int
    batch: Batch

    def __post_init__(self) -> None:
        self.gaps: dict[int, Estimate] = {}
        self.rows: dict[int, dict[str, Any]] = {}

    def gap_at(self, rung: int) -> Estimate:
        if rung not in self.gaps:
            model, law = self.model.resized(LADDER[rung]), self.model.law
            label = f"a start of {LADDER[rung]:,}\n{law}"
            runs = self.batch.gather(label, Gaps(model), range(self.replicates), model.workload)
            self.gaps[rung] = quantile_interval(runs["gap"], SHARE_OF_RUNS)
            self.rows[rung] = {
                "offspring": law.offspring,
                "breeders": law.breeders,
                "start": LADDER[rung],
                "replicates": self.replicates,
                **self.gaps[rung].columns("gap"),
                **quantile_interval(runs["gap"]).columns("median_gap"),
                **share_interval(runs["extinct"]).columns("extinct"),
            }
        return self.gaps[rung]

    def good_from(self, guess: float) -> Estimate:
        """Infinite if no size will do."""
        top, rung = len(LADDER) - 1, _rung_near(guess)
        while rung not in self.gaps:  # a small gap falls with the square root of the size
            gap = self.gap_at(rung).value
            rung = _rung_near(LADDER[rung] * (100 if gap >= 1 else (gap / self.tolerance) ** 2))
        low = high = rung
        while low > 0 and self.gap_at(low).low <= self.tolerance:
            low -= 1
        while high < top and self._may_fail(self.gap_at(high)):
            high += 1
        rungs = range(low, high + 1)
        curves = zip(*map(self.gap_at, rungs), strict=True)
        value, least, most = (self._crossing(rungs, curve) for curve in curves)
        return Estimate(value, least, most)

    def _may_fail(self, gap: Estimate) -> bool:
        return (gap.high if math.isfinite(gap.high) else gap.value) > self.tolerance

    def _crossing(self, rungs: range, gaps: tuple[float, ...]) -> float:
        failing = [index for index, gap in enumerate(gaps) if gap > self.tolerance]
        if not failing:
            return float(LADDER[rungs[0]])
        if (last := failing[-1]) == len(gaps) - 1:
            return math.inf
        smaller, larger = LADDER[rungs[last]], LADDER[rungs[last + 1]]
        above, below = min(gaps[last], 1), gaps[last + 1]
        along = math.log(above / self.tolerance) / math.log(above / below) if below else 1.0
        return float(math.ceil(smaller * (larger / smaller) ** along - 1e-9))


def _rung_near(size: float) -> int:
    return min(round(2 * math.log10(max(min(size, LADDER[-1]), 1))), len(LADDER) - 1)


def size_tables(
    model: StageModel, tolerance: float, replicates: int, batch: Batch
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The answer under each law, the scenario's own first; and every size that was tried."""
    answers, tried, guess = [], [], float(model.start.sum())
    for law in _laws(model.law):
        ladder = Ladder(replace(model, law=law), tolerance, replicates, batch)
        size, fault = MISSING, ladder.model.law_fault()
        try:
            if not fault:
                size = ladder.good_from(guess)
        except InputError as error:  # a function's matrices are known only as they come
            if law == model.law:
                raise
            fault = str(error).rstrip(".")
        if law == model.law:
            guess = size.value
            for rung in range(0, min(_rung_near(guess) + 4, len(LADDER)), 2):  # for the figure
                ladder.gap_at(rung)
        dispersion = law.dispersion if law.offspring == "negative_binomial" else math.nan
        place = {"offspring": law.offspring, "dispersion": dispersion, "breeders": law.breeders}
        answers.append(place | size.columns("start") | {"impossible_because": fault or ""})
        if not fault:
            tried += [ladder.rows[rung] for rung in sorted(ladder.rows)]
    return pd.DataFrame(answers), pd.DataFrame(tried)


def _laws(own: Law) -> Iterator[Law]:
    yield own
    for offspring, breeders in product(get_args(Offspring), get_args(Breeders)):
        if (law := Law(offspring, breeders, own.dispersion)) != own:
            yield law
