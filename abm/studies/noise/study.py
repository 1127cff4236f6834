"""How much of the spread comes from rain, and how much from the luck of single rats?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.files.result import Result
from abm.model.accounts import present_value
from abm.model.chance.draws import draw
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Amount, Chance, Section, Whole, setting
from abm.model.scenario.support import as_matrix, unhonoured
from abm.stats.bounded import within
from abm.stats.intervals import (
    UNSEEN,
    Estimate,
    long_tailed_mean,
    mean_interval,
    relative_gap,
    share_interval,
)
from abm.studies.common.agreement import verdict
from abm.studies.common.areas import Areas, matrix_omissions, on_each_area
from abm.studies.common.details import density_under_control
from abm.studies.common.large_areas import (
    cohort_above_setting,
    cohort_sentence,
    with_cohorts_if_large,
)
from abm.studies.common.precision import engine_and_area
from abm.studies.common.replicates import check_rows, names_of, replicate_count
from abm.studies.noise.findings import findings
from abm.studies.noise.variance_parts import MEAN, split, within_series

STRATEGIES = ("none", "Feb", "Jan,Feb", "Feb,Nov")
AREAS = (1.0, 2.0, 5.0, 10.0, 20.0, 100.0, 1000.0, 10_000.0)
_WIDEST_STEP = 3  # between two areas, as a factor, across which the gap is interpolated well
_MANY_EXTINCT = 10
RATE_DRAWS = 2  # on each rain series, when rates vary; more series teach more than more draws


class Options(Section):
    areas: Areas | None = setting(None, "Areas in ha. By default the scenario's, else 1 to 10,000.")
    populations: Annotated[Whole, Field(ge=2, le=1000)] = setting(
        4, "Populations on each rain series and draw of the rates."
    )
    margin: Annotated[Chance, Field(gt=0)] = setting(0.02, "The largest gap that is good enough.")
    cohort_above: Amount = cohort_above_setting()


@dataclass(frozen=True)
class Nested:
    """Runs several populations on each rain series. A series counts as one replicate."""

    simulation: Simulation
    rate_draws: int
    populations: int

    def __call__(self, replicates: range) -> Arrays:
        shape = (len(replicates), self.rate_draws, self.populations)
        series, rate_draw, population = np.indices(shape).reshape(3, -1)
        series += replicates.start
        runs = np.array([series, series * shape[1] + rate_draw, rate_draw * shape[2] + population])
        size = self.simulation.chunk_size
        pieces = [self._run(*runs[:, at : at + size]) for at in range(0, len(series), size)]
        pv, rats, died = (
            np.concatenate(each).reshape(*shape, *each[0].shape[1:])
            for each in zip(*pieces, strict=True)
        )
        return {
            "pv": within_series(pv),
            "density": within_series(rats),
            "run_pv": pv.reshape(shape[0], -1, pv.shape[-1]),
            "died": died.reshape(shape[0], -1, pv.shape[-1]),
        }

    def _run(self, series: Any, rates_of: Any, population: Any) -> tuple[Any, Any, Any]:
        site = self.simulation.scenario
        draws = draw(site, series, population=population, rates_of=rates_of)
        outcome = self.simulation(draws)
        pv = present_value(site, draws, outcome.census)
        return pv, density_under_control(site, outcome.monthly), outcome.final_females == 0

    def gather(self, batch: Batch) -> Arrays:
        simulation, runs = self.simulation, self.rate_draws * self.populations
        site, seconds = simulation.scenario, simulation.replicate_seconds * runs
        cost = Workload(max(simulation.chunk_size // runs, 1), seconds, simulation.is_compiled)
        return batch.gather(engine_and_area(site), self, range(replicate_count(site)), cost)


def noise_study(scenario: Scenario, options: Options, batch: Batch) -> Result:
    default = [
        area for area in AREAS if area <= options.cohort_above or not unhonoured(scenario, "cohort")
    ]
    asked = on_each_area(scenario, options.areas, default or AREAS[:1])
    sites = [with_cohorts_if_large(site, options.cohort_above) for site in asked]
    sites.sort(key=lambda site: site.area_ha)
    rates_vary = any(drawn is not None for drawn in vars(draw(scenario, [0]).rates).values())
    design = (RATE_DRAWS if rates_vary else 1, options.populations)
    kept = 12 * scenario.time.years + math.prod(design)
    check_rows(replicate_count(scenario) * len(scenario.strategies) * kept)
    tasks = [Nested(Simulation(site, monthly=True), *design) for site in sites]
    matrix = Nested(Simulation(as_matrix(sites[0]), monthly=True), *design).gather(batch)["run_pv"]
    parts: list[dict[str, Any]] = []
    months: list[dict[str, Any]] = []
    gaps = []
    for site, task in zip(sites, tasks, strict=True):
        arrays = task.gather(batch)
        for index, name in enumerate(names_of(site)):
            place = {"strategy": name, "engine": site.run.engine, "area_ha": site.area_ha}
            parts += _rows(place, arrays["pv"][:, index], design)
            for month, series in enumerate(arrays["density"][:, index].swapaxes(0, 1)):
                when = {"month": site.timeline.control_start + month}
                months += _rows(place | when, series, design)
            runs = (each[..., index] for each in (arrays["run_pv"], matrix, arrays["died"]))
            gaps.append(place | gap_columns(*runs, margin=options.margin))
    tables = {"noise": pd.DataFrame(parts), "gap": pd.DataFrame(gaps)}
    tables |= {"good_enough": good_enough(tables["gap"], options.margin)}
    tables |= {"density_noise": pd.DataFrame(months)}
    sentences = findings(scenario, tables, options.margin) + matrix_omissions(scenario)
    return Result("noise", scenario, tables, sentences + cohort_sentence(scenario, sites, "noise"))


def _rows(place: dict[str, Any], series: Any, design: tuple[int, int]) -> Iterator[dict[str, Any]]:
    for part, columns in split(series, *design).items():
        yield {**place, "mean": series[:, MEAN].mean(), "part": part, **columns}


def gap_columns(pv: Any, matrix_pv: Any, died: Any, *, margin: float) -> dict[str, Any]:
    """Arrays are by rain series and run. Only the series are independent."""
    gap, gains = relative_gap(pv.mean(axis=1), matrix_pv.mean(axis=1)), pv - matrix_pv
    return {
        "matrix_pv": matrix_pv.mean(),
        "individual_pv": pv.mean(),
        **gap.columns("gap"),
        "verdict": verdict(gap, margin),
        **_extinct(died).columns("extinct_share"),
        **mean_interval(gains.mean(axis=1)).columns("gap_shillings"),
        **_from_extinct(gains, died).columns("from_extinct"),
        **mean_interval((gains * ~died).mean(axis=1)).columns("from_alive"),
    }


def _extinct(died: Any) -> Estimate:
    """The share that died out. If all or none did, Wilson's interval gives the bound."""
    by_series = died.mean(axis=1)
    if died.all() or not died.any():
        return share_interval(by_series)
    return within(long_tailed_mean(by_series), 0, 1)


