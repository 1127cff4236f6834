"""`abm.calibrate`."""

from __future__ import annotations

from collections.abc import Sequence

from abm.api.field_data import prepare_field_study
from abm.api.keywords import Codes, RainColumn, Settings, TrappingColumn
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.inference.history import FieldOptions, read_history
from abm.studies.calibrate.study import calibrate_study


@public
def calibrate(
    scenario: ScenarioSource = None,
    *,
    trapping: Location | None = None,
    rain: Location | None = None,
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
    """Fit a scenario to `trapping` and `rain`, with its own rates and errors as priors.

    The result's `scenario` is the fit. Tables: `parameters`, `seasons`, `sessions`.

    Args:
        jobs: Has no effect: a fit is not shared among workers.
        scheduler: Has no effect, like `jobs`.
    """
    keywords = dict(locals())
    resolved, options = prepare_field_study("calibrate", FieldOptions, scenario, keywords)
    history = read_history(resolved, options)
    return run_and_store(
        "calibrate", resolved, lambda _: calibrate_study(resolved, history), keywords
    )
