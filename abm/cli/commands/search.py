"""`mastomys search`."""

from typing import Annotated, Any

from typer import Option

import abm
from abm.cli.shared import SIMULATE, OneArea, ScenarioArgument, command, one_area, run_command


@command(SIMULATE)
def search(
    scenario: ScenarioArgument = None,
    area: OneArea = None,
    objective: Annotated[
        str | None,
        Option(metavar="NAME", help="mean, median, or a quantile such as 10%. Default: mean."),
    ] = None,
    max_applications: Annotated[
        int | None, Option(metavar="N", help="Most months of poison a year.")
    ] = None,
    thresholds: Annotated[
        bool | None, Option("--thresholds", help="Also try density conditions.")
    ] = None,
    rules: Annotated[
        bool | None,
        Option("--rules", help="Also find conditions on density and rain for each month."),
    ] = None,
    control: Annotated[
        str | None,
        Option(metavar="NAME", help="Rank another control, such as fertility or trapping."),
    ] = None,
    **common: Any,
) -> None:
    """Rank all 4,096 poison calendars, and advise one.

    Strategies given with --poison are shown beside the finalists.

    With --control, give at most one: the control is searched on top of it.
    """
    run_command(abm.search, locals(), area=one_area(area))
