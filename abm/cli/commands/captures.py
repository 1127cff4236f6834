"""`mastomys captures`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import abm
from abm.cli import completion
from abm.cli import field_flags as flags
from abm.cli.shared import FIELD_DATA, command, run_command


@command(FIELD_DATA, without=(*flags.NOT_FOR_FIELD_DATA, "replicates"), more=flags.READING)
def captures(
    file: Annotated[
        Path, Argument(metavar="FILE", help="A row for each capture: at least a date and a mark.")
    ],
    scenario: Annotated[
        str | None,
        Option(
            "--scenario",
            metavar="SCENARIO",
            help="Regimes and rates to start from. Default: the published ones.",
            autocompletion=completion.scenarios,
        ),
    ] = None,
    virtual_studies: Annotated[
        int | None,
        Option(metavar="N", help="Times to trap each model's rats; 0 for none. Default: 12."),
    ] = None,
    **common: Any,
) -> None:
    """Sessions, densities and rates from marked rats, set beside the model's.

    Give --grid-ha for densities, and --rain for rates by regime. It writes a scenario.
    """
    run_command(abm.captures, locals())
