"""Finds the table in a file, among its titles, comments and footnotes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from abm.files.table import sheets
from abm.files.table.ragged import square
from abm.files.table.reading import Reading
from abm.files.table.sheets import ALIGNED, MAX_CELLS, MAX_COLUMNS, SPACES, Row, Sheet
from abm.files.table.table import Table, is_summary, quoted
from abm.files.table.words import is_named, key_of, month_number, plain
from abm.files.text import read_bytes
from abm.model.errors import InputError

MAX_TITLE_LINES = 500
_NUMERIC = re.compile(r"[-+\u2212]?[.,]?\d[\d.,:/ eETZ+%\u00a0\u202f-]*")
_DATED = re.compile(r"(?<![\d.,])(1[6-9]|2[0-2])\d\d|\d+[/.-]\w+[/.-]\d+")
_DAY = re.compile(r"(\w+,? )?(\d\d?\w{0,2}\W+[^\W\d]{3,}|[^\W\d]{3,}\W+\d\d?\w{0,2})\W+\d{2,4}")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_COMMENT = re.compile(r"(#+|//|%)(\s|$)|```")
_RULE = re.compile(r"[-=_:+ ]*")
_UNIT = re.compile(r"[(\[].*[)\]]|ha|hectares?|acres?|kg.*|text|units?|months?|-|")


@dataclass(frozen=True)
class Kind:
    """What a reader looks for."""

    expected: str  # ends the sentence "found no header with ..."
    is_header: Callable[[list[str]], bool]  # given a row's cells as keys
    has_numbers: bool = True  # in every row
    is_dated: bool = False  # then it may lack a header, or have a sheet for each year


@dataclass(frozen=True)
class _Start:
    sheet: Sheet
    headers: list[str]
    above: list[Row]
    first: int  # the header's line
    line: int  # the last before the body


def read_table(path: Path, kind: Kind, reading: Reading | None = None) -> Table:
    """The one table of this kind in a text file or workbook.

    If the file has options, a table with an unknown header is returned too: they may explain it.
    """
    reading, content = reading or Reading(), read_bytes(path)
    if not sheets.is_workbook(content):
        if reading.sheet is not None:
            raise InputError(f"{path}: a sheet is named, but this is not a workbook.")
        starts = _starts(path, sheets.text_sheets(content, path), kind, reading)
        return _body(max(starts, key=_merit), kind, reading)
    views = sheets.workbook_sheets(content, path)
    names = [view.name for view in views]
    starts = _starts(path, sheets.sheets_named(reading.sheet, views, path), kind, reading)
    found = [start.sheet.name for start in starts]
    # Names such as 'Rain 2018' and 'Rain 2019' differ in their years alone.
    stems = {name: _YEAR.sub("#", plain(name)) for name in names if len(_YEAR.findall(name)) == 1}
    series = [name for name, stem in stems.items() if stem == stems.get(found[0])]
    are_alike = len({tuple(filter(None, _keys(start.headers))) for start in starts}) == 1
    if kind.is_dated and len(series) > 1 and set(found) <= set(series) and are_alike:
        tables = {start.sheet.name: _body(start, kind, reading) for start in starts}
        if table := _of_yearly_sheets(path, tables):
            return table
    if len(starts) > 1:
        advice = reading.advice("sheet", "Name one with {}.")
        raise InputError(
            f"{path}: the sheets {quoted(found)} each hold such a table."
            f"{advice or ' Save the one you want as a file of its own.'}"
        )
    return _body(starts[0], kind, reading)


def _starts(path: Path, views: list[Sheet], kind: Kind, reading: Reading) -> list[_Start]:
    """Where the table starts in each view that has one, by the surest sign that any shows."""
    heads = [(view, list(view.rows(0, MAX_TITLE_LINES))) for view in views]
    named = {key_of(name) for _, name in reading.columns if not name.isdecimal()}

    def by_header(is_header: Callable[[list[str]], bool]) -> list[_Start]:
        sought = replace(kind, is_header=is_header)
        return [start for view, head in heads if (start := _by_header(view, head, sought))]

    starts = by_header(kind.is_header)
    if not starts and named:
        starts = by_header(lambda keys: len(keys) > 1 and named <= set(keys))
    if not starts and kind.is_dated:
        starts = [start for view, head in heads if (start := _by_dates(view, head))]
    if starts:
        return starts
    if any(head and kind.is_header(_keys(head[-1][1])) for _, head in heads):
        raise InputError(f"{path}: there are no rows under the header.")
    starts = by_header(_are_words)
    if starts and reading.option:
        return starts
    found = f" Columns found: {quoted(max(starts, key=_merit).headers, 30)}." if starts else ""
    raise InputError(f"{path}: found no header with {kind.expected}.{found}")


def _are_words(keys: list[str]) -> bool:
    return sum(map(bool, keys)) > 1 and not any(key[:1].isdigit() for key in keys)


def _of_yearly_sheets(path: Path, tables: dict[str, Table]) -> Table | None:
    """One table, with the years of the sheets' names in a last column. None if they differ."""
    by_year = sorted((_YEAR.findall(name)[0], name, table) for name, table in tables.items())
    first = by_year[0][2]
    width = max((at + 1 for at, key in enumerate(first.keys) if key), default=len(first.keys))
    if any(table.keys[:width] != first.keys[:width] for table in tables.values()):
        return None
    return replace(
        first,
        source=str(path),
        headers=[*first.headers[:width], "year (of the sheet)"],
        rows=[[*row[:width], year] for year, _, table in by_year for row in table.rows],
        lines=[line for *_, table in by_year for line in table.lines],
        notes=[note for *_, table in by_year for note in table.notes],
        sheets=[name for _, name, table in by_year for _ in table.rows],
    )


