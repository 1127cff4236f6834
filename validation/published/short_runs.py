"""The chapter's experiments 2 and 3: two years from a chosen start, with no burn-in or poison."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.chance.draws import Draws, draw
from abm.model.compiled import Floats, Integers
from abm.model.life_cycle import STAGE_NAMES, SUBADULT
from abm.model.months import Timeline
from abm.model.scenario.root import Scenario
from abm.studies.common.details import density
from abm.views.phrases import percent
from validation.published import checks
from validation.published.bench import Bench, Changes
from validation.published.checks import MODELS, Part, Reading, judged, resampled, told

Setup = Callable[[Scenario, Timeline, Integers], Draws]

STARTS = np.linspace(20, 300, 10)  # subadult females per ha
RUNS = 100  # with uncertain rates, on each rain series
NARROW, VERY_WIDE = 2, 5  # as ratios of the largest density to the smallest
OFTEN_ENOUGH = 0.05
UNCERTAIN_RATES = {"variation.standard_errors": "month"}


@dataclass(frozen=True)
class _Trajectories:
    simulation: Simulation
    setup: Setup

    def __call__(self, runs: range) -> Arrays:
        scenario = self.simulation.scenario
        draws = self.setup(scenario, self.simulation.timeline, np.asarray(runs))
        females = self.simulation(draws).monthly[:, 0, :, 0]
        return {"density": density(scenario, females, scenario.area_ha)}


def trajectories(
    bench: Bench, setup: Setup, runs: int, timeline: Timeline, changes: Changes
) -> dict[str, Floats]:
    """For each model, density by run and month."""
    found = {}
    for model in MODELS:
        scenario = bench.scenario_of(model, {**changes, "strategies": ["none"]})
        simulation = Simulation(scenario, monthly=True, timeline=timeline)
        task = _Trajectories(simulation, setup)
        arrays = bench.batch.gather(
            f"{model}, short runs", task, range(runs), simulation, keep=False
        )
        found[model] = arrays["density"]
    return found


def fold(high: Floats, low: Floats) -> Floats:
    """How many times larger. One rat per ha is added, so that an empty field has a ratio."""
    return (1 + high) / (1 + low)


def times(ratio: float) -> str:
    return f"{ratio:.1f}"


def _in_groups(size: int, scenario: Scenario, timeline: Timeline, runs: Integers) -> Draws:
    """A group shares its rain. Each run has rats and rates of its own."""
    return draw(scenario, runs // size, population=runs % size, rates_of=runs, timeline=timeline)


def _from_each_start(scenario: Scenario, timeline: Timeline, runs: Integers) -> Draws:
    start = np.zeros((len(runs), len(STAGE_NAMES)))
    start[:, SUBADULT] = STARTS[runs % len(STARTS)]
    return replace(_in_groups(len(STARTS), scenario, timeline, runs), start=start)


def _by_rain_series(
    bench: Bench, setup: Setup, series: int, size: int, changes: Changes
) -> dict[str, Floats]:
    """For each model, density by rain series, run and month."""
    timeline = Timeline(bench.scenario.timeline.first_month, 0, 24)
    found = trajectories(bench, setup, series * size, timeline, changes)
    return {model: each.reshape(series, size, -1) for model, each in found.items()}


def _second_year(ratios: Floats) -> Floats:
    """The median over rain series of the geometric mean over months 13 to 24."""
    return resampled(np.exp(np.log(ratios[:, 13:]).mean(axis=1)), np.median)


def _first_series(runs: dict[str, Floats]) -> pd.DataFrame:
    rows = [
        (model, run, month, value)
        for model, each in runs.items()
        for (run, month), value in np.ndenumerate(each[0])
    ]
    return pd.DataFrame(rows, columns=["model", "run", "month", "density"])


def starting_numbers(bench: Bench) -> Part:
    def converge(runs: Floats) -> Reading:
        ratio = _second_year(fold(runs.max(axis=1), runs.min(axis=1)))
        return Reading(f"{told(ratio, times)} times", ratio < NARROW)

    def overtake(runs: Floats) -> Reading:
        share = resampled((runs[:, 0] > runs[:, -1]).max(axis=1), np.mean)
        return Reading(told(share, percent), share >= OFTEN_ENOUGH)

    runs = _by_rain_series(bench, _from_each_start, bench.replicates, len(STARTS), {})
    rows = [
        judged(
            "Starts of 20 to 300 females converge after a year",
            "they converge",
            f"in year 2 the highest of ten curves is under {NARROW} times the lowest, on the "
            "median rain series",
            converge,
            runs,
        ),
        judged(
            "A smaller start can overtake a larger one",
            "it can",
            f"20 overtakes 300 on at least {OFTEN_ENOUGH:.0%} of rain series",
            overtake,
            runs,
        ),
    ]
    return Part("Experiment 2: starting numbers", rows, {"starts": _first_series(runs)})


def uncertain_rates(bench: Bench) -> Part:
    def spread(runs: Floats) -> Floats:
        low, high = np.quantile(runs, [0.025, 0.975], axis=1)
        return fold(high, low)

    def at_first(runs: Floats) -> Reading:
        ratio = resampled(spread(runs)[:, 1], np.median)
        return Reading(f"{told(ratio, times)} times", ratio < NARROW)

    def later(runs: Floats) -> Reading:
        ratio = _second_year(spread(runs))
        return Reading(f"{told(ratio, times)} times", ratio > VERY_WIDE)

    series = max(bench.replicates // 10, checks.LEAST_REPLICATES)
    runs = _by_rain_series(bench, partial(_in_groups, RUNS), series, RUNS, UNCERTAIN_RATES)
    band = f"the top of the 95% band of {RUNS} runs is"
    rows = [
        judged(
            "The spread is small at first",
            "small",
            f"after a month {band} under {NARROW} times its bottom",
            at_first,
            runs,
        ),
        judged(
            "It grows very large",
            "very large",
            f"in year 2 it is over {VERY_WIDE} times its bottom",
            later,
            runs,
        ),
    ]
    return Part("Experiment 3: uncertain rates", rows, {"uncertain_rates": _first_series(runs)})
