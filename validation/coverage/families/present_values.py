"""Means, quantiles, gaps and leads: `run`, `compare`, `search`, `sweep` and the dashboard."""

from collections.abc import Iterator

import numpy as np

from abm.model.compiled import Floats, Integers
from abm.model.scenario.support import as_matrix
from abm.stats import intervals
from abm.studies.common.agreement import replicates_to_decide, verdict
from abm.studies.common.few_replicates import FOR_GAPS, FOR_MEANS
from abm.studies.common.objectives import Objective
from abm.studies.compare import study as compare
from validation.coverage.pools import Estimates, resampled, samples, simulated, site
from validation.coverage.tally import Coverage, holds, tally

POOL = 10_000


def measure(trials: int) -> Iterator[Coverage]:
    scenario = site(compare.STRATEGIES, 1)
    whole, matrix = (simulated(each, POOL)["pv"] for each in (scenario, as_matrix(scenario)))

    def levels(chosen: Integers) -> Estimates:
        for name, pv in zip(compare.STRATEGIES, whole[chosen].T, strict=True):
            yield "mean present value", name, intervals.mean_interval(pv)
            yield "its median", name, intervals.quantile_interval(pv)
            yield "its 10% quantile", name, intervals.quantile_interval(pv, 0.1)

    def gaps(chosen: Integers) -> Estimates:
        for name, pv, base in zip(
            compare.STRATEGIES, whole[chosen].T, matrix[chosen].T, strict=True
        ):
            yield "`compare`: mean gap", name, intervals.relative_gap(pv, base)
            yield "`compare`: gap in shillings", name, intervals.mean_interval(pv - base)

    for size in (FOR_MEANS, 1000):
        yield from resampled(levels, POOL, size, trials)
    for size in (50, FOR_GAPS, compare.REPLICATES):
        yield from resampled(gaps, POOL, size, trials, FOR_GAPS)
    yield _median_gap(whole, matrix, trials // 10 + 1)
    yield _leads(whole, "mean", trials)
    for objective in ("median", "10%"):
        yield _leads(whole, objective, trials // 20 + 1)
    yield _deciding(whole[:, 2], matrix[:, 2], trials // 2 + 1)


def _median_gap(whole: Floats, matrix: Floats, trials: int) -> Coverage:
    """Each trial is a bootstrap, so the strategies take turns."""
    truths, held = np.median(whole, axis=0) / np.median(matrix, axis=0) - 1, []
    for trial, chosen in enumerate(samples(POOL, compare.REPLICATES, trials)):
        index = trial % len(truths)
        gap = intervals.relative_median_gap(whole[chosen, index], matrix[chosen, index])
        held.append(holds(gap, truths[index]))
    return tally("`compare`: median gap", f"{compare.REPLICATES:,} replicates", held)


def _leads(pv: Floats, text: str, trials: int) -> Coverage:
    objective, held = Objective(text), []
    truths = objective.scores(pv)
    for chosen in samples(POOL, 1000, trials):
        leader = int(objective.scores(pv[chosen]).argmax())
        gaps = objective.behind(pv[chosen], leader)
        held.append(all(map(holds, gaps, truths[leader] - truths)))
    return tally(f"all distances behind the best at once, by {text}", "1,000 replicates", held)


def _deciding(pv: Floats, matrix: Floats, trials: int) -> Coverage:
    """Margins lie evenly about the true gap. An undecided run goes on to the number it names."""
    random, truth, size = np.random.default_rng(2), intervals.relative_gap(pv, matrix), FOR_GAPS
    reach, decided = 2 * truth.half_width * (POOL / size) ** 0.5, list[bool]()
    while len(decided) < trials:
        margin, chosen = (
            truth.value + random.uniform(-reach, reach),
            random.integers(POOL, size=size),
        )
        gap = intervals.relative_gap(pv[chosen], matrix[chosen])
        if verdict(gap, margin) == "undecided":
            more = replicates_to_decide(gap, margin, size) - size
            chosen = np.concatenate([chosen, random.integers(POOL, size=more)])
            gap = intervals.relative_gap(pv[chosen], matrix[chosen])
            decided.append(verdict(gap, margin) != "undecided")
    return tally('"about N replicates would decide"', f"from {size} replicates", decided)
