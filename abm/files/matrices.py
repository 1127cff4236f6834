"""A square matrix as people hold it: a table, a MATLAB string, an array or a data frame."""

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.files.table import sheets
from abm.files.table.grid import find_grid, separator_merit
from abm.files.table.numbers import is_missing, numbers
from abm.files.table.sheets import Sheet
from abm.files.table.table import Table, quoted
from abm.files.table.words import key_of, plain
from abm.files.text import decode, read_bytes
from abm.model.compiled import Floats
from abm.model.errors import InputError

MAX_STAGES = 500
_BRACKETS = re.compile(r"\s*(?:[\w.]+\s*(?:=|<-)\s*)?\[(.*)\]\s*;?\s*", re.DOTALL)
_WITH_SHEET = re.compile(r"(.+\.xls[xm]):(.+)", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"(v|x|x?\.*|\[,?|unnamed: )\d+(,?\])?|")  # what R and pandas make up


class Matrix(NamedTuple):
    """Columns are "from", and rows "to"."""

    values: Floats
    names: list[str] | None
    source: str  # as messages name it

    def stage(self, index: int) -> str:
        return quoted([self.names[index]]) if self.names else str(index + 1)

    def place(self, to: int, origin: int) -> str:
        return f"{self.source}, row {self.stage(to)}, column {self.stage(origin)}"


def is_written_out(text: str) -> bool:
    """Whether text is a matrix itself, and not the name of a file."""
    return bool(_BRACKETS.fullmatch(text))


