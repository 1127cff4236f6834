"""A result on the terminal."""

import shutil
import sys
from collections.abc import Collection
from itertools import islice
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from abm.files.result import Result
from abm.model.errors import printable
from abm.views import answer
from abm.views.display import Display, View
from abm.views.phrases import counted


def show(
    result: Result, view: View, *, details: bool = False, warned: Collection[str] = ()
) -> None:
    """The headline, the main table and the cautions; with `details`, all but the figures.

    Warnings in `warned` were given before the wait, and are only pointed to.
    """
    console = _console()
    _say(console, view.headline(result), style="bold")
    console.print()
    displays = (each for each in view.displays(result) if each.on_terminal)
    for display in islice(displays, None if details else 1):
        console.print(_lines(display.title), style="bold")
        console.print(_table(display, console.width))
        console.print(f"{_lines(display.note)}\n" if display.note else "", style="dim")
    cautions = answer.cautions(result, view)
    if details:
        cautions = [line for line in cautions if line not in result.findings]
        _list(console, "Findings", result.findings)
    untold = [f"Warning: {line}" for line in result.warnings if line not in warned]
    cautions[:0] = untold
    if told := len(result.warnings) - len(untold):
        cautions.append(f"See {counted(told, 'warning')} above.")
    _list(console, "Keep in mind", cautions)
    _list(
        console, "Assumptions", result.assumptions if details else answer.main_assumptions(result)
    )


def show_folder(folder: Path, *, details: bool) -> None:
    more = "" if details else "; --details prints more"
    _console().print(printable(f"Results: {folder} (open report.html{more})"), soft_wrap=True)


def _console() -> Console:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 160
    return Console(width=width, markup=False, highlight=False, emoji=False)


def _say(console: Console, text: str, style: str | None = None) -> None:
    console.print(printable(text), style=style, soft_wrap=not console.is_terminal)


def _list(console: Console, title: str, lines: list[str]) -> None:
    if lines:
        console.print(title, style="bold")
        for line in lines:
            _say(console, f"- {line}")
        console.print()


def _lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def _table(display: Display, width: int) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header, kind in zip(display.headers, display.kinds, strict=True):
        table.add_column(
            Text(_lines(header)), justify="right" if kind == "numbers" else "left", overflow="fold"
        )
    columns = zip(display.headers, *display.rows, strict=True)
    is_cramped = sum(max(map(len, cells)) + 2 for cells in columns) - 2 > width
    # Where cells must wrap, an interval goes whole below its estimate.
    breaks = ["\n(" if is_cramped and kind == "numbers" else " (" for kind in display.kinds]
    for row in display.rows:
        cells = (
            _lines(cell).replace(" (", join, 1) for cell, join in zip(row, breaks, strict=True)
        )
        table.add_row(*map(Text, cells))
    return table
