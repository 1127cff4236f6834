"""`mastomys run`."""

from typing import Annotated, Any

from typer import Option

import abm
from abm.cli.precision import MaxReplicates, Precision
from abm.cli.shared import SIMULATE, OneArea, ScenarioArgument, command, one_area, run_command


@command(SIMULATE)
def run(
    scenario: ScenarioArgument = None,
    area: OneArea = None,
    keep: Annotated[
        str | None,
        Option(metavar="N|all", help="Replicates whose months and years are kept. Default: 3."),
    ] = None,
    precision: Precision = None,
    max_replicates: MaxReplicates = None,
    **common: Any,
) -> None:
    """Simulate poison strategies on one engine."""
    run_command(abm.run, locals(), area=one_area(area))
