"""`mastomys report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import abm
from abm.cli.shared import FILES, command


@command(FILES)
def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A result folder.")],
    dpi: Annotated[
        int | None, Option(metavar="N", help="Resolution of the PNG files. Default: 130.")
    ] = None,
    pdf: Annotated[bool, Option("--pdf", help="Also write each figure as PDF.")] = False,
) -> None:
    """Rebuild the figures and report.html of a stored result."""
    print(abm.report(folder, dpi=dpi, pdf=pdf))
