"""How likely is a population to die out, how soon, and what is that worth?"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.files.result import Result
from abm.model.accounts import present_value
from abm.model.chance.draws import draw
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import (
    Amount,
    AnyCase,
    Month,
    Name,
    Positive,
    Section,
    Whole,
    setting,
)
from abm.model.scenario.support import as_matrix
from abm.model.world import is_closed
from abm.stats.intervals import Estimate, long_tailed_mean, share_columns, share_interval
from abm.studies.common.areas import Areas, matrix_omissions, on_each_area
from abm.studies.common.details import density
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.founders import Founders, founders_in
from abm.studies.common.growth import growth_omissions, growth_table, log_growth
from abm.studies.common.large_areas import (
    cohort_above_setting,
    cohort_sentence,
    with_cohorts_if_large,
)
from abm.studies.common.replicates import (
    check_rows,
    gather_present_values,
    names_of,
    replicate_count,
)
from abm.studies.extinction import exact_extinction as exact
from abm.studies.extinction import waiting
from abm.studies.extinction.findings import findings
from abm.views.phrases import hectares

STRATEGIES = ("none", "Feb", "Jan,Feb", "Feb,Nov")
AREAS, FOUNDERS_AREAS = (1.0, 10.0), (1.0,)
REPLICATES = 2000
_FEWEST_TO_BOUND = 10  # runs of one fate
_MOST_IN_A_CHUNK = 250  # keeps the arrays of the branching process small
Stage = Annotated[Literal["nestling", "weanling", "subadult", "adult"], AnyCase]


class Options(Section):
    areas: Areas | None = setting(None, "Areas in ha. By default the scenario's, else 1 and 10.")
    below: Positive = setting(
        5.0, "Quasi-extinction is fewer subadults and adults per ha than this."
    )
    founders: Annotated[Whole, Field(ge=1, le=10**9)] | None = setting(
        None, "Start from this many females, with no burn-in."
    )
    month: Month | None = setting(None, "When the founders start. By default the harvest month.")
    stage: Stage | None = setting(None, "The founders' stage. By default `subadult`.")
    field: Name | None = setting(None, "The founders' field. By default the first.")
    cohort_above: Amount = cohort_above_setting()

    @model_validator(mode="after")
    def _about_founders(self) -> Self:
        for name in ("month", "stage", "field"):
            if getattr(self, name) and not self.founders:
                raise ValueError(f"{name} describes the founders, so give their number too.")
        return self


@dataclass(frozen=True)
class Fates:
    """Runs replicates for the months in which rats first run out, or grow scarce.

    A month past the end of the run means never.
    """

    simulation: Simulation
    founders: Founders | None
    below: float

    @property
    def horizons(self) -> range:
        fields = len(self.simulation.scenario.landscape)
        return exact.horizons_of(self.simulation.timeline, fields, 1 if self.founders else 12)

    def __call__(self, replicates: range) -> Arrays:
        site, start = self.simulation.scenario, self.simulation.timeline.control_start
        draws = self.founders.draws(site, replicates) if self.founders else draw(site, replicates)
        outcome = self.simulation(draws)
        females = outcome.monthly[:, :, start:]
        is_empty: Any = ~females.any(axis=-1)  # replicate, strategy, month, field
        all_empty = is_empty.all(axis=-1)
        is_scarce = density(site, females.sum(axis=3), site.area_ha) < self.below
        arrays: Arrays = {
            "at_risk": ~all_empty[:, 0, 0],
            "empty_month": start + waiting.first_true(all_empty),
            "scarce_month": start + waiting.first_true(is_scarce),
            "spells": waiting.empty_spells(all_empty),
        }
        if len(site.landscape) > 1:
            arrays["field_spells"] = waiting.empty_spells(np.moveaxis(is_empty, 2, 3))
        if not self.founders:
            arrays["pv"] = present_value(site, draws, outcome.census)
        if any(exact.applies_to(self.simulation)):
            arrays |= exact.branching_sums(self.simulation, draws, outcome.monthly, self.horizons)
        return arrays


def extinction_study(scenario: Scenario, options: Options, batch: Batch) -> Result:
    asked = on_each_area(scenario, options.areas, FOUNDERS_AREAS if options.founders else AREAS)
    sites = [with_cohorts_if_large(site, options.cohort_above) for site in asked]
    count = replicate_count(scenario)
    check_rows(count * len(scenario.strategies) * len(scenario.landscape) * len(sites))
    founders, matrix_pv = None, None
    if options.founders:
        founders = founders_in(
            scenario, options.founders, options.month, options.stage, options.field
        )
    timeline = founders.timeline if founders else scenario.timeline
    simulations = [Simulation(site, monthly=True, timeline=timeline) for site in sites]
    if not founders:
        matrix_pv = gather_present_values("matrix", Simulation(as_matrix(sites[0])), batch)["pv"]
    pieces = defaultdict(list)
    for simulation in simulations:
        task = Fates(simulation, founders, options.below)
        size = min(simulation.chunk_size, _MOST_IN_A_CHUNK)
        cost = Workload(size, simulation.replicate_seconds, simulation.is_compiled)
        arrays = batch.gather(hectares(simulation.scenario.area_ha), task, range(count), cost)
        for name, table in _tables(task, arrays, matrix_pv):
            if len(table):
                pieces[name].append(table)
    tables = {name: pd.concat(parts, ignore_index=True) for name, parts in pieces.items()}
    tables["growth"] = growth_table(scenario, log_growth(sites[0], batch))
    sentences = findings(simulations[0], tables, founders, options.below)
    sentences += too_few(count, FOR_GAPS)
    sentences += growth_omissions(scenario)
    if not founders:
        sentences += matrix_omissions(scenario)
    sentences += cohort_sentence(scenario, sites, "extinction")
    return Result("extinction", scenario, tables, sentences)


def _tables(task: Fates, arrays: Arrays, matrix_pv: Any) -> Iterator[tuple[str, pd.DataFrame]]:
    site, timeline = task.simulation.scenario, task.simulation.timeline
    start, horizon = timeline.control_start, timeline.end - timeline.control_start
    at_risk = arrays["at_risk"]
    for index, name in enumerate(names_of(site)):
        place = {"strategy": name, "area_ha": site.area_ha}
        row = {**place, "engine": site.run.engine, "replicates": len(at_risk)}
        row |= {"at_risk": at_risk.sum(), **share_interval(~at_risk).columns("lost_in_burn_in")}
        for table, kind, first in (
            ("extinction", "extinct", "empty_month"),
            ("quasi_extinction", "quasi_extinct", "scarce_month"),
        ):
            share, low, high = waiting.cumulative_share(
                arrays[first][at_risk, index] - start, horizon
            )
            curve = {"month": start + np.arange(horizon + 1), f"{kind}_share": share}
            yield table, pd.DataFrame({**place, **curve, "low": low, "high": high})
            row |= share_columns(kind, share[-1], low[-1], high[-1])
        waits = arrays["empty_month"][:, index] - start
        yield "summary", pd.DataFrame([row | waiting.time_to_event(waits[at_risk], horizon)])
        if matrix_pv is not None:
            pv = arrays["pv"][:, index]
            fates = np.select([~at_risk, waits <= horizon], ["lost in burn-in", "extinct"], "alive")
            yield "worth", pd.DataFrame(worth(place, fates, pv, pv - matrix_pv[:, index]))
        if not is_closed(site):
            occupancy = waiting.occupancy_columns(arrays["spells"][:, index], horizon)
            yield "occupancy", pd.DataFrame([place | occupancy])
        if "field_spells" in arrays:
            by_field = zip(
                site.landscape, arrays["field_spells"][:, index].swapaxes(0, 1), strict=True
            )
            rows = [
                {"strategy": name, "field": field.name, "area_ha": field.area_ha}
                | waiting.occupancy_columns(spells, horizon)
                for field, spells in by_field
            ]
            yield "field_occupancy", pd.DataFrame(rows)
    yield "branching", exact.branching_table(task.simulation, arrays, task.horizons)


def _mean_of_fate(values: Any) -> Estimate:
    mean = long_tailed_mean(values)
    return mean if len(values) >= _FEWEST_TO_BOUND else Estimate(mean.value, -np.inf, np.inf)


def worth(place: dict[str, Any], fates: Any, pv: Any, gain: Any) -> Iterator[dict[str, Any]]:
    """Mean PV by fate, and its gain over the matrix model on the same rain."""
    for fate in ("extinct", "alive", "lost in burn-in"):
        if (chosen := fates == fate).any():
            yield {
                **place,
                "fate": fate,
                "replicates": chosen.sum(),
                **_mean_of_fate(pv[chosen]).columns("pv_mean"),
                **_mean_of_fate(gain[chosen]).columns("gain"),
            }
