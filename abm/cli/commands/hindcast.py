"""`mastomys hindcast`."""

from typing import Any

import abm
from abm.cli import field_flags as flags
from abm.cli.shared import FIELD_DATA, ScenarioArgument, command, run_command


@command(FIELD_DATA, without=flags.NOT_FOR_FIELD_DATA, more=flags.READING)
def hindcast(
    scenario: ScenarioArgument = None,
    trapping: flags.Trapping = None,
    months: flags.MonthCount = None,
    first_year: flags.FirstYear = None,
    refit: flags.Refit = None,
    **common: Any,
) -> None:
    """Score a scenario's forecasts on years that it has not seen.

    Needs --rain. Simple forecasts stand beside it. Without a scenario, or with a fitted one,
    the rates are fitted anew each year.
    """
    run_command(abm.hindcast, locals())
