"""`mastomys leafminer`."""

from typing import Annotated, Any

from typer import Argument, Option

import abm
from abm.cli.shared import COMPANIONS, command, run_command


@command(COMPANIONS, without=("poison", "rain", "engine"))
def leafminer(
    scenario: Annotated[
        str | None,
        Argument(metavar="SCENARIO", help="A TOML file, as `mastomys init leafminer` writes."),
    ] = None,
    area: Annotated[
        list[float] | None, Option(metavar="HA", help="A plot of whole insects. Repeatable.")
    ] = None,
    **common: Any,
) -> None:
    """Find when to spray groundnut against the leafminer.

    By default: the published season, then whole insects on 1 m² to 1 ha, with 10,000 replicates.
    """
    run_command(abm.leafminer, locals())
