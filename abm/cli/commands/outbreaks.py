"""`mastomys outbreaks`."""

from typing import Any

import abm
from abm.cli import field_flags as flags
from abm.cli.shared import FIELD_DATA, ScenarioArgument, command, run_command


@command(FIELD_DATA, without=flags.NOT_FOR_FIELD_DATA, more=flags.READING)
def outbreaks(
    scenario: ScenarioArgument = None,
    trapping: flags.Trapping = None,
    outbreak_density: flags.OutbreakDensity = None,
    first_year: flags.FirstYear = None,
    refit: flags.Refit = None,
    **common: Any,
) -> None:
    """Foretell outbreak years from December-January rain, beside the simulator.

    Needs --rain. For the simulator at its best, add --refit.
    """
    run_command(abm.outbreaks, locals())
