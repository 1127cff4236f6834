"""What does each strategy earn?"""

from collections.abc import Iterator
from functools import partial
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import BeforeValidator

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.files.result import Bulk, Result
from abm.model.accounts import per_farmed_ha
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import setting
from abm.stats.intervals import mean_interval, relative
from abm.studies.common.burn_in import burn_in_sentence
from abm.studies.common.details import (
    applications,
    density,
    detail_arrays,
    detail_tables,
    months_applied,
    named,
)
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.precision import Precision, engine_and_area, until_precise
from abm.studies.common.replicates import (
    MAX_ROWS,
    check_rows,
    gather_present_values,
    labels,
    names_of,
    replicate_count,
    replicates_table,
    summary_table,
)
from abm.studies.common.traits import traits_table
from abm.studies.run.findings import findings

_ROWS_IN_MEMORY = 1_000_000
_BYTES_PER_ROW = 40  # of the monthly table as Parquet, with its share of the others


def _count_or_all(value: object) -> object:
    text = str(value).strip().lower()
    if text != "all" and not text.isdecimal():
        raise ValueError(f"should be a number of replicates or 'all', not '{value}'.")
    return text if text == "all" else int(text)


class Options(Precision):
    keep: Annotated[int | Literal["all"], BeforeValidator(_count_or_all)] = setting(
        3, "Replicates whose months, years and events are kept: a number, or `all`."
    )


def run_study(
    scenario: Scenario, options: Options, batch: Batch, agent: type | None = None
) -> Result:
    simulation = Simulation(scenario, traits=bool(scenario.behaviours), agent=agent)
    detailed = Simulation(scenario, monthly=True, agent=agent) if options.keep else None
    asked, strategies = replicate_count(scenario), len(scenario.strategies)
    if detailed and batch.check_room:
        fewest = min(asked, options.max_replicates) if options.precision else asked
        rows = _replicates_kept(options, fewest) * _monthly_rows(detailed)
        batch.check_room(rows * _BYTES_PER_ROW)
    check_rows(asked * strategies)

    def gather(replicates: range) -> list[Arrays]:
        return [gather_present_values(engine_and_area(scenario), simulation, batch, replicates)]

    most = MAX_ROWS // strategies
    (arrays,), on_precision = until_precise(gather, asked, most, options, _widest_interval)
    count = len(arrays["pv"])
    tables = {
        "summary": summary_table(scenario, arrays),
        "replicates": replicates_table(scenario, arrays),
    }
    if simulation.traits:
        tables["traits"] = traits_table(simulation, arrays["traits"])
    bulk = None
    if detailed:
        more, bulk = _details(detailed, range(_replicates_kept(options, count)), batch)
        tables |= more
    sentences = [*findings(scenario, arrays), *on_precision, *too_few(count, FOR_GAPS)]
    sentences.append(burn_in_sentence(scenario, arrays))
    return Result("run", scenario, tables, sentences, _bulk=bulk)


def _replicates_kept(options: Options, count: int) -> int:
    return count if options.keep == "all" else min(options.keep, count)


def _monthly_rows(simulation: Simulation) -> int:
    """The rows that one replicate adds to the monthly table."""
    return int(simulation.policies.policy_of.size * (simulation.scenario.timeline.end + 1))


def _widest_interval(results: list[Arrays]) -> float:
    means = map(mean_interval, results[0]["pv"].T)
    return max(relative(mean.half_width, mean.value) for mean in means)


def _details(
    simulation: Simulation, kept: range, batch: Batch
) -> tuple[dict[str, pd.DataFrame], Bulk | None]:
    """A second pass over the kept replicates: a replicate is the same whenever it is run."""
    scenario, rows_each = simulation.scenario, _monthly_rows(simulation)
    task, step = partial(detail_arrays, simulation), max(1, _ROWS_IN_MEMORY // rows_each)

    def gather(replicates: range) -> Arrays:
        return batch.gather("months", task, replicates, simulation, keep=False)

    def pieces() -> Iterator[dict[str, pd.DataFrame]]:
        for start in kept[::step]:
            yield detail_tables(scenario, gather(kept[start : start + step]))

    if len(kept) <= step:
        arrays = gather(kept)
        return detail_tables(scenario, arrays) | _example(scenario, arrays), None
    bulk = Bulk(len(kept) * rows_each * _BYTES_PER_ROW, pieces)
    return _example(scenario, gather(kept[:1])), bulk


def _example(scenario: Scenario, arrays: Arrays) -> dict[str, pd.DataFrame]:
    """The first replicate, pooled over fields, for the figures."""
    timeline, names = scenario.timeline, names_of(scenario)
    first = max(timeline.control_start - 24, 0)
    rats = density(scenario, arrays["females"][0, :, first:].sum(axis=2), scenario.area_ha)
    strategy, month = np.indices(rats.shape).reshape(2, -1)
    month += first
    poisoned = months_applied(scenario, arrays["poisoned"][:1])[0, :, first:].any(axis=-1)
    months = {
        "strategy": labels(names, strategy),
        "month": month,
        "rain_mm": arrays["rain_mm"][0, month],
        "density": rats.ravel(),
        "poisoned": poisoned.ravel(),
    }
    if applied := applications(scenario, arrays):
        anywhere = {name: each[0, :, first:].any(axis=-1) for name, each in applied.items()}
        months["applied"] = named(anywhere)
    strategy, year = np.indices(arrays["profit"].shape[1:3]).reshape(2, -1)
    years = {"strategy": labels(names, strategy), "year": year + 1}
    for name in ("harvest_kg", "profit"):
        years[name] = per_farmed_ha(scenario, arrays[name][0]).ravel()
    return {"example_months": pd.DataFrame(months), "example_years": pd.DataFrame(years)}
