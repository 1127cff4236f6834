"""`mastomys calibrate`."""

from typing import Any

import abm
from abm.cli import field_flags as flags
from abm.cli.shared import FIELD_DATA, ScenarioArgument, command, run_command


@command(
    FIELD_DATA,
    without=(*flags.NOT_FOR_FIELD_DATA, "replicates", "seed", "scheduler"),
    more=flags.READING,
)
def calibrate(
    scenario: ScenarioArgument = None,
    trapping: flags.Trapping = None,
    **common: Any,
) -> None:
    """Fit the rates to trapping data, and write a scenario with the fit's uncertainty.

    Needs --rain. The scenario's own rates and standard errors are the priors.
    """
    run_command(abm.calibrate, locals())
