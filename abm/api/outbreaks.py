"""`abm.outbreaks`."""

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
from abm.studies.outbreaks.study import Options, outbreaks_study


@public
def outbreaks(
    scenario: ScenarioSource = None,
    *,
    trapping: Location | None = None,
    rain: Location | None = None,
    outbreak_density: float | None = None,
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
    """Foretell outbreak years from December-January rain, and score that beside the simulator.

    It needs `trapping` and `rain`. Tables: `regression`, `scores`, `years`, `curve`.

    Args:
        replicates: How many runs make up each forecast. By default the scenario's, else 1,920.
    """
    keywords = dict(locals())
    resolved, options = prepare_field_study("outbreaks", Options, scenario, keywords, REPLICATES)
    work = partial(outbreaks_study, resolved, options, read_history(resolved, options))
    return run_and_store("outbreaks", resolved, work, keywords)
