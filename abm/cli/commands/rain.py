"""`mastomys rain`."""

from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import abm
from abm.cli import completion
from abm.cli.shared import FILES, READING_FLAGS, command, run_command


@command(FILES, only=("settings", *READING_FLAGS))
def rain(
    file: Annotated[Path, Argument(metavar="FILE", help="A rain file, or a scenario.")],
    scenario: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="The scenario whose crop months and regimes to use.",
            autocompletion=completion.scenarios,
        ),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE.csv", help="Write year,month,rain_mm here. Or name a result folder."),
    ] = None,
    **common: Any,
) -> None:
    """Check a rain file: what was understood, and its seasons beside Morogoro's."""
    flags = dict(locals())
    from abm.files.rain.export import is_csv, write_months

    if out is None or not is_csv(out):
        run_command(abm.rain, flags)
        return

    @wraps(abm.rain)
    def read_and_write(**keywords: Any) -> Any:
        """The file is written before anything is printed, since a pipe may close early."""
        result = abm.rain(**keywords)
        write_months(result, out)
        return result

    run_command(read_and_write, flags, out=None)
    print(f"Monthly rain: {out}")
