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
        bool, Option("--thresholds", help="Also try density conditions.")
    ] = False,
    **common: Any,
) -> None:
    """Rank all 4,096 poison calendars, and advise one.

    Strategies given with --poison are shown beside the finalists.
    """
    run_command(
        abm.search,
        scenario,
        area=one_area(area),
        objective=objective,
        max_applications=max_applications,
        thresholds=thresholds or None,
        **common,
    )
