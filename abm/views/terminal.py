"""A result on the terminal."""

import shutil
import sys

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from abm.files.result import Result
from abm.model.errors import printable
from abm.views.display import Display, View


def show(result: Result, view: View) -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 160
    console = Console(width=width, markup=False, highlight=False, emoji=False)
    for display in view.displays(result):
        if display.on_terminal:
            console.print(_lines(display.title), style="bold")
            console.print(_table(display, width))
            console.print(f"{_lines(display.note)}\n" if display.note else "", style="dim")
    for title, lines in (("Findings", result.findings), ("Assumptions", result.assumptions)):
        if lines:
            console.print(title, style="bold")
            for line in lines:
                console.print(f"- {printable(line)}", soft_wrap=not console.is_terminal)
            console.print()
    if result.folder:
        console.print(printable(f"Results: {result.folder} (open report.html)"), soft_wrap=True)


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
