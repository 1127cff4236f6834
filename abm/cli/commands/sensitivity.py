"""`mastomys sensitivity`."""

from typing import Annotated, Any

from typer import Option

import abm
from abm.cli.ranges import parse_ranges
from abm.cli.shared import LOW_DENSITY, OneArea, ScenarioArgument, command, one_area, run_command


@command(LOW_DENSITY)
def sensitivity(
    scenario: ScenarioArgument = None,
    area: OneArea = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=LOW:HIGH", help="A key's range. Repeatable. Default: eight keys."),
    ] = None,
    method: Annotated[str | None, Option(metavar="NAME", help="morris (default) or sobol.")] = None,
    samples: Annotated[
        int | None,
        Option(metavar="N", help="Morris trajectories (32) or Sobol base samples (256)."),
    ] = None,
    **common: Any,
) -> None:
    """Find the rates and keys that matter most to growth and to money.

    By default: no poison and Feb,Nov on 1 ha, with 2,000 replicates.
    """
    flags = dict(locals())
    ranges = parse_ranges(vary or [])
    run_command(abm.sensitivity, flags, vary=ranges or None, area=one_area(area))
