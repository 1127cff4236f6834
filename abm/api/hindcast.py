"""`abm.hindcast`."""

from functools import partial
from typing import Unpack

from abm.api.field_data import FieldKeywords, prepare_field_study
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.inference.history import read_history
from abm.studies.common.rolling import REPLICATES
from abm.studies.hindcast.study import Options, hindcast_study


def hindcast(
    scenario: ScenarioSource = None,
    *,
    months: int | None = None,
    first_year: int | None = None,
    refit: bool | None = None,
    **keywords: Unpack[FieldKeywords],
) -> Result:
    """Score a scenario's forecasts from every month, on sessions that it has not seen.

    Tables: `summary`, `hindcast` (by lead), `forecasts`; `drawn_rain`, the summary without the
    rain to come; `skill`, the gains by rain and lead. `refit` scores fitted rates.
    """
    given = {"months": months, "first_year": first_year, "refit": refit}
    resolved, options = prepare_field_study(
        "hindcast", Options, scenario, keywords, REPLICATES, **given
    )
    work = partial(hindcast_study, resolved, options, read_history(resolved, options))
    return run_and_store("hindcast", resolved, work, keywords)
