"""`mastomys herd`."""

from typing import Annotated, Any

from typer import Argument, Option

import abm
from abm.cli.shared import COMPANIONS, command, run_command


@command(COMPANIONS, without=("poison", "rain", "engine"))
def herd(
    scenario: Annotated[
        str | None,
        Argument(metavar="SCENARIO", help="A TOML file, as `mastomys init herd` writes."),
    ] = None,
    head: Annotated[
        list[int] | None, Option(metavar="N", help="A herd of individual animals. Repeatable.")
    ] = None,
    **common: Any,
) -> None:
    """Find whether tsetse control pays in a cattle herd.

    By default: the published herd, then herds of 10 to 1,000 animals, with 2,000 replicates.
    """
    run_command(abm.herd, locals())
