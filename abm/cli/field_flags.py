"""Flags that the commands on trapping data share."""

from pathlib import Path
from typing import Annotated

from typer import Option

from abm.cli.shared import ONCE, REPEATED, flags_in

NOT_FOR_FIELD_DATA = ("poison", "engine")

Trapping = Annotated[
    Path | None,
    Option(
        metavar="FILE", help="Sessions (a date and a density), or captures (a date and a mark)."
    ),
]

_TRAPPING_FLAGS = flags_in(
    "Reading a trapping file, if it is ambiguous",
    ("date_order", ONCE, "ORDER", "dmy, mdy or ymd."),
    ("grid_ha", float | None, "HA", "Trapped area, if it has no densities."),
    (
        "trapping_column",
        REPEATED,
        "HOLDS=NAME",
        "Such as estimate=rodents or mark=EarNo. Repeatable.",
    ),
    ("trapping_site", REPEATED, "NAME", "The site, grid or species, of several. Repeatable."),
    ("trapping_date_format", ONCE, "FORMAT", "Such as DDMMYY."),
    ("trapping_missing", REPEATED, "CODE", "A code for a missing value. Repeatable."),
    ("trapping_sheet", ONCE, "NAME", "The sheet of a workbook."),
)
_CAPTURE_FLAGS = flags_in(
    "A file with a row for each capture",
    ("species", REPEATED, "CODE", "Default: our rat, or the commonest. Repeatable."),
    ("female", REPEATED, "CODE", "A code for a female. Repeatable."),
    ("breeding", REPEATED, "CODE", "A code for breeding condition. Repeatable."),
    ("nights", int | None, "N", "Keep each session's first N; drop shorter sessions."),
    ("empty_nights", int | None, "N", "Nights without a record that a session spans."),
    ("reuse_days", int | None, "N", "A mark unseen for longer is another animal's."),
    ("drop_doubtful", bool | None, None, "Leave out doubtful records."),
)
READING = _TRAPPING_FLAGS | _CAPTURE_FLAGS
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
