"""Individuals beside the matrix and the exact curve, as tables."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from abm.batch.store import Arrays
from abm.model.compiled import Floats
from abm.stats import intervals
from abm.stats.bounded import long_tailed_ratio, small_chance, within
from abm.stats.intervals import MISSING, Estimate
from abm.stats.z_tests import FALSE_ALARM_RATE
from abm.studies.common import agreement
from abm.studies.matrix.model import StageModel
from abm.studies.matrix.sizes import largest_gaps
from abm.theory.environments import variance_parts

FEWEST_THAT_COUNT = 100  # runs, by their effective number, for a mean that can be trusted
CLOSE_CHANCES = 0.05  # two chances this far apart, or less, are close
TOO_FEW = "too few runs"
_KEPT_PATHS = 20
_VERDICTS = {"agrees": "close", "differs": "differs", "undecided": "unsure"}


def abundance_table(individuals: Floats, matrix: Floats) -> pd.DataFrame:
    """`low` and `high` hold 95 % of runs. The mean and median have intervals of their own."""
    rows = []
    for step, (whole, real) in enumerate(zip(individuals.T, matrix.T, strict=True)):
        low, high = np.quantile(whole, [0.025, 0.975])
        spread = np.quantile(real, [0.5, 0.025, 0.975])
        rows.append(
            {"step": step, "matrix": real.mean(), "low": low, "high": high}
            | mean_total(whole).columns("mean")
            | intervals.quantile_interval(whole).columns("median")
            | dict(zip(["matrix_median", "matrix_low", "matrix_high"], spread, strict=True))
        )
    first = ["step", "matrix", "mean", "median", "low", "high"]
    return pd.DataFrame(rows)[first + [name for name in rows[0] if name not in first]]


def share_within(arrays: Arrays, tolerance: float) -> Estimate:
    gaps = largest_gaps(arrays["individuals"], arrays["matrix"])
    return intervals.share_interval(gaps <= tolerance)


def has_fallen(sizes: Floats, below: float) -> Any:
    """By replicate and step: whether the total has been under `below`, by then."""
    return np.minimum.accumulate(sizes, axis=1) < below * (1 - 1e-12)


def extinction_table(arrays: Arrays, below: float, exact: dict[int, Estimate]) -> pd.DataFrame:
    individuals = arrays["individuals"]
    count, steps = len(individuals), range(individuals.shape[1])
    known = np.array([exact.get(step, MISSING) for step in steps])
    table = pd.DataFrame({"step": steps, "exact": known[:, 0]})
    for name, prefix, happened in (
        ("simulated", "", individuals == 0),
        ("quasi", "quasi_", has_fallen(individuals, below)),
    ):
        hits = happened.sum(axis=0)
        table[name] = hits / count
        table[f"{prefix}low"], table[f"{prefix}high"] = intervals.wilson(hits, count)
    table["matrix_quasi"] = has_fallen(arrays["matrix"], below).mean(axis=0)
    return table.assign(exact_low=known[:, 1], exact_high=known[:, 2])


def mean_chance(chances: Floats, is_fixed: bool) -> Estimate:
    """Of the exact chance over the sequences of environments."""
    if is_fixed:
        return Estimate(*[float(chances[0])] * 3)
    is_small, count = chances.mean() < 0.5, len(chances)
    rarer = chances if is_small else 1 - chances
    log_mean = math.log(rarer.mean()) if rarer.mean() > 0 else -math.inf
    value, low, high = small_chance(log_mean, min(effective_number(rarer) or count, count), count)
    if count == 1:
        low, high = 0.0, 1.0
    return Estimate(value, low, high) if is_small else Estimate(1 - value, 1 - high, 1 - low)


def effective_number(values: Floats) -> float:
    """How many equal values would weigh as these do."""
    shares = values / values.max() if values.any() else values
    return float(shares.sum() ** 2 / (shares**2).sum()) if values.any() else 0.0


def mean_gap(individuals: Floats, matrix: Floats) -> Estimate:
    if not matrix.mean() > 1e-100:
        return intervals.relative_gap(individuals, matrix)
    return Estimate(*(max(each - 1, -1.0) for each in long_tailed_ratio(individuals, matrix)))


def mean_total(totals: Floats) -> Estimate:
    return within(intervals.long_tailed_mean(totals), 0, math.inf)


def share_gap(happened: Any, paired: Any) -> Estimate:
    """The difference of two paired shares: Wald's interval, with one more pair each way."""
    count = len(happened) + 2
    more, fewer = (np.array([happened & ~paired, paired & ~happened]).sum(axis=1) + 1) / count
    reach = 1.96 * math.sqrt((more + fewer - (more - fewer) ** 2) / count)
    gap = Estimate(happened.mean() - paired.mean(), more - fewer - reach, more - fewer + reach)
    return within(gap, -1, 1)


def median_gap(individuals: Floats, matrix: Floats) -> Estimate:
    base = float(np.median(matrix))
    if matrix.min() == matrix.max():
        median = intervals.quantile_interval(individuals)
        return Estimate(*(intervals.relative(each - base, base) for each in median))
    unit = base if base > 1e-100 else 1.0
    return intervals.relative_median_gap(individuals / unit, matrix / unit)


