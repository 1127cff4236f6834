"""`mastomys noise`."""

from typing import Annotated, Any

from typer import Option

import abm
from abm.cli.shared import LOW_DENSITY, Areas, ScenarioArgument, command, run_command


@command(LOW_DENSITY)
def noise(
    scenario: ScenarioArgument = None,
    area: Areas = None,
    populations: Annotated[
        int | None, Option(metavar="N", help="Populations on each rain series. Default: 4.")
    ] = None,
    margin: Annotated[
        str | None, Option(metavar="SHARE", help="Largest gap that is good enough. Default: 2%.")
    ] = None,
    **common: Any,
) -> None:
    """Split the spread of results into rain and the luck of single rats.

    By default: four strategies on 1 to 10,000 ha, with 1,000 rain series.
    """
    run_command(abm.noise, locals())
