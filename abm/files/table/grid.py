"""Finds a square block of numbers in a sheet. It may lack names along either edge, or both."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from abm.files.table import sheets
from abm.files.table.numbers import is_missing, is_number
from abm.files.table.reader import is_remark
from abm.files.table.sheets import Row, Sheet
from abm.files.table.words import plain

_MOST_LINES = 2000  # that are looked at; more than any matrix that may be read
_TOTAL = re.compile(r"((column|row|grand) )?(totals?|sums?):?")


class Grid(NamedTuple):
    cells: list[list[str]]
    lines: list[int]
    across: list[str] | None = None  # the heads of the columns
    down: list[str] | None = None


def separator_merit(view: Sheet) -> tuple[int, bool]:
    """Ranks separators by the rows that they part into numbers. Of equals, the first is taken."""
    rows = [cells for _, cells in view.rows(0, _MOST_LINES) if len(cells) > 1]
    clean = sum(all(map(_is_value, cells[1:])) and _numbers_in(cells) > 0 for cells in rows)
    return clean, not clean and view.separator not in (sheets.SPACES, sheets.ALIGNED)


def find_grid(sheet: Sheet) -> Grid:
    rows = [row for row in sheet.rows(0, _MOST_LINES) if not is_remark(row[1])]
    body = _body(rows)
    if not body:
        return Grid([], [])
    above = [cells for line, cells in rows if line < body[0][0]]
    header = list(filter(None, above[-1])) if above else []
    edges = [cells for _, cells in body]
    if len(header) == len(body) > 1:  # its last column may be empty, and must not be lost
        edges.append(above[-1])
    left = min(column for _, cells in body for column, cell in enumerate(cells) if cell)
    right = max(column for cells in edges for column, cell in enumerate(cells) if cell) + 1
    lines, grid = [line for line, _ in body], [cells[left:right] for _, cells in body]
    if sheet.separator == sheets.WORKBOOK:
        grid = [row + [""] * (right - left - len(row)) for row in grid]
    if _is_header(grid):
        header, lines, grid = list(filter(None, grid[0])), lines[1:], grid[1:]
    if header and _TOTAL.fullmatch(plain(header[-1])):
        header, grid = header[:-1], [row[:-1] for row in grid]
    labels, down = [row[0] if row else "" for row in grid], None
    has_words = sum(not _is_value(label) for label in labels) > len(labels) / 2
    if has_words or (len(grid[0]) == len(grid) + 1 and _are_labels(labels, header)):
        down, grid = labels, [row[1:] for row in grid]
    is_named = len(header) - len(grid) in (0, 1)
    return Grid(grid, lines, header[-len(grid) :] if is_named else None, down)


def _is_number(cell: str) -> bool:
    return is_number(cell.removesuffix("%"))


def _is_value(cell: str) -> bool:
    return _is_number(cell) or is_missing(cell)


def _numbers_in(cells: list[str]) -> int:
    return sum(map(_is_number, cells))


def _is_data(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    values = sum(map(_is_value, filled))
    is_mostly_values = 2 * values >= len(filled) and (values > 1 or _numbers_in(filled) > 0)
    return is_mostly_values and not _TOTAL.fullmatch(plain(filled[0]))


def _body(rows: list[Row]) -> list[Row]:
    """The rows of numbers, without a title or footnote that happens to hold one."""
    found = [index for index, (_, cells) in enumerate(rows) if _is_data(cells)]
    body = rows[found[0] : found[-1] + 1] if found else []
    width = max((_numbers_in(cells) for _, cells in body), default=0)

    def is_aside(cells: list[str]) -> bool:
        is_worded = not _is_value(next(filter(None, cells)))
        return not _is_data(cells) or (is_worded and _numbers_in(cells) < width)

    for end in (0, -1):
        while len(body) > max(width, 1) and is_aside(body[end][1]):
            del body[end]
    return body


def _are_labels(cells: list[str], others: Sequence[str]) -> bool:
    """Numbers that name stages: they count from 0 or 1, or the other edge repeats them."""
    counting = [[str(first + index) for index in range(len(cells))] for first in (0, 1)]
    return cells in counting or (len(set(cells)) == len(cells) and cells == others[-len(cells) :])


def _is_header(grid: list[list[str]]) -> bool:
    """Whether the first row holds the names of stages, though they look like numbers."""
    if len(grid) == 1 or not all(grid):
        return False
    (corner, *rest), down = grid[0], [row[0] for row in grid[1:]]
    if not _is_number(corner) and len(grid) == len(grid[0]):
        is_sure = rest == down or len(rest) > 1
        return is_sure and not any("." in cell for cell in rest) and _are_labels(rest, down)
    return len(grid) == len(grid[0]) + 1 and _are_labels(grid[0], down)
