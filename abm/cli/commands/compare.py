"""`mastomys compare`."""

from typing import Annotated, Any

from typer import Option

import abm
from abm.cli.precision import MaxReplicates, Precision
from abm.cli.shared import MAIN_JOB, Areas, ScenarioArgument, command, run_command


@command(MAIN_JOB)
def compare(
    scenario: ScenarioArgument = None,
    area: Areas = None,
    measure: Annotated[
        str | None,
        Option(metavar="WHAT", help="Judge shillings (the default), density or extinction."),
    ] = None,
    calendars: Annotated[
        int | None, Option(metavar="N", help="Map the gap over every calendar of up to N months.")
    ] = None,
    margin: Annotated[
        str | None,
        Option(metavar="SHARE", help="Largest gap that counts as agreement. Default: 2%."),
    ] = None,
    precision: Precision = None,
    max_replicates: MaxReplicates = None,
    **common: Any,
) -> None:
    """Find where the matrix model holds for whole rats.

    By default: seven strategies on 1 and 10 ha, with 2,000 replicates.
    """
    run_command(abm.compare, locals())
