"""What should this village do?"""

from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from abm.batch.runner import Batch, joined
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.files.result import Result
from abm.model.accounts import ordered_sum, per_farmed_ha
from abm.model.compiled import Floats
from abm.model.months import MONTHS
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Name, Section, Whole, setting
from abm.model.world import field_areas
from abm.stats.intervals import error_of_means
from abm.studies.common.burn_in import burn_in_sentence
from abm.studies.common.details import density
from abm.studies.common.few_replicates import FOR_MEANS, too_few
from abm.studies.common.replicates import (
    check_rows,
    field_labels,
    labels,
    names_of,
    pv_columns,
    replicate_count,
    replicates_table,
    summary_table,
)
from abm.studies.village import cooperation as village_cooperation
from abm.studies.village.calendars import calendars_table, choose_farmer, race_runs
from abm.studies.village.findings import findings
from abm.studies.village.runs import field_values, holdings, pooled

STRATEGIES = ("none", "Feb,Nov")
REPLICATES = 200
_SCALED = ("pv_mean", "pv_se")  # given for an owner's whole holding too


class Options(Section):
    farmer: Name | None = setting(
        None, "The owner whose own best calendar is sought. By default, one with most neighbours."
    )
    most_months: Annotated[Whole, Field(ge=0, le=12)] = setting(
        4, "Calendars of up to this many months are searched. With 0, none is."
    )


def rough_seconds(scenario: Scenario, options: Options) -> float:
    """Processor time for the whole study, to within a few times."""
    count, strategies = replicate_count(scenario), len(scenario.strategies)
    runs = count * strategies * (1 + village_cooperation.RUNS)
    if options.most_months:
        runs += (strategies + 2) * race_runs(options.most_months, count)
    return runs * Simulation(scenario).replicate_seconds / strategies


def village_study(scenario: Scenario, options: Options, batch: Batch) -> Result:
    count, farmer = replicate_count(scenario), choose_farmer(scenario, options.farmer)
    check_rows(count * len(scenario.strategies) * len(scenario.landscape))
    simulation, parts = Simulation(scenario, monthly=True), []
    sums = np.zeros((2, len(scenario.strategies), 12, len(scenario.landscape)))
    for chunk in batch.chunks("fields", partial(_run_fields, simulation), range(count), simulation):
        for rats in chunk.pop("density"):
            sums += rats, rats**2
        parts.append(chunk)
    arrays = joined(parts)
    tables = {
        "summary": summary_table(scenario, arrays),
        "fields": _fields(scenario, arrays["field_pv"]),
        "owners": _owners(scenario, arrays["field_pv"]),
        "density": _density(scenario, sums, count),
        **village_cooperation.cooperation_tables(scenario, batch),
    }
    if farmer is not None and options.most_months:
        tables["calendars"] = calendars_table(scenario, farmer, options.most_months, batch)
    tables["replicates"] = replicates_table(scenario, arrays)
    sentences = findings(scenario, tables, arrays, options.most_months)
    sentences += too_few(count, FOR_MEANS)
    return Result("village", scenario, tables, [*sentences, burn_in_sentence(scenario, arrays)])


def _run_fields(simulation: Simulation, replicates: range) -> Arrays:
    """Each field's PV, and its mean density in each month of the year."""
    scenario, timeline = simulation.scenario, simulation.timeline
    pv, _, outcome = field_values(simulation, replicates)
    females, years = outcome.monthly[:, :, timeline.control_start : -1], timeline.years
    rats = density(scenario, females, field_areas(scenario))
    return {
        "pv": per_farmed_ha(scenario, pv),
        "field_pv": pv,
        "density": ordered_sum(np.stack(np.split(rats, years, axis=2), axis=-1)) / years,
        "extinct_month": outcome.extinct_month,
        "final_females": outcome.final_females,
    }


def _fields(scenario: Scenario, pv: Floats) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "strategy": strategy.name,
            "field": field.name,
            "owner": field.owner_name,
            "crop": field.crop,
            "area_ha": field.area_ha,
            "poison": field.policy_under(strategy),
            **pv_columns(pv[:, index, position]),
        }
        for index, strategy in enumerate(scenario.strategies)
        for position, field in enumerate(scenario.landscape)
    )


def _owners(scenario: Scenario, pv: Floats) -> pd.DataFrame:
    rows, fields = [], scenario.landscape
    for index, name in enumerate(names_of(scenario)):
        for owner, positions in holdings(scenario).items():
            area_ha = sum(fields[at].area_ha for at in positions)
            maize_ha = sum((fields[at].area_ha for at in positions if fields[at].is_maize), 0.0)
            per_ha = pv_columns(pooled(scenario, pv[:, index], positions))
            holding = {"fields": len(positions), "area_ha": area_ha, "maize_ha": maize_ha}
            whole = {f"total_{each}": per_ha[each] * (maize_ha or area_ha) for each in _SCALED}
            rows.append({"strategy": name, "owner": owner, **holding, **per_ha, **whole})
    return pd.DataFrame(rows)


def _density(scenario: Scenario, sums: Floats, count: int) -> pd.DataFrame:
    total, squares = sums
    mean, timeline = total / count, scenario.timeline
    spread = np.maximum(squares / count - mean**2, 0)
    strategy, offset, field = np.indices(mean.shape).reshape(3, -1)
    opening = timeline.calendar_month(timeline.control_start)
    return pd.DataFrame(
        {
            "strategy": labels(names_of(scenario), strategy),
            "calendar_month": labels(MONTHS, (opening + offset) % 12),
            "field": field_labels(scenario, field),
            "density": mean.ravel(),
            "density_se": error_of_means(spread, count).ravel(),
        }
    )