def _roles(table: Table) -> dict[int, str]:
    """The columns that the user named, or numbered from 1."""
    roles = {}
    for role, name in table.reading.columns:
        found = [at for at, header in enumerate(table.headers) if is_named(header, name)]
        found = [at for at in found if plain(table.headers[at]) == plain(name)] or found
        if not found and name.isdecimal() and 1 <= int(name) <= len(table.headers):
            found = [int(name) - 1]
        if len(found) != 1:
            cause = "several columns are" if found else "no column is"
            advice = table.reading.advice("column", "Give a name or a position from 1 to {}.")
            raise table.error(f"{cause} named {quoted([name])}.{advice}")
        roles[found[0]] = role
    return roles


def _merit(start: _Start) -> tuple[bool, bool, int]:
    """Ranks the separators that fit. Of equals, the first listed is taken."""
    return len(start.headers) > 1, start.sheet.separator not in (SPACES, ALIGNED), -start.line


def _keys(cells: list[str]) -> list[str]:
    return [key_of(cell[:300]) for cell in cells]


def _has_number(cells: list[str]) -> bool:
    return any(_NUMERIC.fullmatch(cell) for cell in cells)


def _is_data(cells: list[str]) -> bool:
    return _has_number(cells) or any(len(cell) < 30 and _DATED.search(cell) for cell in cells)


def is_remark(cells: list[str]) -> bool:
    first = cells[0]
    if first[:1] == "#" and len(cells) > 2 and all(re.match("#[a-z]|$", cell) for cell in cells):
        return True  # a row of tags under the header
    if first[:1] in "#/%`" and (_COMMENT.match(first) or (first[:1] == "#" and not any(cells[1:]))):
        return True
    return first[:1] in "-=_:+" and all(map(_RULE.fullmatch, cells))


def _by_header(sheet: Sheet, head: list[Row], kind: Kind) -> _Start | None:
    """The first header that has rows under it. A title may use a header's words, too."""
    for index, (line, cells) in enumerate(head):
        headers = [cells[0].lstrip("#% "), *cells[1:]]
        if sheet.separator in (SPACES, ALIGNED) and not headers[0]:
            del headers[0]
        if not headers or headers[0].endswith(":") or not kind.is_header(_keys(headers)):
            continue
        last = line
        below = [row for row in head[index + 1 : index + 30] if not is_remark(row[1])]
        for place, row in below[:3]:
            if kind.is_header(_keys(row)) and not _has_number(row):
                break
            is_cut_short = sheet.breaks_a_cell(place) and not sheet.breaks_a_cell(line)
            if _is_units(row, kind) and not is_cut_short:
                headers = _with_units(headers, row)
                last = place
            elif is_cut_short or _fits(sheet, headers, row, below):
                above = head[index - 1][1] if index and head[index - 1][0] == line - 1 else []
                if len(above) > 1 and sum(map(bool, above)) > 1:  # cells merged over two rows
                    pairs = zip_longest(headers, above[: len(headers)], fillvalue="")
                    headers = [name or upper for name, upper in pairs]
                return _Start(sheet, headers, head[:index], line, last)
            else:
                break
    return None


def _with_units(headers: list[str], units: list[str]) -> list[str]:
    """A header that was merged over several units belongs to each."""
    joined, last = [], ""
    for name, unit in zip_longest(headers, units[: len(headers)], fillvalue=""):
        last = name or (last if unit else "")
        joined.append(f"{last} ({unit.strip('()[]')})" if unit else name)
        last = last if unit else ""
    return joined


