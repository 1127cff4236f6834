"""`abm.forecast`."""

from functools import partial
from numbers import Real
from typing import Any, Unpack

from abm.api.field_data import FieldKeywords, prepare_field_study
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.inference.history import read_history
from abm.inference.sessions import MAX_AMOUNT, Sessions
from abm.model.dated import iso_month, parse_dated_month
from abm.model.errors import InputError
from abm.studies.forecast.study import OWN_FIT_MONTHS, REPLICATES, Options, forecast_study

_SHIPPED_FIT = "morogoro-fitted"


def forecast(
    scenario: ScenarioSource = None,
    *,
    density: float | None = None,
    date: str | None = None,
    months: int | None = None,
    outbreak_density: float | None = None,
    refit: bool | None = None,
    **keywords: Unpack[FieldKeywords],
) -> Result:
    """Forecast the months after the last session of `trapping`, or after `density` on `date`.

    Tables: `forecast`, `outlook`, `savings`, `start`, `sessions`. Without a scenario the rates
    are `morogoro-fitted`'s, or fitted to the file if it has seven years of monthly sessions.
    """
    prepared = partial(
        prepare_field_study,
        "forecast",
        Options,
        keywords=keywords,
        replicates=REPLICATES,
        sessions=_one_session(density, date, keywords),
        months=months,
        outbreak_density=outbreak_density,
    )
    resolved, options = prepared(_SHIPPED_FIT if scenario is None else scenario, refit=refit)
    history = read_history(resolved, options, to_the_end=True)
    is_left_to_us = scenario is None and refit is None
    if (is_left_to_us and len(history.monthly_logs) >= OWN_FIT_MONTHS) or options.refit:
        resolved, options = prepared(scenario, refit=True)
    work = partial(forecast_study, resolved, options, history)
    return run_and_store("forecast", resolved, work, keywords)


def _one_session(density: Any, date: str | None, keywords: FieldKeywords) -> Sessions | None:
    if density is None and date is None:
        return None
    if keywords.get("trapping") is not None:
        raise InputError("Give either --trapping, or --density and --date, not both.")
    if density is None or date is None:
        raise InputError("--density and --date go together, as in --density 80 --date 2014-12.")
    if isinstance(density, bool) or not isinstance(density, Real):
        raise InputError(f"density: should be a number, not {density!r}.")
    density = float(density)
    if not 0 <= density <= MAX_AMOUNT:
        raise InputError(f"density: should be from 0 to {MAX_AMOUNT:,.0f} per ha, not {density:g}.")
    try:
        day = f"{iso_month(parse_dated_month(date))}-01"
    except InputError as error:
        raise InputError(f"date: {error}") from None
    return Sessions.parse({"source": "the density given", "date": [day], "per_ha": [density]})
