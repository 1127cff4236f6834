"""`abm.forecast`."""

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
from abm.studies.forecast.one_session import one_session
from abm.studies.forecast.study import OWN_FIT_MONTHS, REPLICATES, Options, forecast_study

_SHIPPED_FIT = "morogoro-fitted"


@public
def forecast(
    scenario: ScenarioSource = None,
    *,
    trapping: Location | None = None,
    rain: Location | None = None,
    density: float | None = None,
    date: str | None = None,
    months: int | None = None,
    outbreak_density: float | None = None,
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
    """Forecast the months after the last session of `trapping`, or after `density` on `date`.

    It needs `rain`. The model is combined with simpler forecasts, by their skill on the earlier
    sessions. Tables: `forecast`, `outlook`, `savings`, `start`, `sessions`; with enough sessions,
    also `weights` and `past_skill`.

    Args:
        scenario: As for `abm.run`. By default the rates are `morogoro-fitted`'s, or are fitted to
            the trapping file if it has seven years of monthly sessions.
        density: Rats per ha on `date`, in place of `trapping`.
        date: The month of `density`, as in "2014-12".
        months: How many months ahead, up to 60. Default: 12.
        replicates: How many runs make up each forecast. By default the scenario's, else 4,800.
    """
    keywords = dict(locals())
    prepare = partial(
        prepare_field_study,
        "forecast",
        Options,
        keywords=keywords,
        replicates=REPLICATES,
        sessions=one_session(density, date, has_file=trapping is not None),
    )
    resolved, options = prepare(_SHIPPED_FIT if scenario is None else scenario)
    history = read_history(resolved, options, to_the_end=True)
    is_left_to_us = scenario is None and refit is None
    if (is_left_to_us and len(history.monthly_logs) >= OWN_FIT_MONTHS) or options.refit:
        resolved, options = prepare(scenario, refit=True)
    work = partial(forecast_study, resolved, options, history)
    return run_and_store("forecast", resolved, work, keywords)
