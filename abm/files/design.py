"""Reads a design: a column for each scenario key, and a row for each setting.

An empty cell becomes `EMPTY`. A cell that its key cannot take is kept as text, so that only its
own setting fails.
"""

import difflib
import math
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from abm.files.table.numbers import is_number, numbers, without_unit
from abm.files.table.reader import Kind, read_table
from abm.files.table.records import check_units
from abm.files.table.table import REMARKS, Table, quoted
from abm.files.table.words import key_of, plain
from abm.model.errors import InputError, suggestion
from abm.model.scenario.known_keys import ScenarioKey
from abm.model.scenario.schema import check_nesting

Columns: TypeAlias = dict[str, list[Any]]
LABEL, EMPTY = "setting", ""
_LABELS = (LABEL, "label", "name", "id", "scenario")
_NOTHING = ("", "-", "na", "n/a", "nan", "null", "<na>")
_TOTAL = re.compile(r"(sub|grand )?totals?:?|jumla")


def read_design(path: Path, keys: Mapping[str, ScenarioKey], doubts: list[str]) -> Columns:
    is_header = partial(_is_header, [key_of(name) for name in keys])
    kind = Kind("scenario keys, such as rats.immigration", is_header, has_numbers=False)
    table = _without_asides(read_table(path, kind), doubts)
    headers = [header or _unnamed(table, column) for column, header in enumerate(table.headers)]
    columns: Columns = {}
    for name, column in _names(headers, keys, table.source).items():
        cells = [re.sub(r"^'(?=['=+\-@])", "", cell) for cell in table.cells(column)]
        if name == LABEL:
            are_numbers = all(re.fullmatch(r"0|[1-9]\d{0,14}", cell) for cell in cells)
            columns[name] = [*map(int, cells)] if are_numbers else [*cells]
        elif keys[name].kind == "other":
            columns[name] = [_word(cell, name, path.parent) for cell in cells]
        else:
            check_units(table, [column], "give each key in its own unit.", [])
            columns[name] = _numbers(table, column, keys[name])
    return columns


def frame_design(given: Any, keys: Mapping[str, ScenarioKey]) -> Columns:
    """From a data frame, or what makes one. An index of its own labels the settings."""
    try:
        frame = given if isinstance(given, pd.DataFrame) else pd.DataFrame(given)
    except (ValueError, TypeError) as error:
        raise InputError(f"design: should be a file or a data frame ({error}).") from None
    if any(name in keys for name in frame.index.names):
        frame = frame.reset_index()
    names = _names([str(name) for name in frame.columns], keys, "design")
    columns = {
        name: [EMPTY if _is_missing(cell) else cell for cell in frame.iloc[:, column].tolist()]
        for name, column in names.items()
    }
    is_counted = frame.index.equals(pd.RangeIndex(len(frame)))
    if LABEL not in columns and frame.index.is_unique and not is_counted:
        columns[LABEL] = frame.index.tolist()
    return columns


def key_named(header: str, keys: Mapping[str, ScenarioKey]) -> str:
    """The key that a header means, in any letter case, and with spaces for its dots."""
    if header in keys:
        return header
    found = [name for name in keys if key_of(name) == key_of(header)]
    if len(found) == 1:
        return found[0]
    if key_of(header).split("_")[0] in ("strategies", "strategy") or key_of(header) == "poison":
        raise InputError(f"{quoted([header])} cannot be varied. Give strategies with --poison.")
    ending = [name for name in keys if key_of(name).endswith(f"_{key_of(header)}")]
    offer = f"Did you mean {quoted(ending, 4)}?" if ending else suggestion(header, keys)
    raise InputError(f"{quoted([header])} is not a key of this scenario. {offer}")


def _names(headers: Sequence[str], keys: Mapping[str, ScenarioKey], source: str) -> dict[str, int]:
    """The column of each key, and of the labels. Remarks are left out."""
    columns: dict[str, int] = {}
    for column, header in enumerate(headers):
        if key_of(header) in REMARKS:
            continue
        is_label = key_of(header) in _LABELS or header == "Unnamed: 0"  # as pandas reads an index
        try:
            name = LABEL if is_label else key_named(header, keys)
        except InputError as error:
            raise InputError(f"{source}: the column {error}") from None
        if name in columns:
            twice = quoted([headers[columns[name]], header])
            raise InputError(f"{source}: the columns {twice} both give {name}. Keep one.")
        columns[name] = column
    return columns


def _unnamed(table: Table, column: int) -> str:
    """R and pandas write row names first, under no header."""
    if not any(table.cells(column)):
        return REMARKS[0]
    if any(table.headers[:column]):
        raise table.error("there are values here, but no key above them.", column=column)
    return REMARKS[0] if set(table.keys) & set(_LABELS) else LABEL


def _is_header(known: list[str], keys: list[str]) -> bool:
    """A misspelt key counts, so that the message can name it."""
    words = (key for key in keys if key[:1].isalpha())
    return any(difflib.get_close_matches(word, known, n=1, cutoff=0.8) for word in words)


def _without_asides(table: Table, doubts: list[str]) -> Table:
    """Totals and footnotes at the end would otherwise run as settings."""
    rows = len(table.rows)
    while rows > 1:
        first, *others = filter(None, table.rows[rows - 1])
        is_prose = re.match(r"[^\W\d]+: |\* ?\w|[^\W\d]\S*( \S+){3}", first)
        if not (_TOTAL.fullmatch(plain(first)) or (is_prose and not others)):
            break
        rows -= 1
        doubts.append(f"{table.place(rows)}: {quoted([first])} is taken for a note, and not run.")
    return table.only(range(rows))


def _numbers(table: Table, column: int, key: ScenarioKey) -> list[Any]:
    cells, header = table.cells(column), table.headers[column]
    is_share = any("%" in text for text in (header, *cells)) and key.takes_percentage
    if "%" in header and not is_share:
        raise table.error(f"{key.name} is not a share, so it takes no percentage.", column=column)
    tidy = without_unit("%") if is_share else str
    values: list[Any] = [EMPTY if plain(cell) in _NOTHING else cell for cell in cells]
    rows = [row for row, cell in enumerate(cells) if is_number(tidy(plain(cell)))]
    if not rows:
        return values
    # The other rows stay, for their decimal marks.
    known = {plain(cells[row]) for row in rows}
    read = numbers(table, [column], lambda text: tidy(text) if text in known else "")[:, 0].tolist()
    for row in rows:
        if "%" in header + cells[row]:
            values[row] = round(read[row] / 100, 14)
        elif key.kind == "whole" and re.fullmatch(r"[0-9]{1,20}", cells[row]):
            values[row] = int(cells[row])  # a seed may have more digits than a float
        else:
            values[row] = read[row]
        if math.isnan(read[row]):  # such as -99, which in a record would mean no measurement
            values[row] = cells[row]
    return values


def _word(cell: str, name: str, folder: Path) -> Any:
    if plain(cell) in _NOTHING:
        return EMPTY
    if name.endswith("file"):
        return str(folder / os.path.expanduser(cell.replace("\\", "/")))
    if plain(cell) in ("true", "false"):
        return plain(cell) == "true"
    if cell.startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            value = tomllib.loads(f"value = {cell}")["value"]
            check_nesting(value)
            return value
    return cell


def _is_missing(cell: Any) -> bool:
    return pd.api.types.is_scalar(cell) and bool(pd.isna(cell))
