"""`abm.hindcast`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from abm.api.field_data import prepare_field_study
from abm.api.keywords import Codes, RainColumn, Settings, TrappingColumn
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.inference.history import read_history
from abm.studies.common.rolling import REPLICATES
from abm.studies.hindcast.study import Options, hindcast_study


@public
def hindcast(
    scenario: ScenarioSource = None,
    *,
    trapping: Location | None = None,
    rain: Location | None = None,
    months: int | None = None,
    first_year: int | None = None,
    refit: bool | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Location | None = None,
    csv: bool = False,
    grid_ha: float | None = None,
    date_order: str | None = None,
    trapping_column: TrappingColumn | None = None,
    trapping_site: str | int | Sequence[str | int] | None = None,
    trapping_date_format: str | None = None,
    trapping_missing: Codes | None = None,
    trapping_sheet: str | None = None,
    species: Codes | None = None,
    female: Codes | None = None,
    breeding: Codes | None = None,
    nights: int | None = None,
    empty_nights: int | None = None,
    reuse_days: int | None = None,
    drop_doubtful: bool | None = None,
    rain_units: str | None = None,
    rain_column: RainColumn | None = None,
    rain_station: str | int | None = None,
    rain_date_order: str | None = None,
    rain_date_format: str | None = None,
    rain_missing: Codes | None = None,
    rain_trace: Codes | None = None,
    rain_sheet: str | None = None,
) -> Result:
    """Score a scenario's forecasts from every month, on sessions that it has not seen.

    It needs `trapping` and `rain`. Tables: `summary`, `hindcast` (by lead), `forecasts`;
    `drawn_rain` and `drawn_forecasts`, without the rain to come; `skill`, the gains by rain and
    lead. The method "model" is the combined forecast that `forecast` gives, beside "model alone".

    Args:
        scenario: As for `abm.run`. Without one, the rates are fitted anew each December.
        months: How many months ahead of each start, up to 60. Default: 12.
        replicates: How many runs make up each forecast. By default the scenario's, else 1,920.
    """
    keywords = dict(locals())
    if scenario is None and refit is None:
        keywords["refit"] = True
    resolved, options = prepare_field_study("hindcast", Options, scenario, keywords, REPLICATES)
    work = partial(hindcast_study, resolved, options, read_history(resolved, options))
    return run_and_store("hindcast", resolved, work, keywords)
