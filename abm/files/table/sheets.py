"""A file as rows of cells: the sheets of a workbook, or text under each likely separator."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, TypeAlias

from abm.files.table.words import plain
from abm.files.text import MAX_FILE_BYTES, decode
from abm.model.errors import InputError, suggestion

MAX_ROWS = 2_000_000  # two centuries of hours
MAX_COLUMNS, MAX_CELLS = 2_000, 30_000_000
_LONGEST_LINE = 100_000
WORKBOOK, ALIGNED, SPACES = "workbook", "  ", " "
DAY_ZERO = datetime(1899, 12, 30)  # from which most spreadsheets number the days
Row: TypeAlias = tuple[int, list[str]]  # its line, and its cells

# Between spaces, a time of day stays with its date and a unit in brackets with its name.
_SPACED_CELL = re.compile(
    r'"[^"]*"|\d{1,2} [^\W\d]{3,9}\.? \d{4}\b|[^\W\d]{3,9}\.? \d{1,2}, \d{4}\b'
    r"|[^ \t]+(?: +[(\[][^)\]]*[)\]]| \d{1,2}:\d\d\S*)?"
)
_ALIGNED_CELL = re.compile(r"\S+(?:\s\S+)*")


@dataclass(frozen=True)
class Sheet:
    """One way to see a file as a grid."""

    source: str  # as messages name it
    separator: str
    content: list[Any]  # lines of text, or a workbook's rows
    name: str = ""
    day_zero: datetime = DAY_ZERO

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[Row]:
        """Rows that hold something. The first few are split line by line: titles may misquote."""
        if self.separator in (WORKBOOK, ALIGNED, SPACES) or stop is not None:
            found = enumerate(map(self._split, self.content[start:stop]), start + 1)
            return ((line, cells) for line, cells in found if any(cells))
        return self._delimited(start)

    def spans(self, line: int) -> list[tuple[int, int, str]]:
        """The start, end and text of each cell, in a line that spaces part."""
        cell = _SPACED_CELL if self.separator == SPACES else _ALIGNED_CELL
        found = cell.finditer(self.content[line - 1].expandtabs())
        return [(each.start(), each.end(), each[0].strip('"')) for each in found]

    def breaks_a_cell(self, line: int) -> bool:
        """Whether a quoted cell runs over from this line or into it."""
        is_delimited = self.separator not in (WORKBOOK, ALIGNED, SPACES)
        return is_delimited and self.content[line - 1].count('"') % 2 == 1

    def _split(self, line: Any) -> list[str]:
        if self.separator == WORKBOOK:
            return list(line)
        if len(line) > _LONGEST_LINE:
            raise InputError(f"{self.source}: a line is longer than {_LONGEST_LINE:,} characters.")
        if self.separator == ALIGNED:
            return re.split(r"\s{2,}", line.strip())
        if self.separator == SPACES:
            return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
        reader = csv.reader([line], delimiter=self.separator, skipinitialspace=True)
        return [cell.strip() for cell in next(reader, [])]

    def _delimited(self, start: int) -> Iterator[Row]:
        lines, line = self.content, start + 1
        while line <= len(lines):
            # A comment may hold a lone quote, which would swallow the lines after it.
            rest = map(lines.__getitem__, range(line - 1, len(lines)))
            ended = ("\n" if text.startswith("# ") else f"{text}\n" for text in rest)
            reader = csv.reader(ended, delimiter=self.separator, skipinitialspace=True)
            first = line
            try:
                for cells in reader:
                    if first + reader.line_num > line + 1 and _swallows_rows(cells, self.separator):
                        raise csv.Error
                    if any(stripped := [cell.strip() for cell in cells]):
                        yield line, stripped
                    line = first + reader.line_num
            except csv.Error:
                yield line, self._with_stray_quote(line)
                line += 1

    def _with_stray_quote(self, line: int) -> list[str]:
        """A quote that is never closed, such as a ditto mark, does no harm in a row's last cell."""
        cells, before = self._split(self.content[line - 1]), self._split(self.content[line - 2])
        if len(cells) != len(before) or self.separator in cells[-1]:
            raise InputError(
                f'{self.source}, line {line}: a quote (") is not closed, or a cell is too long.'
            )
        return cells


def _swallows_rows(cells: list[str], separator: str) -> bool:
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(separator) >= max(len(cells) - 1, 1) for line in later_lines)


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def text_sheets(content: bytes, path: Path) -> list[Sheet]:
    text = decode(content, path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    if re.match(r'\s*(<[!?a-zA-Z]+(html|xml|doctype)|<html|\{\s*"|\[\s*[{\[])', text, re.I):
        raise InputError(f"{path}: this is a web page, XML or JSON. Download the table as CSV.")
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path}: longer than the limit of {MAX_ROWS:,} lines.")
    lines = text.split("\n")
    separators = [*(each for each in "\t;,|" if each in text), SPACES, ALIGNED]
    return [Sheet(str(path), separator, lines) for separator in separators]


def workbook_sheets(content: bytes, path: Path) -> list[Sheet]:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = archive.infolist()
        if not any(member.filename.startswith("xl/") for member in members):
            raise InputError(f"{path}: a zip or OpenDocument file. Save its table as .xlsx or CSV.")
        if sum(member.file_size for member in members) > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: unpacked, larger than the limit of {MAX_FILE_BYTES // 10**6} MB. "
                "Save the table as CSV."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no values
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=_is_calculated(archive)
            )
            return [
                Sheet(
                    f"{path}, sheet '{page.title}'",
                    WORKBOOK,
                    _cells(page, path),
                    page.title,
                    book.epoch,
                )
                for page in book.worksheets
                if page.sheet_state == "visible"
            ]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: the workbook is damaged. Save it again.") from error


def sheets_named(name: str | None, views: list[Sheet], path: Path) -> list[Sheet]:
    """Those of a workbook that have this name, in any letter case. Without a name, all."""
    if name is None:
        return views
    if named := [view for view in views if plain(view.name) == plain(name)]:
        return named
    offer = suggestion(name, [view.name for view in views])
    raise InputError(f"{path}: no sheet is named '{name}'. {offer}")


def _is_calculated(archive: zipfile.ZipFile) -> bool:
    """Scripts store nothing or 0 as a formula's result, and ask the spreadsheet to work it out."""
    names = [name for name in archive.namelist() if name.endswith("workbook.xml")]
    return not any(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name)) for name in names)


def _cells(page: Any, path: Path) -> list[list[str]]:
    page.reset_dimensions()  # some programs state them wrongly
    rows = []
    for values in page.iter_rows(values_only=True):
        rows.append([_as_text(value) for value in values[: MAX_COLUMNS + 1]])
        if len(rows) > MAX_ROWS:
            raise InputError(f"{path}: longer than the limit of {MAX_ROWS:,} rows.")
    return rows


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        is_doubtful = re.fullmatch(r"-?\d+\.\d{3}", text)  # 1.234 might be taken for 1234
        return f"{text}0" if is_doubtful else text
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    return "" if value is None else str(value).strip()
