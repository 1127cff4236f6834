"""`mastomys lives`."""

from typing import Any

import abm
from abm.cli.shared import LOW_DENSITY, OneArea, ScenarioArgument, command, one_area, run_command


@command(LOW_DENSITY)
def lives(scenario: ScenarioArgument = None, area: OneArea = None, **common: Any) -> None:
    """List every rat: her mother, birth, maturation, death and daughters.

    By default: no poison and Feb,Nov on 1 ha, with 20 replicates.
    """
    run_command(abm.lives, locals(), area=one_area(area))
