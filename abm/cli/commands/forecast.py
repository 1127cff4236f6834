"""`mastomys forecast`."""

from typing import Annotated, Any

from typer import Argument, Option

import abm
from abm.cli import completion
from abm.cli import field_flags as flags
from abm.cli.shared import FIELD_DATA, command, run_command


@command(FIELD_DATA, without=flags.NOT_FOR_FIELD_DATA, more=flags.READING)
def forecast(
    scenario: Annotated[
        str | None,
        Argument(
            metavar="SCENARIO",
            help="A TOML file or a shipped name. Default: fitted rates.",
            autocompletion=completion.scenarios,
        ),
    ] = None,
    trapping: flags.Trapping = None,
    density: Annotated[
        float | None, Option(metavar="N", help="Rats per ha on --date, in place of --trapping.")
    ] = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM", help="Month of --density.")] = None,
    months: flags.MonthCount = None,
    outbreak_density: flags.OutbreakDensity = None,
    refit: flags.Refit = None,
    **common: Any,
) -> None:
    """Forecast the rats, the crop's loss, and what poison would save.

    Needs --rain. Without a scenario the rates are morogoro-fitted's,
    or fitted to the trapping file if it has seven years of monthly sessions.
    """
    run_command(abm.forecast, locals())
