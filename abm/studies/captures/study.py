"""What do marked rats say of the model's rates, and of its rats?"""

import math
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.files.captures.reader import Captures
from abm.files.captures.rules import CaptureRules, Texts
from abm.files.captures.sessions import with_densities
from abm.files.result import Result
from abm.inference.marked import fitted_scenario as written
from abm.inference.marked import rates as marked
from abm.inference.marked.calendar import Calendar
from abm.inference.marked.histories import sightings
from abm.inference.sessions import Sessions
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.model.scenario.climate import MAX_LAG_MONTHS
from abm.model.scenario.policy import Strategy
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Name, Positive, Whole, setting
from abm.studies.captures import findings
from abm.studies.captures.advice import advice_table
from abm.studies.captures.findings import FITTED, KEPT, NEVER_OCCURRED, SHIFTED, UNSURE
from abm.studies.captures.likeness import VirtualStudy, likeness_tables, measured, months_early

TRAPPED_HA = 3.0  # of simulated rats: Morogoro's grid
_MOST_FEMALES = 100_000


class Options(CaptureRules):
    grid_ha: Annotated[Positive, Field(ge=0.001)] | None = setting(None, "Area of one grid.")
    virtual_studies: Annotated[Whole, Field(ge=0, le=10_000)] = setting(
        12, "Times that each model's rats are trapped. 0 also leaves out the advice."
    )
    date_order: Name | None = setting(None, "As the flag of this name.")
    trapping_column: Texts = setting((), "As the flag.")
    trapping_site: Texts = setting((), "As the flag.")
    trapping_date_format: Name | None = setting(None, "As the flag.")
    trapping_missing: Texts = setting((), "As the flag.")
    trapping_sheet: Name | None = setting(None, "As the flag.")
    file: str = setting(..., "Where the capture file was. Filled in for you.")
    checksum: str = setting("", "Its SHA-256. Filled in for you.")
    sessions: Sessions | None = setting(None, "Its sessions, for `calibrate`. Filled in for you.")


def captures_study(
    scenario: Scenario, options: Options, captures: Captures, batch: Batch
) -> Result:
    sessions, seen = captures.sessions, sightings(captures.records)
    rates = marked.marked_rates(scenario, sessions, seen, options.grid_ha)
    fitted = written.with_marked_rates(
        scenario, rates, sessions, options.grid_ha, Path(options.file).name
    )
    tables = {
        "sessions": _as_shown(with_densities(captures.sessions, options.grid_ha)),
        "rates": _beside_published(rates, fitted),
        "doubtful": _as_shown(captures.doubtful),
    }
    warnings = findings.warnings(scenario, seen, tables["rates"], options.grid_ha)
    nightly = marked.nightly_chances(rates, sessions)
    if options.virtual_studies and nightly is not None:
        models = {_name_of(scenario): scenario}
        if fitted.regimes.marked:
            models[FITTED] = fitted
        tables |= _tried(models, options, sessions, seen, nightly, batch, warnings)
    sentences = findings.findings(captures, seen, tables, fitted)
    notes = captures.notes + findings.assumptions(tables, options.grid_ha)
    return Result("captures", fitted, tables, sentences, notes, warnings)


def _as_shown(table: pd.DataFrame) -> pd.DataFrame:
    """Dates as text, and a grid only where there are several."""
    table = table.assign(date=table["date"].dt.strftime("%Y-%m-%d").fillna("").astype(str))
    if (table["grid"] == "").all():
        return table.drop(columns="grid")
    return table.astype({"grid": str})


def _beside_published(rates: pd.DataFrame, fitted: Scenario) -> pd.DataFrame:
    """A row that covers several published rates, as regime `all` does, has their mean and range."""

    def values(scenario: Scenario, row: Any, end: str = "") -> "pd.Series[float]":
        places = written.scenario_rates(scenario, row.rate, row.regime)
        table = scenario.regimes.rates
        return pd.Series(
            [getattr(table[rain][crowding], name + end) for (rain, crowding), name in places],
            dtype=float,
        )

    rows, published = [], Scenario()
    for row, is_written in zip(rates.itertuples(), written.is_written(rates), strict=True):
        theirs, ours = values(published, row), values(fitted, row)
        is_summary = row.regime == marked.ALL and (rates["regime"] != marked.ALL).any()
        status = FITTED
        if not row.intervals:
            status = NEVER_OCCURRED
        elif not (is_written or ((is_summary or ours.empty) and pd.notna(row.estimate))):
            status = UNSURE
        if status != FITTED and not (is_summary or ours.empty):
            status += KEPT
        rows.append(
            {
                "published": theirs.mean(),
                "published_se": values(published, row, "_se").mean(),
                "published_least": theirs.min(),
                "published_most": theirs.max(),
                "in_scenario": ours.mean() if ours.nunique() == 1 else math.nan,
                "status": status,
            }
        )
    return rates.join(pd.DataFrame(rows))


def _name_of(scenario: Scenario) -> str:
    return "published" if scenario.regimes == Scenario().regimes else "scenario"


def _tried(
    models: dict[str, Scenario],
    options: Options,
    sessions: pd.DataFrame,
    seen: pd.DataFrame,
    nightly: Floats,
    batch: Batch,
    warnings: list[str],
) -> dict[str, pd.DataFrame]:
    """Virtual trapping and the advice, under each model.

    If the first breeds out of season, it is tried again with its rats' year moved to the real one.
    """
    calendar, real = Calendar.of(sessions), measured(seen, sessions, "breeding")
    has_stages, virtual = seen["adult"].nunique() == 2, dict[str, Arrays]()

    def try_model(name: str, scenario: Scenario) -> None:
        simulation = Simulation(
            _whole_rats(scenario, TRAPPED_HA),
            [Strategy.parse({"poison": "none"})],
            lives=True,
            timeline=calendar.timeline,
        )
        task = VirtualStudy(simulation, calendar, sessions, nightly, seen["animal"].nunique())
        replicates = range(options.virtual_studies)
        cost = Workload(1, 20 * simulation.replicate_seconds)
        try:
            virtual[name] = batch.gather(f"trapping, {name} rates", task, replicates, cost)
        except InputError:
            warnings.append(f"The {name} rates give too many rats to be trapped virtually.")

    first = next(iter(models))
    try_model(first, models[first])
    early = months_early(real, virtual[first]) if has_stages and virtual else math.nan
    if abs(early) >= 1:
        lags = [min(lag + round(early) % 12, MAX_LAG_MONTHS) for lag in models[first].rain.lags]
        shifted = models[first].with_changes({"rain.lags": lags})
        models = {first: models[first], SHIFTED: shifted} | models
    for name in list(models)[1:]:
        try_model(name, models[name])
    if not virtual:
        return {}
    tables = likeness_tables(real, virtual, has_stages)
    is_well_known = has_stages and findings.came_back(seen) >= findings.FEW_RECAPTURES
    if is_well_known and first in virtual and len(virtual) > 1:
        try:
            tried = {name: _whole_rats(models[name], 1.0) for name in virtual}
            tables["advice"] = advice_table(tried, batch)
        except InputError as error:
            warnings.append(f"The advice could not be tried. {error}")
    return tables


def _whole_rats(scenario: Scenario, area_ha: float) -> Scenario:
    return scenario.with_changes(
        {
            "run.engine": "individual",
            "run.area_ha": area_ha,
            "rats.burn_in": "matrix",
            "rats.max_females": _MOST_FEMALES,
        }
    )
