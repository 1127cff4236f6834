"""`mastomys shyness`."""

from typing import Any

import abm
from abm.cli.shared import LOW_DENSITY, Areas, ScenarioArgument, command, run_command


@command(LOW_DENSITY)
def shyness(scenario: ScenarioArgument = None, area: Areas = None, **common: Any) -> None:
    """Follow an inherited avoidance of bait, and find what it costs.

    The trait is assumed: change it with --set rats.bait_shyness.share=0.01, or likewise its
    avoidance or inheritance. By default: four strategies on 1 and 10 ha.
    """
    run_command(abm.shyness, locals())
