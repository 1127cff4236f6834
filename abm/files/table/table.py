"""A table of text cells that knows where each came from."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from abm.files.table.reading import Reading
from abm.files.table.sheets import DAY_ZERO, WORKBOOK
from abm.files.table.words import key_of, plain
from abm.model.errors import InputError

REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
_SUMMARY = re.compile(
    r"\b((sub|grand )?totals?|totaal|sum|summe|gesamt|jumla|means?|averages?|avg|wastani|moyenne"
    r"|mittel|media|promedio|median|min|minimum|max|maximum|normals?|annual|ann|std|stdev|sd|cv"
    r"|count|lowest|highest|ltm|lta|climatology)\b"
)


@dataclass(frozen=True)
class Table:
    source: str  # as messages name it
    separator: str
    headers: list[str]  # as written, with any row of units in brackets; empty where there is none
    rows: list[list[str]]  # each as long as the headers
    lines: list[int]
    notes: list[str]  # the lines above and below the table
    reading: Reading = field(default_factory=Reading)
    roles: Mapping[int, str] = field(default_factory=dict)  # of the columns that the user named
    inferred: Mapping[int, str] = field(default_factory=dict)  # keys, from what columns hold
    day_zero: datetime = DAY_ZERO
    sheets: list[str] = field(default_factory=list)  # of each row, if several were joined

    @cached_property
    def keys(self) -> list[str]:
        """What each column holds: as the user says, as its cells show, or as its header says."""
        known = {**self.inferred, **self.roles}
        return [known.get(at) or key_of(header) for at, header in enumerate(self.headers)]

    def has_role(self, column: int) -> bool:
        return column in self.roles

    def column_of(self, role: str) -> int | None:
        """The column that the user named for this."""
        return next((column for column, each in self.roles.items() if each == role), None)

    def find(self, names: Collection[str]) -> int | None:
        """The one column that has any of these keys."""
        found = [column for column, key in enumerate(self.keys) if key in names]
        found = [column for column in found if self.has_role(column)] or found
        if len(found) > 1:
            advice = self.reading.advice("column", "Or give the other as unused=NAME to {}.")
            raise self.error(f"the columns {self.named(found)} mean the same. Keep one.{advice}")
        return found[0] if found else None

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def name(self, column: int) -> str:
        return self.headers[column] or str(column + 1)

    def named(self, columns: Iterable[int]) -> str:
        return quoted(map(self.name, columns), 30)

    def only(self, rows: Iterable[int]) -> "Table":
        kept = list(rows)
        return replace(
            self,
            rows=[self.rows[row] for row in kept],
            lines=[self.lines[row] for row in kept],
            sheets=[self.sheets[row] for row in kept] if self.sheets else [],
        )

    def without_summaries(self, columns: Sequence[int]) -> "Table":
        """Drop rows such as totals, which have a word or nothing where `columns` have a value."""
        labels = {row[column] for row in self.rows for column in columns}
        summaries = {label for label in labels if is_summary(label)}
        if not summaries and "" not in labels:
            return self
        kept = self.only(
            number
            for number, row in enumerate(self.rows)
            if not any(row[column] in summaries for column in columns)
            and (
                any(row[column] for column in columns) or not _is_aside(row, self.column_of("mark"))
            )
        )
        if not kept.rows:
            raise self.error("there are only totals or averages under the header.")
        return kept

    def line(self, row: int) -> str:
        if self.sheets:
            return f"sheet '{self.sheets[row]}', row {self.lines[row]}"
        return f"{'row' if self.separator == WORKBOOK else 'line'} {self.lines[row]}"

    def place(self, row: int | None = None, column: int | None = None) -> str:
        place = self.source if row is None else f"{self.source}, {self.line(row)}"
        return place if column is None else f"{place}, column {self.named([column])}"

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        found = self.named(range(len(self.headers)))
        return InputError(f"{self.place(row, column)}: {cause} Columns found: {found}.")

    def bad_cell(self, row: int, column: int, cause: str) -> InputError:
        return self.error(f"{quoted([self.rows[row][column]])} {cause}", row, column)


def _is_aside(row: list[str], mark: int | None) -> bool:
    is_capture = mark is not None and row[mark]
    has_number = any(re.match(r"[-.,]?\d", cell) for cell in row)
    return any(map(is_summary, row)) or not (has_number or is_capture)


def is_summary(cell: str) -> bool:
    years = re.fullmatch(r"(\d{4}) ?[-\u2013] ?(\d{4})", cell)
    return int(years[2]) - int(years[1]) > 1 if years else bool(_SUMMARY.search(plain(cell)))


def quoted(texts: Iterable[str], most: int = 12) -> str:
    """Users' words for a message of one line."""
    items = [" ".join(text.split()) for text in texts]
    shown = [f"'{text if len(text) <= 50 else text[:47] + '...'}'" for text in items[:most]]
    return ", ".join(shown) + (f" and {len(items) - most:,} more" if len(items) > most else "")
