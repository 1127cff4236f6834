"""Rcompadre's flat export of COMPADRE or COMADRE: a row for each model."""

from pathlib import Path
from typing import NamedTuple

from abm.files.matrices import Matrix, from_brackets, with_sound_cells
from abm.files.table.numbers import is_missing
from abm.files.table.reader import Kind, read_table
from abm.files.table.table import Table
from abm.files.table.words import plain
from abm.model.errors import InputError, suggestion

_PARTS = {"survival": "matu", "fecundity": "matf", "clonal": "matc", "matrix": "mata"}
_KIND = Kind(
    "matU and matF, or matA",
    lambda keys: {"matu", "mata"} & {key.replace("_", "") for key in keys} != set(),
    has_numbers=False,
)


class Model(NamedTuple):
    name: str
    parts: dict[str, Matrix]  # by the keys of an environment


def read_models(path: Path, chosen: list[str]) -> list[Model]:
    """`chosen` are rows counted from 1 below the header, or species, for all their rows."""
    table = read_table(path, _KIND)
    species = _cells(table, "speciesaccepted", "speciesauthor", "species")
    if not chosen and len(table.rows) > 1:
        raise InputError(
            f"{path}: holds {len(table.rows):,} models. Choose with --model: a row's number from "
            "1, or a species."
        )
    rows = [row for each in chosen or ["1"] for row in _rows_of(each, species, path)]
    return [_model(table, row, species[row]) for row in rows]


def _cells(table: Table, *names: str) -> list[str]:
    """Of the first of these columns that there is."""
    keys = [key.replace("_", "") for key in table.keys]
    found = [keys.index(name) for name in names if name in keys]
    return table.cells(found[0]) if found else [""] * len(table.rows)


def _rows_of(choice: str, species: list[str], path: Path) -> list[int]:
    if choice.strip().isdecimal():
        if not 1 <= int(choice) <= len(species):
            raise InputError(f"{path}: has models 1 to {len(species):,}, and no model {choice}.")
        return [int(choice) - 1]
    sought = plain(choice.replace("_", " "))
    rows = [row for row, name in enumerate(species) if plain(name.replace("_", " ")) == sought]
    if not rows:
        offer = suggestion(choice, filter(None, species))
        raise InputError(f"{path}: no model is of the species '{choice}'. {offer}")
    return rows


def _model(table: Table, row: int, species: str) -> Model:
    texts = {part: _cells(table, key)[row] for part, key in _PARTS.items()}
    given = {
        part: text
        for part, text in texts.items()
        if not all(map(is_missing, text.strip("[] ").split()))
    }
    is_split = "survival" in given and plain(_cells(table, "matrixsplit")[row]) != "indivisible"
    if not (is_split or "matrix" in given):
        raise InputError(f"{table.place(row)}: matU and matA are both missing.")
    listed = _cells(table, "matrixclassauthor", "matrixclassorganized")[row]
    names = [name.strip() for name in listed.split("||")]
    parts = {}
    for part in ["survival", "fecundity", "clonal"] if is_split else ["matrix"]:
        label = f"{table.place(row)}, mat{_PARTS[part][-1].upper()}"
        if part in given:
            matrix = from_brackets(given[part], label)
            is_named = len(names) == len(matrix.values) and not any(map(is_missing, names))
            parts[part] = with_sound_cells(matrix._replace(names=names if is_named else None))
        elif part == "fecundity":
            raise InputError(f"{label}: is missing. The study may not have measured fecundity.")
    return Model(f"{species} (model {row + 1})" if species else f"model {row + 1}", parts)