def _is_units(row: list[str], kind: Kind) -> bool:
    if kind.has_numbers:
        return not _is_data(row) and not any(map(month_number, row))
    return all(_UNIT.fullmatch(plain(cell)) for cell in row)


def _fits(sheet: Sheet, headers: list[str], row: list[str], below: list[Row]) -> bool:
    if sheet.separator in (SPACES, ALIGNED):
        lengths = [len(cells) for _, cells in below]
        is_usual = len(headers) > 1 and lengths.count(len(headers)) > len(lengths) / 2
        return len(row) == len(headers) or is_usual or (len(headers) > 12 and len(row) > 1)
    return len(row) > 1 or not _is_data(row) or len(headers) == 1


def _by_dates(sheet: Sheet, head: list[Row]) -> _Start | None:
    """The first dated row, and the row above as its header if that has no numbers."""
    for index, (line, cells) in enumerate(head):
        if is_remark(cells) or not _is_dated(cells):
            continue
        following = [row for _, row in head[index + 1 : index + 30] if not is_remark(row)][:3]
        if not all(map(_is_dated, following[:2])):
            continue
        above = head[index - 1][1] if index else []
        width = max(map(len, [cells, *following]))
        if len(above) == width and not _is_data(above) and not is_remark(above):
            return _Start(sheet, above, head[: index - 1], head[index - 1][0], line - 1)
        return _Start(sheet, [""] * width, head[:index], line, line - 1)
    return None


def _is_dated(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    is_dated = any(len(cell) < 30 and _DATED.search(cell) for cell in filled[:2])
    is_split = not any(";" in cell or "\t" in cell for cell in filled)
    is_split &= not re.search(r"\d +[\d.]+$", filled[0])
    is_title = not _is_data(filled[:1]) and sum(not _is_data([cell]) for cell in filled) > 1
    is_title &= not re.fullmatch(r"\w*\d\w* \d{8}", " ".join(filled[:2]))  # a station and a date
    return len(cells) > 1 and is_dated and is_split and not is_title and _has_number(filled)


def _body(start: _Start, kind: Kind, reading: Reading) -> Table:
    sheet, headers = start.sheet, start.headers
    found = list(sheet.rows(start.line))
    notes = [_as_note(sheet, row) for row in start.above]
    notes += [_as_note(sheet, row) for row in found if is_remark(row[1])]
    # Files that were joined repeat their header.
    repeated = [cells for _, cells in sheet.rows(start.first - 1, start.line)]
    found = [row for row in found if not is_remark(row[1]) and row[1] not in repeated]
    while kind.has_numbers and found and _is_footnote(found[-1][1], sheet):
        notes.append(_as_note(sheet, found.pop()))
    if sheet.separator in (SPACES, ALIGNED):
        found = [row for row in found if len(row[1]) == len(headers) or not is_summary(row[1][0])]
    rows, lines = [cells for _, cells in found], [line for line, _ in found]
    table = Table(sheet.source, sheet.separator, headers, rows, lines, notes, reading)
    table = replace(table, roles=_roles(table), day_zero=sheet.day_zero)
    if not rows:
        raise table.error("there are no rows under the header.")
    if len(headers) > MAX_COLUMNS or len(headers) * len(rows) > MAX_CELLS:
        raise table.error(f"past the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells.")
    for row, cells in enumerate(rows if kind.has_numbers else ()):
        if not _is_data(cells) and kind.is_header(_keys(cells)):
            raise table.error("a second table starts here. Keep one table in the file.", row)
    square(table, sheet, has_numbers=kind.has_numbers)
    return table


def _as_note(sheet: Sheet, row: Row) -> str:
    is_text = sheet.separator != sheets.WORKBOOK
    return str(sheet.content[row[0] - 1] if is_text else " ".join(row[1]))[:1000]


def _is_footnote(cells: list[str], sheet: Sheet) -> bool:
    first = next(cell for cell in cells if cell)
    if _NUMERIC.fullmatch(first) or first[0].isdigit() or month_number(re.split(r"\W", first)[0]):
        return False
    if any(map(_DAY.fullmatch, cells[1:])) and not first.endswith(":"):
        return False  # a mark, and its date in words
    if not cells[0] and sum(map(bool, cells)) > 2:
        return False  # a row that lacks its date
    is_spaced = sheet.separator in (SPACES, ALIGNED)
    numbers = sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells)
    return not numbers or first.endswith(":") or (is_spaced and numbers < len(cells) / 3)
