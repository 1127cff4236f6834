"""Cells as numbers, with either decimal mark. What could be read two ways is refused."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from abm.files.table.sheets import WORKBOOK
from abm.files.table.table import Table
from abm.files.table.words import plain

_MISSING = re.compile(r"|#?n[/.]?a\.?|<na>|nan|null|none|n\.?d\.?|m|missing|no ?data|[-.?*_]+")
HIGH_CODES = (9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 32767, 32766)  # for no measurement
_GROUPED = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([{other} '\u2019]\d{{3}})+)?(\{mark}\d*)?(e[-+]?\d+)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}


def is_missing_code(value: float) -> bool:
    """The numbers that providers write for no value, such as -99.9 and -9999."""
    return value <= -99 or value in (-9, -9.9, -9.99, -9.999) or value >= 1e20


def is_number(cell: str) -> bool:
    return bool(_readings(plain(cell)))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(plain(cell)))


def numbers(
    table: Table, columns: Sequence[int], tidy: Callable[[str], str] = str
) -> NDArray[np.float64]:
    """Values by row and column; NaN where missing. `tidy` may first rewrite a lower-case cell."""
    spellings = dict.fromkeys(row[column] for row in table.rows for column in columns)
    texts = {cell: tidy(plain(cell)) for cell in spellings}
    for codes, meaning in ((table.reading.missing, ""), (table.reading.trace, "0")):
        texts |= dict.fromkeys(_coded(spellings, codes), meaning)
    readings = {cell: _readings(text) for cell, text in texts.items()}
    mark = None
    if any(len(set(found.values())) > 1 for found in readings.values()):
        mark = _sure_mark(readings.values()) or _likely_mark(table, texts.values())
    values = {}
    for cell, found in readings.items():
        if len(set(found.values())) == 1 or (found and mark):
            value = found.get(mark or "", next(iter(found.values())))
            values[cell] = math.nan if is_missing_code(value) else value
        elif _MISSING.fullmatch(texts[cell]):
            values[cell] = math.nan
        else:
            row, column = next(
                (number, column)
                for number, row in enumerate(table.rows)
                for column in columns
                if row[column] == cell
            )
            raise table.bad_cell(row, column, _complaint(table, cell, found))
    return np.array([[values[cell] for cell in table.cells(column)] for column in columns]).T


def _coded(cells: Iterable[str], codes: Sequence[str]) -> list[str]:
    """The cells that hold one of the codes. 8888.0 is the code 8888."""

    def meaning(text: str) -> str | float:
        return next(iter(_readings(plain(text)).values()), plain(text))

    meanings = set(map(meaning, codes))
    return [cell for cell in cells if meaning(cell) in meanings] if codes else []


def if_a_code(table: Table) -> str:
    """Advice on a cell that cannot be a measurement."""
    return table.reading.advice("missing", "If it marks a missing value, give it to {}.")


def without_unit(unit: str) -> Callable[[str], str]:
    """A `tidy` that lets cells repeat their column's unit, as in `40 kg`."""
    return partial(re.compile(rf"(?<=\d) ?({unit})$").sub, "")


def amounts(
    table: Table, column: int, unit: str = "", *, whole: bool = False
) -> NDArray[np.float64]:
    """A column of numbers that cannot be negative; NaN where missing."""
    values = numbers(table, [column], without_unit(unit))[:, 0]
    if (negative := values < 0).any():
        cause = f"is negative. Leave a missing value empty.{if_a_code(table)}"
        raise table.bad_cell(int(negative.argmax()), column, cause)
    if whole and (broken := values % 1 > 0).any():
        cause = f"is not a whole number.{if_a_code(table)}"
        raise table.bad_cell(int(broken.argmax()), column, cause)
    return values


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that fits."""
    found = {}
    for mark, other in (".,", ",."):
        if _GROUPED[mark].fullmatch(text) and re.match(r"[-+]?[.,]?\d", text):
            found[mark] = float(re.sub(f"[{other} '\u2019]", "", text).replace(",", "."))
    return {mark: value for mark, value in found.items() if math.isfinite(value)}


def _sure_mark(readings: Iterable[dict[str, float]]) -> str | None:
    marks = {next(iter(found)) for found in readings if len(found) == 1}
    return marks.pop() if len(marks) == 1 else None


def _likely_mark(table: Table, texts: Iterable[str]) -> str | None:
    """For values such as 1.234, when their own columns do not tell."""
    has_commas = any("," in text for text in texts)
    if not has_commas and table.separator in (",", WORKBOOK):
        return "."
    others = {cell for row in table.rows for cell in row}
    mark = _sure_mark(_readings(plain(cell)) for cell in others)
    return mark or (None if has_commas or table.separator == ";" else ".")


def _complaint(table: Table, cell: str, found: dict[str, float]) -> str:
    if found:
        low, high = sorted(found.values(), key=abs)
        return f"may mean {low:g} or {high:g}. Write {cell}0 for the one, {high:.0f} for the other."
    if cell.startswith("="):
        return "is a formula without its result. Open the file in a spreadsheet, and save it."
    cause = "is a spreadsheet's error." if cell.startswith("#") else "is not a number."
    return cause + if_a_code(table)
