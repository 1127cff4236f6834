"""Flags that the commands on trapping data share."""

from pathlib import Path
from typing import Annotated

from typer import Option

from abm.cli.shared import ONCE, REPEATED, reading_flags, reading_panel

NOT_FOR_FIELD_DATA = ("poison", "engine")
_READING = reading_panel("trapping")

Trapping = Annotated[
    Path | None, Option(metavar="FILE", help="Trapping sessions: at least a date and a density.")
]
READING = {
    "date_order": Annotated[
        str | None, Option(metavar="ORDER", help="dmy, mdy or ymd.", rich_help_panel=_READING)
    ],
    "grid_ha": Annotated[
        float | None,
        Option(
            metavar="HA", help="Trapped area, if it has no densities.", rich_help_panel=_READING
        ),
    ],
    **reading_flags(
        "trapping",
        ("column", REPEATED, "HOLDS=NAME", "Such as estimate=rodents or date=When. Repeatable."),
        ("site", REPEATED, "NAME", "The site or species, of several. Repeatable."),
        ("date_format", ONCE, "FORMAT", "Such as DDMMYY."),
        ("missing", REPEATED, "CODE", "A code for a missing value. Repeatable."),
        ("sheet", ONCE, "NAME", "The sheet of a workbook."),
    ),
}
MonthCount = Annotated[int | None, Option(metavar="N", help="Months ahead, up to 60. Default: 12.")]
OutbreakDensity = Annotated[
    float | None,
    Option(metavar="N", help="An outbreak is a session above N rats per ha. Default: 200."),
]
Refit = Annotated[
    bool | None,
    Option("--refit/--no-refit", help="Fit the rates to the sessions before the start."),
]
FirstYear = Annotated[
    int | None,
    Option(metavar="YEAR", help="Score from this December. Default: halfway, or the tenth."),
]
