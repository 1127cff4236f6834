"""`abm.outbreaks`."""

from functools import partial
from typing import Unpack

from abm.api.field_data import FieldKeywords, prepare_field_study
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.inference.history import read_history
from abm.studies.common.rolling import REPLICATES
from abm.studies.outbreaks.study import Options, outbreaks_study


def outbreaks(
    scenario: ScenarioSource = None,
    *,
    outbreak_density: float | None = None,
    first_year: int | None = None,
    refit: bool | None = None,
    **keywords: Unpack[FieldKeywords],
) -> Result:
    """Regress outbreak years on December-January rain, and score that beside the simulator.

    Tables: `regression`, `scores`, `years`, `curve`. `refit` scores fitted rates.
    """
    given = {"outbreak_density": outbreak_density, "first_year": first_year, "refit": refit}
    resolved, options = prepare_field_study(
        "outbreaks", Options, scenario, keywords, REPLICATES, **given
    )
    work = partial(outbreaks_study, resolved, options, read_history(resolved, options))
    return run_and_store("outbreaks", resolved, work, keywords)