def file_and_sheet(text: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """A workbook's sheet may follow a colon, as in `book.xlsx:U`."""
    found = _WITH_SHEET.fullmatch(str(text))
    return Path(found[1] if found else text).expanduser(), found[2] if found else None


def read_matrix(given: Any, label: str, usual_sheets: Sequence[str] = ()) -> Matrix:
    """Of several sheets, the one with a usual name is read. `label` names all but a file."""
    if isinstance(given, str) and is_written_out(given):
        matrix = from_brackets(given, label)
    elif isinstance(given, str | os.PathLike):
        matrix = _from_file(*file_and_sheet(given), usual_sheets)
    elif isinstance(given, pd.DataFrame):
        matrix = _from_frame(given, label)
    else:
        matrix = _from_rows(given.toarray() if hasattr(given, "toarray") else given, label)
    return with_sound_cells(matrix)


def with_sound_cells(matrix: Matrix) -> Matrix:
    values = matrix.values
    for is_bad, cause in (
        (np.isnan(values), "the cell is missing. Give its value, or 0 if it cannot happen."),
        (values < 0, "{:g} is negative."),
        (values > 1e12, "{:g} is past the limit of 1e12."),
    ):
        if is_bad.any():
            to, origin = np.argwhere(is_bad)[0]
            count = f" {is_bad.sum():,} cells have this fault." if is_bad.sum() > 1 else ""
            raise InputError(
                f"{matrix.place(to, origin)}: {cause.format(values[to, origin])}{count}"
            )
    return matrix


def from_brackets(text: str, label: str) -> Matrix:
    """`[0 1; 0.5 0.2]`, or without semicolons, all cells row by row."""
    found = _BRACKETS.fullmatch(text)
    inside = re.sub(r"\]\s*,?\s*\[", ";", found[1] if found else text).strip("[] \n")
    lines = (line.replace(",", " ").split() for line in re.split(r"[;\n]", inside))
    rows = [row for row in lines if row]
    if len(rows) == 1 and (side := math.isqrt(len(rows[0]))) ** 2 == len(rows[0]):
        rows = [rows[0][start : start + side] for start in range(0, side**2, side)]
    return _from_rows(rows, label)


def _from_rows(given: Any, label: str) -> Matrix:
    if np.isscalar(given):
        given = [[given]]
    try:
        rows = [list(row) for row in (np.asarray(given) if hasattr(given, "ndim") else given)]
    except TypeError:
        raise InputError(f"{label}: should be a square matrix, as a list of rows.") from None
    _check_square([len(row) for row in rows], [f"row {n + 1}" for n in range(len(rows))], label)
    matrix = Matrix(np.zeros((len(rows), len(rows))), None, label)
    for to, row in enumerate(rows):
        for origin, cell in enumerate(row):
            try:
                matrix.values[to, origin] = math.nan if is_missing(str(cell)) else float(cell)
            except (TypeError, ValueError, OverflowError):
                cause = f"{quoted([str(cell)])} is not a number."
                raise InputError(f"{matrix.place(to, origin)}: {cause}") from None
    return matrix


def _check_square(widths: list[int], places: list[str], source: str) -> None:
    if not widths:
        raise InputError(f"{source}: found no matrix.")
    if max(len(widths), *widths) > MAX_STAGES:
        raise InputError(f"{source}: past the limit of {MAX_STAGES} stages.")
    usual = max(widths, key=widths.count)
    for place, width in zip(places, widths, strict=True):
        if width != usual:
            raise InputError(f"{source}, {place}: has {width} cells, and other rows have {usual}.")
    if usual != len(widths):
        raise InputError(
            f"{source}: is {len(widths)} by {usual}. A stage matrix is square, with one row and "
            "one column for each stage."
        )


def _from_frame(frame: pd.DataFrame, label: str) -> Matrix:
    if frame.shape[1] == len(frame) + 1 and not pd.api.types.is_float_dtype(frame.iloc[:, 0]):
        frame = frame.set_index(frame.columns[0])
    matrix = _from_rows(frame.to_numpy(), label)
    down, across = (
        None if isinstance(each, pd.RangeIndex) else [str(name) for name in each]
        for each in (frame.index, frame.columns)
    )
    return matrix._replace(names=_stage_names(across, down, label))


def _from_file(path: Path, sheet: str | None, usual_sheets: Sequence[str]) -> Matrix:
    content = read_bytes(path)
    if sheets.is_workbook(content):
        return _from_sheet(_chosen_sheet(content, path, sheet, usual_sheets))
    text = "\n".join(re.split("[%#]", line)[0] for line in decode(content, path).split("\n"))
    if is_written_out(text):
        return from_brackets(text, str(path))
    return _from_sheet(max(sheets.text_sheets(content, path), key=separator_merit))


def _chosen_sheet(content: bytes, path: Path, name: str | None, usual: Sequence[str]) -> Sheet:
    views = sheets.sheets_named(name, sheets.workbook_sheets(content, path), path)
    views = [view for view in views if key_of(view.name) in usual] or views
    views = [view for view in views if find_grid(view).cells]
    if len(views) > 1:
        raise InputError(
            f"{path}: the sheets {quoted(view.name for view in views)} each hold numbers. Name "
            f"one, as in {path}:{views[0].name}"
        )
    if not views:
        raise InputError(f"{path}: found no matrix of numbers.")
    return views[0]


def _from_sheet(sheet: Sheet) -> Matrix:
    grid, unit = find_grid(sheet), "row" if sheet.separator == sheets.WORKBOOK else "line"
    places = [f"{unit} {line}" for line in grid.lines]
    _check_square([len(row) for row in grid.cells], places, sheet.source)
    names, size = _stage_names(grid.across, grid.down, sheet.source), len(grid.cells)
    table = Table(sheet.source, sheet.separator, names or [""] * size, grid.cells, grid.lines, [])
    return Matrix(
        numbers(table, range(size), _without_per_cent) / _divisors(table), names, sheet.source
    )


def _without_per_cent(cell: str) -> str:
    return cell.removesuffix("%").strip()


def _divisors(table: Table) -> Floats:
    return np.array([[100.0 if cell.endswith("%") else 1.0 for cell in row] for row in table.rows])


def _stage_names(across: list[str] | None, down: list[str] | None, source: str) -> list[str] | None:
    """From the heads of the columns and of the rows, which must be in one order."""
    edges = [
        names
        for names in (down, across)
        if names and not all(_PLACEHOLDER.fullmatch(plain(name)) for name in names)
    ]
    if len(edges) == 2:
        check_same_order(edges[0], edges[1], f"{source}: the rows", "the columns")
    return edges[0] if edges else None


def check_same_order(names: Sequence[str], others: Sequence[str], first: str, second: str) -> None:
    """Names may be spelt two ways, but one stage may not stand in two places."""
    ours, theirs = ([plain(name) for name in each] for each in (names, others))
    for index, name in enumerate(ours):
        if name != theirs[index] and name in theirs:
            raise InputError(
                f"{first} have {quoted([names[index]])} as stage {index + 1}, and {second} have it "
                f"as stage {theirs.index(name) + 1}. Put the stages in one order."
            )