def growth_gap(individuals: Floats, matrix: Floats) -> Estimate:
    """Over the whole horizon, as a geometric mean of the runs that last."""
    lasts = (individuals > 0) & (matrix > 0)
    if not lasts.any():
        return MISSING
    logs = intervals.mean_interval(np.log(individuals[lasts]) - np.log(matrix[lasts]))
    return Estimate(*(math.expm1(min(each, 700)) for each in logs))


def summary_table(
    model: StageModel, arrays: Arrays, below: float, tolerance: float, exact: float
) -> pd.DataFrame:
    """At the last step. `reference` is the matrix's value, or for extinction the exact one."""
    whole, real = arrays["individuals"][:, -1], arrays["matrix"][:, -1]

    def by_gap(quantity: str, reference: float, found: Estimate, gap: Estimate) -> dict[str, Any]:
        margin = CLOSE_CHANCES if quantity == "quasi_extinction" else tolerance
        return _row(quantity, reference, found, gap, _VERDICTS[agreement.verdict(gap, margin)])

    mean = by_gap("mean", real.mean(), mean_total(whole), mean_gap(whole, real))
    if effective_number(whole) < min(FEWEST_THAT_COUNT, len(whole) / 2) and (whole != real).any():
        mean["verdict"] = TOO_FEW
    median = intervals.quantile_interval(whole)
    rows = [mean, by_gap("median", float(np.median(real)), median, median_gap(whole, real))]
    if (lasts := (whole > 0) & (real > 0)).any():
        own = np.log(whole[lasts] / model.start.sum()) / model.steps
        paired = np.log(real[lasts] / model.start.sum()) / model.steps
        growth = Estimate(*(math.exp(min(each, 700)) for each in intervals.mean_interval(own)))
        rows.append(by_gap("growth", math.exp(paired.mean()), growth, growth_gap(whole, real)))
    rows.append(extinction_row(whole == 0, exact))
    fallen = has_fallen(arrays["individuals"], below)[:, -1]
    expected = has_fallen(arrays["matrix"], below)[:, -1]
    gap = share_gap(fallen, expected)
    rows.append(by_gap("quasi_extinction", expected.mean(), intervals.share_interval(fallen), gap))
    return pd.DataFrame(rows).assign(replicates=len(whole))


def _row(
    quantity: str, reference: float, found: Estimate, gap: Estimate, verdict: str
) -> dict[str, Any]:
    values = {"reference": reference, "simulated": found.value, "low": found.low}
    return {
        "quantity": quantity,
        **values,
        "high": found.high,
        **gap.columns("gap"),
        "verdict": verdict,
    }


def extinction_row(died: Any, exact: float) -> dict[str, Any]:
    share = intervals.share_interval(died)
    if math.isnan(exact):
        return _row("extinction", exact, share, MISSING, "no exact value")
    # A binomial test is cautious here: chances that differ by sequence make the count vary less.
    hits, count = int(died.sum()), len(died)
    tail = min(
        special.bdtr(hits, count, exact), special.bdtrc(hits - 1, count, exact) if hits else 1
    )
    verdict = "agrees" if 2 * tail >= FALSE_ALARM_RATE else "DISAGREES"
    return _row("extinction", exact, share, Estimate(*(each - exact for each in share)), verdict)


def variance_table(model: StageModel, arrays: Arrays) -> pd.DataFrame:
    """Of the last total. With crowding, two populations meet each sequence of environments."""
    last = arrays["individuals"][:, -1]
    if "twin" in arrays:
        share, total = twin_share(last, arrays["twin"])
    elif model.is_linear:
        pairs = model.survival, model.fecundity
        parts = variance_parts(*pairs, model.law, model.chain, model.start, model.steps)
        total = sum(parts)
        share = Estimate(*[parts[1] / total] * 3) if total else MISSING
    else:
        total = float(last.var())
        share = Estimate(1.0, 1.0, 1.0) if total else MISSING
    rest = Estimate(1 - share.value, 1 - share.high, 1 - share.low)
    return pd.DataFrame(
        {
            "source": source,
            "variance": total * part.value if total else 0.0,
            **part.columns("share"),
        }
        for source, part in (("environment", rest), ("individual chance", share))
    ).assign(method="exact" if model.is_linear else "simulated")


def twin_share(first: Floats, second: Floats) -> tuple[Estimate, float]:
    """The share of individual chance in the variance, and that variance."""
    centre = (first.mean() + second.mean()) / 2
    apart, whole = (first - second) ** 2 / 2, ((first - centre) ** 2 + (second - centre) ** 2) / 2
    if not whole.any():
        return MISSING, 0.0
    return within(long_tailed_ratio(apart, whole), 0, 1), float(whole.mean())


def replicates_table(arrays: Arrays) -> pd.DataFrame:
    is_empty = arrays["individuals"] == 0
    return pd.DataFrame(
        {
            "replicate": np.arange(len(is_empty)),
            "individuals": arrays["individuals"][:, -1],
            "matrix": arrays["matrix"][:, -1],
            "extinct_step": pd.arrays.IntegerArray(is_empty.argmax(axis=1), ~is_empty[:, -1]),
        }
    )


def trajectories_table(arrays: Arrays) -> pd.DataFrame:
    paths = {name: arrays[name][:_KEPT_PATHS] for name in ("individuals", "matrix")}
    replicate, step = np.indices(paths["matrix"].shape).reshape(2, -1)
    sizes = {name: each.ravel() for name, each in paths.items()}
    return pd.DataFrame({"replicate": replicate, "step": step, **sizes})