def _from_extinct(gains: Any, died: Any) -> Estimate:
    """The part of the mean gain that the extinct populations make.

    With only a few of them, the interval allows for others that gain as much as any run did.
    """
    part = long_tailed_mean((gains * died).mean(axis=1))
    if np.count_nonzero(died) >= _MANY_EXTINCT:
        return part
    unseen = UNSEEN * np.abs(gains).max() / died.size
    return Estimate(part.value, part.low - unseen, part.high + unseen)


def good_enough(gaps: pd.DataFrame, margin: float) -> pd.DataFrame:
    """The area above which the gap stays within the margin. Areas must be in rising order."""
    rows = []
    for name, each in gaps.groupby("strategy", sort=False):
        areas, (low, gap, high) = each["area_ha"], each[["gap_low", "gap", "gap_high"]].T.to_numpy()
        least, most = np.maximum(np.maximum(low, -high), 0), np.maximum(high, -low)
        row = {
            "above_ha": _crossing(areas.to_numpy(), abs(gap), margin),
            "above_ha_low": _crossing(areas.to_numpy(), least, margin, min),
            "above_ha_high": _crossing(areas.to_numpy(), most, margin, max),
        }
        if least.max() <= margin:
            row["above_ha_low"] = 0.0  # it may hold below the smallest area tried
        if least[-1] > margin:
            row["above_ha_low"] = areas.iloc[-1]
        rows.append({"strategy": name, **row})
    return pd.DataFrame(rows)


def _crossing(areas: Any, sizes: Any, margin: float, bound: Any = None) -> float:
    """The area at which the gap's size last falls to the margin, interpolated on a log scale.

    Where the two areas around it are far apart, `bound` (min or max) picks one of them instead.
    """
    beyond = np.flatnonzero(sizes > margin)
    if not len(beyond):
        return float(areas[0])
    last = beyond[-1]
    if last == len(areas) - 1:
        return math.inf
    pair = [last + 1, last]
    if bound and areas[last + 1] > _WIDEST_STEP * areas[last]:
        return float(bound(areas[pair]))
    return math.exp(np.interp(margin, sizes[pair], np.log(areas[pair])))
