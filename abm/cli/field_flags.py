"""Flags that the commands on trapping data share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from abm.cli.shared import ONCE, REPEATED, reading_flags, reading_panel

NOT_FOR_FIELD_DATA = ("poison", "engine")
_READING, _CAPTURES = reading_panel("trapping"), "A file with a row for each capture"

Trapping = Annotated[
    Path | None,
    Option(
        metavar="FILE", help="Sessions (a date and a density), or captures (a date and a mark)."
    ),
]


def _of_captures(kind: Any, metavar: str, text: str) -> Any:
    return Annotated[kind, Option(metavar=metavar, help=text, rich_help_panel=_CAPTURES)]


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
        ("column", REPEATED, "HOLDS=NAME", "Such as estimate=rodents or mark=EarNo. Repeatable."),
        ("site", REPEATED, "NAME", "The site, grid or species, of several. Repeatable."),
        ("date_format", ONCE, "FORMAT", "Such as DDMMYY."),
        ("missing", REPEATED, "CODE", "A code for a missing value. Repeatable."),
        ("sheet", ONCE, "NAME", "The sheet of a workbook."),
    ),
    "species": _of_captures(REPEATED, "CODE", "Default: our rat, or the commonest. Repeatable."),
    "female": _of_captures(REPEATED, "CODE", "A code for a female. Repeatable."),
    "breeding": _of_captures(REPEATED, "CODE", "A code for breeding condition. Repeatable."),
    "nights": _of_captures(int | None, "N", "Keep each session's first N; drop shorter sessions."),
    "empty_nights": _of_captures(int | None, "N", "Nights without a record that a session spans."),
    "reuse_days": _of_captures(int | None, "N", "A mark unseen for longer is another animal's."),
    "drop_doubtful": Annotated[
        bool | None,
        Option("--drop-doubtful", help="Leave out doubtful records.", rich_help_panel=_CAPTURES),
    ],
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
