"""`mastomys village`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import abm
from abm.cli.shared import SIMULATE, command, run_command


@command(SIMULATE)
def village(
    scenario: Annotated[
        str | None,
        Argument(metavar="SCENARIO", help="A TOML file or a shipped name. Default: village."),
    ] = None,
    fields: Annotated[
        Path | None, Option(metavar="FILE", help="A table of your own fields, one a row.")
    ] = None,
    farmer: Annotated[
        str | None,
        Option(metavar="OWNER", help="Whose own best calendar to find. Default: a central owner."),
    ] = None,
    most_months: Annotated[
        int | None,
        Option(metavar="N", help="Search calendars of up to N months; 0 skips it. Default: 4."),
    ] = None,
    **common: Any,
) -> None:
    """Find what a village of fields should do, together and each alone.

    By default: 25 fields, without poison and with Feb,Nov, over 200 replicates.
    """
    run_command(abm.village, locals())
