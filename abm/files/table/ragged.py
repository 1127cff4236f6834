"""Rows that are shorter or longer than their header."""

import re
from itertools import pairwise
from statistics import mode

from abm.files.table.sheets import ALIGNED, SPACES, WORKBOOK, Sheet
from abm.files.table.table import REMARKS, Table

_STATUSES = ("provisional", "preliminary", "estimated")  # may follow a row, under no header
_NUMBER = re.compile(r"[-+]?[.,]?\d")


def square(table: Table, sheet: Sheet, *, has_numbers: bool) -> None:
    """Give each row a cell for each column, and refuse one whose cells may have slipped."""
    width = len(table.headers)
    _check_no_decimals_in_remarks(table)
    odd = [row for row, cells in enumerate(table.rows) if len(cells) != width]
    if not odd:
        return
    is_spaced = table.separator in (SPACES, ALIGNED)
    usual = max(width, mode(map(len, table.rows)))
    shapes = {_shape(cells) for cells in table.rows if len(cells) == width and has_numbers}
    edges = _column_edges(table, sheet) if is_spaced else []
    for row in odd:
        cells = table.rows[row]
        if len(cells) == width + 1 and cells[-1].lower() in _STATUSES:
            cells.pop()
        elif edges and (placed := _by_position(sheet.spans(table.lines[row]), edges)):
            cells[:] = placed
        elif ended := _with_words_at_end(table, cells, shapes):
            cells[:] = ended
        elif is_spaced:
            raise table.error(
                f"{len(cells)} values stand under {width} columns. Between spaces, write NA for "
                "a missing value, and put a name with spaces in quotes.",
                row,
            )
        elif _has_spilt(table, cells, usual):
            raise table.error(
                f"there are more values than the {width} columns. A value that holds "
                f"'{table.separator}', such as a decimal or a list, needs quotes.",
                row,
            )
        else:
            cells[:] = cells[:width] + [""] * (width - len(cells))


def _shape(cells: list[str]) -> tuple[bool, ...]:
    """Which cells are numbers."""
    return tuple(bool(_NUMBER.match(cell)) for cell in cells)


def _has_spilt(table: Table, cells: list[str], usual_length: int) -> bool:
    may_be_decimal = any(a.isdigit() and b.isdigit() for a, b in pairwise(cells))
    if table.separator == "," and len(cells) > usual_length and may_be_decimal:
        return True
    return table.separator != WORKBOOK and any(cells[len(table.headers) :])


def _with_words_at_end(
    table: Table, cells: list[str], shapes: set[tuple[bool, ...]]
) -> list[str] | None:
    """A row whose numbers stand where the others' do, and which differs only in its last words."""
    last, shape = len(table.headers) - 1, _shape(cells)
    if table.separator == WORKBOOK or not any(shape[:last] == each[:last] for each in shapes):
        return None
    if len(cells) == last:
        return [*cells, ""] if table.keys[last] in REMARKS else None
    if cells[last] and not shape[last]:
        return [*cells[:last], table.separator.join(cells[last:]).rstrip(table.separator)]
    is_marked = cells[last + 1] and not shape[last + 1] and shape[: last + 1] in shapes
    return cells[: last + 1] if is_marked and cells[last] else None


def _column_edges(table: Table, sheet: Sheet) -> list[tuple[set[int], set[int]]]:
    """Where each column's cells start and end in the full rows, if spaces line them up."""
    width = len(table.headers)
    full = [line for line, row in zip(table.lines, table.rows, strict=True) if len(row) == width]
    spans = [sheet.spans(line) for line in full[:2000]]
    edges = [
        ({start for start, _, _ in column}, {end for _, end, _ in column})
        for column in zip(*spans, strict=False)
    ]
    are_apart = all(max(ends) < min(starts) for (_, ends), (starts, _) in pairwise(edges))
    are_padded = any(right[0] - left[1] > 1 for row in spans for left, right in pairwise(row))
    return edges if are_apart and are_padded and len(edges) == width else []


def _by_position(
    spans: list[tuple[int, int, str]], edges: list[tuple[set[int], set[int]]]
) -> list[str] | None:
    """Each cell under the column that it lines up with. A mark between columns is left out."""
    cells = [""] * len(edges)
    for start, end, text in spans:
        under = [at for at, (a, b) in enumerate(edges) if start < max(b) and end > min(a)]
        is_lined_up = len(under) == 1 and (start in edges[under[0]][0] or end in edges[under[0]][1])
        if len(under) > 1 or (_NUMBER.match(text) and not is_lined_up):
            return None
        if under:
            cells[under[0]] = f"{cells[under[0]]} {text}".strip()
    return cells


def _check_no_decimals_in_remarks(table: Table) -> None:
    """Where remarks are nearly always digits, they may follow a decimal comma."""
    named = max((at for at, name in enumerate(table.headers) if name), default=None)
    if table.separator != "," or not named:
        return
    for column in (at for at, key in enumerate(table.keys) if key in REMARKS or at == named + 1):
        if not column or table.has_role(column) or table.has_role(column - 1):
            continue
        pairs = [cells[column - 1 : column + 1] for cells in table.rows]
        split = [row for row, pair in enumerate(pairs) if sum(map(str.isdigit, pair)) == 2]
        has_points = any("." in pair[0] for pair in pairs if pair)
        if len(split) > 0.75 * sum(len(pair) == 2 for pair in pairs) and not has_points:
            raise table.error(
                f"there are more values than columns, if {table.named([column])} holds decimals. "
                "A value with a decimal comma needs quotes."
                + table.reading.advice("column", f"If not, give unused={column + 1} to {{}}."),
                split[0],
            )
