"""Tables as people read them, on the terminal and in the report."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

import pandas as pd

from abm.files.result import Result

if TYPE_CHECKING:
    from abm.views.style import Chart

Cell: TypeAlias = Callable[[Any], object]  # a row, with columns as attributes -> what to show
Kind: TypeAlias = Literal["numbers", "words", "sentences"]
_LONGEST_WORD, _LONGEST_NUMBER = 34, 46  # characters; a number may bring its interval
_PHONE_WIDTH = 42  # characters
_NUMBER = re.compile(r"[-+<>(]?\d")
MARKS = (
    "[fitted] and [assumed] values are not published. [read] marks one reading of an ambiguous "
    "source. [departs] marks where the source's tables contradict its text."
)


@dataclass(frozen=True)
class Display:
    title: str
    headers: list[str]
    rows: list[list[str]]
    note: str = ""
    on_terminal: bool = True

    @property
    def kinds(self) -> list[Kind]:
        """What each column holds. Numbers are set on the right, and sentences may wrap."""
        columns = ([row[index] for row in self.rows] for index in range(len(self.headers)))
        return [_kind(cells, is_first=index == 0) for index, cells in enumerate(columns)]

    @property
    def is_wide(self) -> bool:
        """Whether a row of several cells would run off a phone's screen."""
        columns = zip(self.headers, *self.rows, strict=True)
        width = sum(max(map(len, cells)) + 3 for cells in columns)
        return len(self.headers) > 2 and width > _PHONE_WIDTH


def _kind(cells: list[str], *, is_first: bool) -> Kind:
    longest = max(map(len, cells), default=0)
    if not is_first and longest <= _LONGEST_NUMBER and any(map(_NUMBER.match, cells)):
        return "numbers"
    return "sentences" if longest > _LONGEST_WORD else "words"


class View(Protocol):
    """A module that shows one study. It may use only what a stored result holds.

    The first of `displays` is the main table. docs/developing.md lists what else a view may have.
    """

    TITLE: str

    def headline(self, result: Result) -> str: ...
    def displays(self, result: Result) -> Iterable[Display]: ...
    def charts(self, result: Result) -> Iterable["Chart"]: ...


def display(
    title: str,
    table: pd.DataFrame,
    columns: Mapping[str, Cell],
    note: str = "",
    *,
    on_terminal: bool = True,
    most_rows: int = 60,
) -> Display:
    rows = [
        [str(cell(row)) for cell in columns.values()] for row in table.head(most_rows).itertuples()
    ]
    if len(table) > most_rows:
        note = f"The first {most_rows} of {len(table):,} rows. {note}"
    return Display(title, list(columns), rows, note, on_terminal)
