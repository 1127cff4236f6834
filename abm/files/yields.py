"""Reads a table of maize yield by rain and fertiliser."""

import re
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.files.table.numbers import amounts
from abm.files.table.reader import Kind, read_table
from abm.files.table.records import check_units
from abm.files.table.table import REMARKS, Table, is_summary
from abm.files.table.words import plain

_QUANTITIES = {
    "rain": re.compile(r"(season(al)?_)?(rain|precip)"),
    "fertiliser": re.compile(r"fertili[sz]er|nitrogen|(kg_)?[nf](_|$)"),
    "yield": re.compile(r"(maize_|grain_)?yield"),
}
_LEVEL = re.compile(r"[a-z_]*(\d+(?:_\d{1,2})?)\D*")
_TONNES = re.compile(r"\b(t|mt|mg|tons?|tonnes?)\b")


def _quantity(key: str) -> str | None:
    return next((name for name, pattern in _QUANTITIES.items() if pattern.match(key)), None)


def _level(key: str) -> float:
    """The number in a header such as `40` or `N 12.5 kg`; negative if it has none."""
    found = _LEVEL.fullmatch(re.sub(r"ha_?1$", "", key))
    return float(found[1].replace("_", ".")) if found else -1


_YIELDS = Kind(
    "rain_mm, fertiliser_kg and yield_kg, or rain_mm and a column for each level of fertiliser",
    lambda keys: (
        {"rain", "yield"} <= set(map(_quantity, keys))
        or (
            _quantity(keys[0]) in ("rain", "fertiliser")
            and any(_level(key) >= 0 for key in keys[1:])
        )
    ),
)


def read_yields(path: Path, fertiliser_kg: float, doubts: list[str]) -> dict[str, Any]:
    """The keys of `crop.yield_table`. A table without fertiliser holds for `fertiliser_kg`."""
    table = read_table(path, _YIELDS)
    measured = [at for at, key in enumerate(table.keys) if key and key not in REMARKS]
    check_units(table, measured, "give rain in mm, and maize and nitrogen in kg per ha.", doubts)
    levels = {at: level for at, key in enumerate(table.keys) if at and (level := _level(key)) >= 0}
    others = [key for at, key in enumerate(table.keys) if at not in levels]
    named = {
        name: table.find([key for key in others if _quantity(key) == name]) for name in _QUANTITIES
    }
    rain, fertiliser, harvest = named.values()
    table = table.without_summaries([0 if rain is None else rain])
    if rain is not None and harvest is not None:
        doses = (
            [fertiliser_kg] * len(table.rows) if fertiliser is None else _known(table, fertiliser)
        )
        entries = list(enumerate(zip(_known(table, rain), doses, _kg(table, harvest), strict=True)))
    elif levels and 0 in (rain, fertiliser):
        for column, key in enumerate(table.keys):
            is_aside = key in REMARKS or is_summary(key) or not any(table.cells(column))
            if column and column not in levels and not is_aside:
                raise table.error(
                    "its header should be a level of rain or fertiliser.", None, column
                )
        entries = [
            (row, (first, level, kg) if rain == 0 else (level, first, kg))
            for column, level in levels.items()
            for row, (first, kg) in enumerate(
                zip(_known(table, 0), _kg(table, column), strict=True)
            )
        ]
    else:
        raise table.error(f"found no header with {_YIELDS.expected}.")
    return _grid(table, entries)


def _known(table: Table, column: int) -> list[float]:
    values: NDArray[np.float64] = amounts(table, column, "mm|kg|kg/ha")
    if (missing := np.isnan(values)).any():
        raise table.error("the value is missing.", int(missing.argmax()), column)
    return [float(value) for value in values]


def _kg(table: Table, column: int) -> list[float]:
    in_tonnes = _TONNES.search(plain(table.headers[column]).replace("_", " "))
    return [round(value * 1000, 6) if in_tonnes else value for value in _known(table, column)]


def _grid(table: Table, entries: list[tuple[int, tuple[float, float, float]]]) -> dict[str, Any]:
    yields: dict[tuple[float, float], float] = {}
    for row, (rain, dose, kg) in entries:
        if (rain, dose) in yields:
            raise table.error(f"{rain:g} mm with {dose:g} kg of fertiliser is given twice.", row)
        yields[rain, dose] = kg
    rains, doses = (sorted(set(values)) for values in zip(*yields, strict=True))
    for rain, dose in product(rains, doses):
        if (rain, dose) not in yields:
            raise table.error(f"there is no yield for {rain:g} mm with {dose:g} kg of fertiliser.")
    if (most := max(yields.values())) < 30:
        raise table.error(
            f"the largest yield is {most:g}, which cannot be kg per ha. If it is in tonnes, put "
            "(t/ha) in the header of each column of yields."
        )
    rows = [[yields[rain, dose] for rain in rains] for dose in doses]
    return {"rain_mm": rains, "fertiliser_kg": doses, "yield_kg": rows}
