"""`mastomys extinction`."""

from typing import Annotated, Any

from typer import Option

import abm
from abm.cli.shared import LOW_DENSITY, Areas, ScenarioArgument, command, run_command


@command(LOW_DENSITY)
def extinction(
    scenario: ScenarioArgument = None,
    area: Areas = None,
    below: Annotated[
        float | None,
        Option(metavar="DENSITY", help="Rats per ha that mark quasi-extinction. Default: 5."),
    ] = None,
    founders: Annotated[
        int | None, Option(metavar="N", help="Start from N females, with no burn-in.")
    ] = None,
    month: Annotated[
        str | None, Option(metavar="NAME", help="When founders start. Default: harvest month.")
    ] = None,
    stage: Annotated[
        str | None,
        Option(metavar="NAME", help="Of founders: nestling, weanling, subadult (default), adult."),
    ] = None,
    field: Annotated[
        str | None, Option(metavar="NAME", help="Where founders start. Default: the first field.")
    ] = None,
    **common: Any,
) -> None:
    """Find the chance that the rats die out, and what that is worth.

    By default: four strategies on 1 and 10 ha, with 2,000 replicates.
    """
    run_command(abm.extinction, locals())
