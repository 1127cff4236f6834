"""A published result, the rule that judges it, and each model's verdict.

Every statistic is an array whose first axis holds the estimate and then its bootstrap resamples.
A rule written for such arrays gives the verdict and its Monte Carlo uncertainty at once.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import rankdata

from abm.model.compiled import Floats
from abm.views.phrases import estimate, money

MODELS = ("matrix", "individual")
REPRODUCED, MISSED, NOT_JUDGED = "reproduced", "not reproduced", "not judged"
RESAMPLES = 200
LEAST_REPLICATES = 10  # fewer leave a bootstrap nothing to go on
FIRM = 0.95  # the share of resamples that must agree with a verdict, or it is borderline
BAND = (0.025, 0.5, 0.975)
LOW, MEDIAN, HIGH = range(3)

Evidence = TypeVar("Evidence")
Check = dict[str, Any]  # a row of the table `checks`


class Reading(NamedTuple):
    """What one model gives, and whether the rule holds, by resample. None is not judged."""

    text: str
    holds: Any = None


@dataclass(frozen=True)
class Part:
    title: str
    checks: list[Check]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def judged(
    claim: str,
    published: str,
    rule: str,
    read: Callable[[Evidence], Reading],
    evidence: Mapping[str, Evidence],
) -> Check:
    check: Check = {"claim": claim, "published": published, "rule": rule}
    for model in MODELS:
        text, holds = read(evidence[model])
        verdict, agreeing = NOT_JUDGED, 1.0
        if holds is not None:
            verdict = REPRODUCED if holds[0] else MISSED
            agreeing = float(np.mean(holds[1:] == holds[0]))
        check |= {model: text, f"{model}_verdict": verdict, f"{model}_agreeing": agreeing}
    return check


def unjudged(claim: str, published: str, reason: str) -> Check:
    return judged(claim, published, reason, Reading, dict.fromkeys(MODELS, ""))


def resampled(values: NDArray[Any], statistic: Callable[[Any], Any]) -> Floats:
    """`statistic` of the values, then of each resample of their first axis, the replicates.

    Equally many replicates get the same resamples, so that results on the same rain stay paired.
    """
    count = len(values)
    rows = np.random.default_rng(0).integers(count, size=(RESAMPLES, count))
    return np.array([statistic(values[chosen]) for chosen in (np.arange(count), *rows)])


def bands(values: Floats) -> Floats:
    """By resample, the other axes of `values`, and LOW, MEDIAN or HIGH."""
    return np.moveaxis(resampled(values, _band), 1, -1)


def _band(values: Floats) -> Floats:
    """`np.quantile` on the first axis, which a sort does several times as fast."""
    ordered, places = np.sort(values, axis=0), np.multiply(BAND, len(values) - 1)
    below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    return np.asarray(below + ((above - below).T * (places % 1)).T)


def bounds(statistic: Floats) -> tuple[float, float, float]:
    """The estimate and its 95 % interval."""
    low, high = np.quantile(statistic[1:], [0.025, 0.975])
    return float(statistic[0]), float(low), float(high)


def told(statistic: Floats, spell: Callable[[float], str] = money) -> str:
    return estimate(*bounds(statistic), spell)


def decimal(value: float) -> str:
    return f"{value:z.2f}"


def thousands(shillings: float) -> str:
    return money(round(shillings, -3))


def correlation(first: Floats, second: Floats) -> Floats:
    """Pearson's, along the last axis. A constant series has none, which counts as 0."""
    first, second = (each - each.mean(axis=-1, keepdims=True) for each in (first, second))
    scale = np.sqrt((first**2).sum(axis=-1) * (second**2).sum(axis=-1))
    return np.asarray((first * second).sum(axis=-1) / np.maximum(scale, 1e-12))


def rank_correlation(first: Floats, second: Floats) -> Floats:
    return correlation(rankdata(first, axis=-1), rankdata(second, axis=-1))
