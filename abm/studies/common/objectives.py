"""What makes one strategy better than another: its mean PV, its median, or a low quantile."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator
from scipy import special

from abm.model.compiled import Floats
from abm.stats.intervals import Estimate, mean_interval, quantile_interval
from abm.studies.common.percentages import as_number

_BOOTSTRAP_ROWS, _RESAMPLES = 2000, 200


def _tidy(value: Any) -> str:
    text = str(value).strip().lower()
    if text in ("mean", "median"):
        return text
    level = as_number(text)
    if not 0 < level < 1:
        raise ValueError(f"should be mean, median, or a quantile such as 10%, not '{value}'.")
    return f"{100 * level:.10g}%"


ObjectiveText = Annotated[str, BeforeValidator(_tidy)]


@dataclass(frozen=True)
class Objective:
    text: str

    @property
    def level(self) -> float | None:
        """The quantile, or None for the mean."""
        if self.text == "mean":
            return None
        return 0.5 if self.text == "median" else as_number(self.text)

    @property
    def noun(self) -> str:
        if self.text.endswith("%"):
            return f"{self.text} quantile of present value"
        return f"{self.text} present value"

    def scores(self, pv: Floats, axis: int = 0) -> Floats:
        level = self.level
        scores: Floats = pv.mean(axis=axis) if level is None else np.quantile(pv, level, axis=axis)
        return scores

    def estimate(self, pv: Floats) -> Estimate:
        return mean_interval(pv) if self.level is None else quantile_interval(pv, self.level)

    def behind(self, pv: Floats, leader: int) -> list[Estimate]:
        """How far each column trails the leader, paired by replicate.

        The leader is picked from the data, so the intervals hold for all pairs at once.
        """
        pairs = max(math.comb(pv.shape[1], 2), 1)
        if self.level is None:
            gaps = [mean_interval(pv[:, leader] - column, pairs) for column in pv.T]
        else:
            scores = self.scores(pv)
            reach = special.ndtri(1 - 0.025 / pairs) * self._gap_errors(pv, leader, self.level)
            gaps = list(map(Estimate.around, (scores[leader] - scores).tolist(), reach.tolist()))
        gaps[leader] = Estimate(0.0, 0.0, 0.0)
        return gaps

    def lead(self, pv: Floats, rival: Floats) -> Estimate:
        """How far one strategy is ahead of another, paired by replicate. Both were named first."""
        return self.behind(np.column_stack([pv, rival]), 0)[1]

    def _gap_errors(self, pv: Floats, leader: int, level: float) -> Floats:
        """By paired bootstrap; scaled down from the first 2,000 replicates."""
        from scipy import stats

        if len(pv) * min(level, 1 - level) < 4:  # too few runs lie beyond the quantile
            return np.full(pv.shape[1], np.inf)
        first = np.ascontiguousarray(pv[:_BOOTSTRAP_ROWS].T)
        resampled = stats.bootstrap(
            (first,), self.scores, axis=-1, n_resamples=_RESAMPLES, batch=10,
            method="percentile", rng=0,
        ).bootstrap_distribution  # fmt: skip
        errors: Floats = np.std(resampled[leader] - resampled, axis=1, ddof=1)
        return errors * math.sqrt(first.shape[1] / len(pv))


def behind_best_mean(pv: Floats) -> list[Estimate]:
    """How far each strategy, a column of `pv`, trails the one with the highest mean."""
    return Objective("mean").behind(pv, int(pv.mean(axis=0).argmax()))


def two_choices(first_pv: Floats, second_pv: Floats) -> tuple[int, int, str, Estimate]:
    """Each model's best, the verdict, and what the first one's choice costs in the second."""
    first, second = (int(pv.mean(axis=0).argmax()) for pv in (first_pv, second_pv))
    behind_first, behind_second = behind_best_mean(first_pv), behind_best_mean(second_pv)
    cost = behind_second[first]
    if first == second:
        rivals = [index for index in range(first_pv.shape[1]) if index != first]
        is_clear = all(behind_first[at].low > 0 and behind_second[at].low > 0 for at in rivals)
        outcome = "same" if is_clear else "undecided"
    else:
        outcome = "changes" if cost.low > 0 and behind_first[second].low > 0 else "undecided"
    return first, second, outcome, cost
