"""`sensitivity`. A design is too costly to repeat, so a formula stands in for its runs."""

from collections import defaultdict
from collections.abc import Iterator

from abm.model.compiled import Floats, Integers
from abm.stats.intervals import mean_interval, relative_gap
from abm.studies.sensitivity import global_indices
from abm.studies.sensitivity import study as sensitivity
from validation.coverage.pools import Estimates, in_columns, resampled, simulated, site
from validation.coverage.tally import Coverage, holds, tally

POOL = 5000
RANGES = dict.fromkeys(
    ("poison.survival", "rats.nestling_survival", "rats.female_share"), (0.0, 1.0)
)
# Of 4xy + z on the unit cube, for x. Its variance is 31/36, and its effects are 4y.
TRUTHS = {
    "morris": {"mu": 2.0, "mu_star": 2.0},
    "sobol": {"first_order": 12 / 31, "total_order": 16 / 31},
}


def _formula(points: Floats) -> Floats:
    x, y, z = points.reshape(-1, 3).T
    values: Floats = 4 * x * y + z
    return values


def measure(trials: int) -> Iterator[Coverage]:
    yield from _elasticities(trials)
    yield from _indices("morris", trials // 4 + 1)
    yield from _indices("sobol", trials // 20 + 1)


def _indices(method: str, trials: int) -> Iterator[Coverage]:
    samples, held = sensitivity.SAMPLES[method], defaultdict(list)
    for seed in range(trials):
        plan = global_indices.design(
            site(["none"], 1, {"run.seed": seed}), RANGES, method, samples, 1
        )
        columns = next(global_indices.analyse(plan, _formula(plan.points)))
        for name, truth in TRUTHS[method].items():
            held[name].append(holds(in_columns(columns, name), truth))
    for name, outcomes in held.items():
        yield tally(
            f"`sensitivity`: {method} `{name}`, on a formula", f"{samples} samples", outcomes
        )


def _elasticities(trials: int) -> Iterator[Coverage]:
    lower, pv, upper = (
        simulated(site(sensitivity.STRATEGIES, 1, {"rats.weanling_survival": value}), POOL)["pv"]
        for value in (0.475, 0.5, 0.525)
    )
    slopes = (upper - lower) / 0.1

    def estimates(chosen: Integers) -> Estimates:
        for name, base, slope in zip(
            sensitivity.STRATEGIES, pv[chosen].T, slopes[chosen].T, strict=True
        ):
            yield "`sensitivity`: elasticity", name, relative_gap(base + slope, base)
            yield "`sensitivity`: in shillings", name, mean_interval(slope)

    yield from resampled(estimates, POOL, sensitivity.REPLICATES, trials)
