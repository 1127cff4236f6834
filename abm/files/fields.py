"""Reads a table of fields, one a row. Its columns are the keys of `[[fields]]`."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, get_args

from abm.files.table.reader import Kind, read_table
from abm.files.table.records import check_units, known_columns, numbers_or_none
from abm.files.table.table import Table, quoted
from abm.files.table.words import plain
from abm.model.errors import InputError
from abm.model.scenario.fields import MAX_FIELDS, FieldSpec, check_fields

_OTHER_SPELLINGS = {
    "name": ("field", "field_name"),
    "area_ha": ("area", "ha", "hectares", "acres", "area_acres", "area_m2", "size"),
    "neighbours": ("neighbors", "neighbour", "neighbor"),
    "fertiliser_kg": ("fertiliser", "fertilizer", "fertilizer_kg"),
    "owner": ("farmer",),
    "poison": ("poison_months",),
}
_SPELLINGS = {name: _OTHER_SPELLINGS.get(name, ()) for name in FieldSpec.model_fields}
_NAMES = {"name", *_OTHER_SPELLINGS["name"]}
_OTHERS = {key for name, keys in _SPELLINGS.items() for key in (name, *keys)} - _NAMES
_FIELDS = Kind(
    "the columns name and area_ha",
    lambda keys: not _NAMES.isdisjoint(keys) and not _OTHERS.isdisjoint(keys),
    has_numbers=False,
)
_HECTARES = {
    r"acre|ekari|\bac\b": 0.40468564224,
    r"(?<!k)m2|\b(sq\.?|square) ?m(et\w+)?\b": 1e-4,
    "km2": 100.0,
}
_TOTAL = re.compile(
    r".*\b((sub)?totals?|jumla)\b.*"
    r"|(sum|average|mean|wastani)( area| size)?( ?[:(].*)?"
)
_NOTHING = ("", "-", "na", "n/a")


def read_fields(path: Path, doubts: list[str]) -> list[dict[str, Any]]:
    table = read_table(path, _FIELDS)
    if len(table.rows) > MAX_FIELDS + 1:
        raise table.error(f"at most {MAX_FIELDS:,} fields are supported.")
    columns = known_columns(table, _SPELLINGS, doubts)
    kept = [row for row, cells in enumerate(table.rows) if not _is_total(cells, columns)]
    if not kept:
        raise table.error("there are only totals or averages under the header.")
    table = table.only(kept)
    numeric = [name for name in columns if _is_numeric(FieldSpec.model_fields[name].annotation)]
    measured = [columns[name] for name in numeric if name not in ("x", "y")]
    advice = "give areas in ha, acres or m2, and nitrogen in kg."
    check_units(table, measured, advice, doubts, "|".join(_HECTARES))
    names = set(map(_unescaped, table.cells(columns["name"])))
    values = {name: _values(table, name, column, names) for name, column in columns.items()}
    fields, checked = [], []
    for row in range(len(table.rows)):
        field = {name: column[row] for name, column in values.items() if column[row] is not None}
        place = table.place(row) + (f", field {quoted([field['name']])}" if "name" in field else "")
        if "area_ha" in columns and "area_ha" not in field:
            raise InputError(f"{place}: the area is missing.")
        checked.append(FieldSpec.parse(field, place))
        fields.append(field)
    try:
        check_fields(tuple(checked))
    except ValueError as error:
        raise table.error(str(error).removeprefix("fields: ")) from None
    return fields


def _is_total(cells: list[str], columns: dict[str, int]) -> bool:
    """A row that has a crop, a policy or neighbours is a field, whatever its name."""
    label = cells[columns["name"]] or next(filter(None, cells))
    words = (cells[columns[name]] for name in ("crop", "poison", "neighbours") if name in columns)
    return bool(_TOTAL.fullmatch(plain(label))) and all(plain(each) in _NOTHING for each in words)


def _is_numeric(annotation: Any) -> bool:
    return annotation in (int, float) or any(map(_is_numeric, get_args(annotation)))


def _values(table: Table, name: str, column: int, names: Collection[str]) -> list[Any]:
    if _is_numeric(FieldSpec.model_fields[name].annotation):
        factor = _factor(table, name, column)
        unit = name.partition("_")[2] if factor == 1 else ""  # as in area_ha
        return [value and value * factor for value in numbers_or_none(table, column, unit)]
    cells = list(map(_unescaped, table.cells(column)))
    if name == "neighbours":
        return [_neighbours(cell, names) for cell in cells]
    nothing = ("",) if name in ("name", "owner") else _NOTHING  # NA may be someone's initials
    return [None if plain(cell) in nothing else cell for cell in cells]


def _factor(table: Table, name: str, column: int) -> float:
    """To hectares, or to amounts per hectare."""
    if name in ("x", "y"):
        return 1.0  # only their proportions count
    header = plain(table.headers[column]).replace("_", " ")
    hectares = next((size for unit, size in _HECTARES.items() if re.search(unit, header)), 1.0)
    return hectares if name == "area_ha" else 1 / hectares


def _unescaped(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a name as a formula."""
    return re.sub(r"^'(?=['=+\-@])", "", cell.replace("\u00a0", " "))


def _neighbours(cell: str, names: Collection[str]) -> list[str]:
    """Names may hold spaces and commas, so take the first way to split that gives known names."""
    if cell in names:
        return [cell]
    if plain(cell) in (*_NOTHING, "none"):
        return []
    for separator in (";", r"\|", ",", r"[;,|\n]", r"[;,|\s]"):
        parts = [part.strip() for part in re.split(separator, cell) if part.strip()]
        if all(part in names for part in parts):
            return parts
    return [part.strip() for part in re.split(r"[;,|\n]", cell) if part.strip()]
