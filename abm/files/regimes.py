"""Reads a table of regimes: one row for each class of rain and class of density."""

from pathlib import Path
from typing import Any

from abm.files.table.reader import Kind, read_table
from abm.files.table.records import check_units, known_columns, numbers_or_none
from abm.files.table.table import Table
from abm.files.table.words import plain
from abm.model.scenario.regimes import RATE_NAMES, Band, RegimeRates

_CLASSES, _ENDS = ("rain", "density"), ("below", "up_to")
_SYMBOLS = dict(zip(RATE_NAMES, ("b", "s1", "psi", "s2"), strict=True))
_SPELLINGS: dict[str, tuple[str, ...]] = {
    **{kind: (f"{kind}_class",) for kind in _CLASSES},
    **{f"{kind}_{end}": () for kind in _CLASSES for end in _ENDS},
    **{name: (symbol,) for name, symbol in _SYMBOLS.items()},
    **{f"{name}_se": (f"{_SYMBOLS[name]}_se",) for name in RATE_NAMES[1:]},
}
_REGIMES = Kind(
    f"the columns rain, density, {', '.join(RATE_NAMES)}",
    lambda keys: all(kind in keys or f"{kind}_class" in keys for kind in _CLASSES),
)


def read_regimes(path: Path, classes: dict[str, list[str]], doubts: list[str]) -> dict[str, Any]:
    """`rates`, and the classes whose ends the table gives. `classes` are the scenario's names."""
    table = read_table(path, _REGIMES)
    columns = known_columns(table, _SPELLINGS, doubts)
    if absent := [name for name in RATE_NAMES if name not in columns]:
        raise table.error(f"there is no column for {', '.join(absent)}.")
    table = table.only(row for row, cells in enumerate(table.rows) if not _is_total(cells, columns))
    found: dict[str, Any] = {"rates": {}}
    names = {kind: _names(table, columns[kind], classes[kind]) for kind in _CLASSES}
    for kind in _CLASSES:
        if ends := {end: columns[f"{kind}_{end}"] for end in _ENDS if f"{kind}_{end}" in columns}:
            check_units(table, ends.values(), "give rain in mm, and density per ha.", doubts)
            found[f"{kind}_classes"] = _bands(table, names[kind], ends)
    values = {
        name: numbers_or_none(table, column, "" if name == "births" else "%")
        for name, column in columns.items()
        if name in RegimeRates.model_fields
    }
    for row, (rain, density) in enumerate(zip(*names.values(), strict=True)):
        rates = {name: column[row] for name, column in values.items() if column[row] is not None}
        RegimeRates.parse(rates, table.place(row))
        if found["rates"].setdefault(rain, {}).setdefault(density, rates) is not rates:
            raise table.error(f"the regime {rain}, {density} is given twice.", row)
    return found


def _is_total(cells: list[str], columns: dict[str, int]) -> bool:
    """A class may be named "average", but then the row names two classes."""
    labels = [cells[columns[kind]] for kind in _CLASSES]
    return not all(labels) and any(plain(cell) in ("total", "mean", "average") for cell in cells)


def _names(table: Table, column: int, known: list[str]) -> list[str]:
    spelt = {plain(name): name for name in known}
    cells = table.cells(column)
    if "" in cells:
        raise table.error("the class has no name.", cells.index(""), column)
    return [spelt.setdefault(plain(cell), cell) for cell in cells]


def _bands(table: Table, names: list[str], ends: dict[str, int]) -> list[dict[str, Any]]:
    bands: dict[str, dict[str, Any]] = {name: {"name": name} for name in names}
    for end, column in ends.items():
        for row, value in enumerate(numbers_or_none(table, column)):
            if value is not None and bands[names[row]].setdefault(end, value) != value:
                raise table.bad_cell(row, column, f"is not where '{names[row]}' ends further up.")
    return sorted(bands.values(), key=lambda band: Band.parse(band, table.source).limit)
