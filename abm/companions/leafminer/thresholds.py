"""Where the best number of sprays changes, as one factor varies and the others stay."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import pandas as pd

from abm.companions.leafminer.programme import solve
from abm.companions.leafminer.season import Season

Answer = tuple[int, str]  # sprays and outcome
SHARES = ("resistance", "natural_mortality", "efficacy")
_STEPS, _PRECISION = 200, 1e-7


def threshold_table(season: Season, factors: tuple[str, ...] = SHARES) -> pd.DataFrame:
    """For the initial density and each of `factors`, the ranges that have one answer."""
    found = {name: _share_starts(season, name) for name in factors}
    rows = []
    for name, starts in {"initial_density": _density_starts(season), **found}.items():
        changes = starts[:1] + [new for old, new in pairwise(starts) if new[1] != old[1]]
        ends = [start for start, _ in changes[1:]] + [1.0 if name in SHARES else math.inf]
        for (start, answer), end in zip(changes, ends, strict=True):
            rows.append((name, start, end, *answer))
    return pd.DataFrame(rows, columns=["factor", "low", "high", "sprays", "outcome"])


def _density_starts(season: Season) -> list[tuple[float, Answer]]:
    """The initial densities at which the best schedule changes, exactly, from the programme."""
    rule = solve(season)
    starts = []
    for low, high in pairwise(sorted({0.0, *(piece.up_to for piece in rule.values[1, False])})):
        plan = rule.best_plan((low + high) / 2 if math.isfinite(high) else 2 * low + 1)
        starts.append((low, (plan.sprays, plan.outcome)))
    return starts


def _share_starts(season: Season, name: str) -> list[tuple[float, Answer]]:
    def answer(share: float) -> Answer:
        plan = solve(season.varied(**{name: share})).best_plan()
        return plan.sprays, plan.outcome

    grid = [(step / _STEPS, answer(step / _STEPS)) for step in range(_STEPS + 1)]
    return grid[:1] + [change for pair in pairwise(grid) for change in _changes(answer, *pair)]


def _changes(
    answer: Callable[[float], Answer], low: tuple[float, Answer], high: tuple[float, Answer]
) -> Iterator[tuple[float, Answer]]:
    """Bisect both halves, since one step of the grid may hold several changes."""
    if low[1] == high[1]:
        return
    if high[0] - low[0] < _PRECISION:
        yield high
        return
    share = (low[0] + high[0]) / 2
    middle = share, answer(share)
    yield from _changes(answer, low, middle)
    yield from _changes(answer, middle, high)
