"""The study's table 2: durations of poisoning, each at its best start, ranked under four prices."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.model.compiled import Floats, Integers
from abm.model.months import MONTHS
from abm.views.phrases import counted
from validation.published import checks
from validation.published.bench import Changes
from validation.published.checks import Part, Reading, judged
from validation.published.durations import DURATIONS, Durations


class _Case(NamedTuple):
    prices: Changes
    order: tuple[int, ...]  # the published ranking of durations, best first


_BAIT, _MAIZE = {"economics.poison_price": 13_000}, {"economics.maize_price": 50}
_CASES = {
    "base prices": _Case({}, (4, 5, 1, 2, 3, 6, 7, 8, 0, 9, 10, 11, 12)),
    "bait at 13,000": _Case(_BAIT, (1, 2, 0, 4, 3, *range(5, 13))),
    "maize at 50": _Case(_MAIZE, (1, 2, 0, 4, 3, *range(5, 13))),
    "both prices": _Case(_BAIT | _MAIZE, tuple(DURATIONS)),
}
_DEAR = ", fertiliser at 440"
PRICES = {name: prices for name, (prices, _) in _CASES.items()}
PRICES |= {
    name + _DEAR: {**prices, "economics.fertiliser_price": 440} for name, prices in PRICES.items()
}


def table2(results: dict[str, Durations]) -> Part:
    rows = []
    for case, (_, order) in _CASES.items():
        best, whole = partial(_best_duration, case), partial(_whole_order, case)
        rows += [
            judged(f"Best duration, {case}", str(order[0]), "the same", best, results),
            judged(f"Order of durations, {case}", _spelt(order), "the same", whole, results),
        ]
    claim, rule = "The fertiliser price changes no rank", "the same four orders at 220 and 440"
    rows.append(judged(claim, "no change", rule, _fertiliser_price, results))
    return Part("Table 2", rows, {"table2": _table(results)})


def _ranked(medians: Floats) -> Integers:
    """By resample, the durations from best to worst."""
    return np.argsort(-medians.max(axis=2), axis=1, kind="stable")


def _spelt(order: tuple[int, ...] | Integers) -> str:
    """Such as `1 2 0 4 3 5 ... 12`."""
    kept = len(order)
    while kept > 1 and order[kept - 2] == order[kept - 1] - 1:
        kept -= 1
    shown = [*order[:kept], "...", order[-1]] if kept < len(order) - 2 else list(order)
    return " ".join(map(str, shown))


def _best_duration(case: str, result: Durations) -> Reading:
    medians = result.variants[case]
    best = _ranked(medians)[:, 0]
    start = f", from {MONTHS[medians[0, best[0]].argmax()]}" if 0 < best[0] < 12 else ""
    return Reading(f"{counted(int(best[0]), 'month')}{start}", best == _CASES[case].order[0])


def _whole_order(case: str, result: Durations) -> Reading:
    orders = _ranked(result.variants[case])
    return Reading(_spelt(orders[0]), (orders == _CASES[case].order).all(axis=1))


def _fertiliser_price(result: Durations) -> Reading:
    moved = sum(
        (_ranked(result.variants[case]) != _ranked(result.variants[case + _DEAR])).sum(axis=1)
        for case in _CASES
    )
    return Reading(f"{np.asarray(moved)[0]} ranks change", moved == 0)


def _table(results: dict[str, Durations]) -> pd.DataFrame:
    rows = []
    for case, (_, order) in _CASES.items():
        for duration in DURATIONS:
            row = {
                "prices": case,
                "duration": duration,
                "published_rank": order.index(duration) + 1,
            }
            for model in checks.MODELS:
                medians = results[model].variants[case]
                best = medians[:, duration].max(axis=1)
                start = MONTHS[medians[0, duration].argmax()] if 0 < duration < 12 else "any"
                row |= {
                    f"{model}_rank": _ranked(medians)[0].tolist().index(duration) + 1,
                    f"{model}_start": start,
                    f"{model}_median": best[0],
                    f"{model}_median_se": best[1:].std(ddof=1),
                }
            rows.append(row)
    return pd.DataFrame(rows)
