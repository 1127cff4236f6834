"""`abm.calibrate`."""

from typing import Unpack

from abm.api.field_data import FitKeywords, prepare_field_study
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.inference.history import FieldOptions, read_history
from abm.studies.calibrate.study import calibrate_study


def calibrate(scenario: ScenarioSource = None, **keywords: Unpack[FitKeywords]) -> Result:
    """Fit a scenario to `trapping` and `rain`, with its own rates and errors as priors.

    The result's `scenario` is the fit. Tables: `parameters`, `seasons`, `sessions`.
    """
    resolved, options = prepare_field_study("calibrate", FieldOptions, scenario, keywords)
    history = read_history(resolved, options)
    return run_and_store(
        "calibrate", resolved, lambda _: calibrate_study(resolved, history), keywords
    )
