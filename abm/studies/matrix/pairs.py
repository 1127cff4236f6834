"""From matrices as users give them to one pair of U and F for each environment."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.files.compadre import read_models
from abm.files.matrices import Matrix, file_and_sheet, is_written_out, read_matrix
from abm.files.table.words import plain
from abm.model.compiled import Floats
from abm.model.errors import InputError, suggestion
from abm.studies.matrix.faults import check_alike, check_survival
from abm.studies.matrix.scenario import MAX_ENVIRONMENTS, as_list

# The matrices of an environment, and the usual names of their sheets in a workbook.
PARTS = {
    "survival": ("survival", "u", "matu", "mat_u"),
    "fecundity": ("fecundity", "f", "matf", "mat_f"),
    "clonal": ("clonal", "c", "matc", "mat_c"),
    "matrix": ("matrix", "a", "mata", "mat_a"),
}
SOURCES = (*PARTS, "compadre", "environments")


class Given(NamedTuple):
    name: str
    parts: dict[str, Matrix]


def is_file(given: Any) -> bool:
    return isinstance(given, os.PathLike) or (isinstance(given, str) and not is_written_out(given))


def several(given: Any) -> dict[str, Any]:
    """One matrix or several, by a name of their own, that of their file, or a number."""
    if isinstance(given, Mapping):
        return {str(name): each for name, each in given.items()}
    is_list = isinstance(given, list | tuple) and len(given) > 0
    if not ((is_list and _is_a_matrix(given[0])) or getattr(given, "ndim", 0) == 3):
        given = [given]
    names = [_name_of(each) if is_file(each) else "" for each in given]
    if not all(names) or len(set(names)) < len(names):
        names = [str(number + 1) for number in range(len(given))]
    return dict(zip(names, given, strict=True))


def _is_a_matrix(item: Any) -> bool:
    if isinstance(item, list | tuple):
        return len(item) > 0 and not np.isscalar(item[0]) and item[0] is not None
    return isinstance(item, str | os.PathLike | pd.DataFrame) or getattr(item, "ndim", 0) == 2


def _name_of(file: str | os.PathLike[str]) -> str:
    path, sheet = file_and_sheet(file)
    return re.sub(r"[-_ .](mat)?[ufa]$", "", sheet or path.stem, flags=re.IGNORECASE)[:200]


def take_environments(tree: dict[str, Any]) -> list[Given]:
    """Read the matrices that the tree holds or names, and remove their keys."""
    given = {name: tree.pop(name) for name in SOURCES if name in tree}
    models = tree.pop("model", None)
    whole = [name for name in ("compadre", "environments") if name in given]
    if whole and len(given) > 1:
        raise InputError(f"{' and '.join(given)} each give the matrices. Keep {whole[0]} alone.")
    if "compadre" in given:
        chosen = [str(each) for each in ([] if models is None else as_list(models))]
        found = read_models(Path(str(given["compadre"])).expanduser(), chosen)
        return [Given(*model) for model in found]
    if models is not None:
        raise InputError("model: chooses a row of a --compadre file, and none is given.")
    if "environments" in given:
        return list(_listed(given["environments"]))
    return list(_side_by_side({part: several(each) for part, each in given.items()}))


def _listed(environments: Any) -> Iterator[Given]:
    is_list = isinstance(environments, list | tuple)
    if not (is_list and all(isinstance(each, Mapping) for each in environments)):
        raise InputError("environments: should be sections, each headed [[environments]].")
    for number, entry in enumerate(environments, start=1):
        keys = {str(key).lower(): value for key, value in entry.items()}
        name = str(keys.pop("name", number))
        if unknown := sorted(keys.keys() - PARTS):
            offer = suggestion(unknown[0], ["name", *PARTS])
            raise InputError(f"environments['{name}']: '{unknown[0]}' is not a key. {offer}")
        label = f"environments['{name}']." if len(environments) > 1 else ""
        yield Given(name, {key: read_matrix(keys[key], label + key, PARTS[key]) for key in keys})


def _side_by_side(lists: dict[str, dict[str, Any]]) -> Iterator[Given]:
    """A part that is given once serves every environment."""
    names = max((list(each) for each in lists.values()), key=len, default=list[str]())
    if len(names) > MAX_ENVIRONMENTS:
        raise InputError(f"{len(names):,} environments are past the limit of {MAX_ENVIRONMENTS:,}.")
    for part, each in lists.items():
        if len(each) not in (1, len(names)):
            raise InputError(
                f"{part}: {len(each)} matrices for {len(names)} environments. Give one for each, "
                "or one for all."
            )
    for index, name in enumerate(names):
        parts = {}
        for part, each in lists.items():
            own = name if set(each) == set(names) else list(each)[index % len(each)]
            label = f"{part} '{own}'" if len(each) > 1 else part
            parts[part] = read_matrix(each[own], label, PARTS[part])
        yield Given(name, parts)


def stage_names(environments: Sequence[Given], stated: Any) -> list[str]:
    matrices = [matrix for each in environments for matrix in each.parts.values()]
    if not matrices:
        raise InputError("No matrix is given. Give survival and fecundity, or matrix and births.")
    check_alike(matrices)
    count = len(matrices[0].values)
    names = [str(name) for name in as_list(stated)] if stated is not None else None
    if names is not None and len(names) != count:
        raise InputError(f"stages: {len(names)} names for a matrix of {count} stages.")
    names = names or next((each.names for each in matrices if each.names), [""] * count)
    names = [" ".join(name.split())[:180] for name in names]
    return [
        name if name and names.count(name) == 1 else f"{name or 'stage'} {number}"
        for number, name in enumerate(names, start=1)
    ]


def pair_of(given: Given, stages: list[str], births: Any, transpose: bool) -> tuple[Floats, Floats]:
    parts = {
        part: Matrix(matrix.values.T if transpose else matrix.values, stages, matrix.source)
        for part, matrix in given.parts.items()
    }
    if "matrix" in parts:
        if len(parts) > 1:
            raise InputError(
                f"{' and '.join(parts)}: give the whole matrix or its parts, not both."
            )
        whole = parts["matrix"]
        is_birth = _birth_cells(births, whole)
        survival = whole._replace(values=whole.values * ~is_birth)
        fecundity = whole.values * is_birth
    else:
        if lacking := sorted({"survival", "fecundity"} - parts.keys()):
            raise InputError(
                f"{lacking[0]} is missing. Give survival and fecundity, or the whole matrix A as "
                "--matrix, with --births."
            )
        if births is not None:
            raise InputError("births: splits a whole matrix, and this one is split already.")
        survival = parts.pop("survival")
        fecundity = np.sum([each.values for each in parts.values()], axis=0)
    check_survival(survival, fecundity, was_split="matrix" in parts)
    return survival.values, fecundity


def _birth_cells(births: Any, whole: Matrix) -> Any:
    """From entries ROW or ROW:COLUMNS, or from an array of true and false."""
    stages = whole.names or []
    if births is None:
        raise InputError(
            f"{whole.source}: which cells are births? The matrix alone cannot tell: in many, row 1 "
            "also holds survivors, or other rows hold young. Give --births 1 for all of row 1, or "
            "--births 1:3-6 for its columns 3 to 6, and repeat it for other rows."
        )
    if not isinstance(births, str | os.PathLike) and _is_a_matrix(births):
        mask = read_matrix(births, "births")
        check_alike([whole, mask])
        return mask.values > 0
    cells = np.zeros(whole.values.shape, dtype=np.bool_)
    for entry in as_list(births):
        if not isinstance(entry, str | int):
            raise InputError(f"births: {entry!r} should be a row, or text such as '1:3-6'.")
        rows, _, columns = (str(entry), "", "") if entry in stages else str(entry).partition(":")
        cells[_span(rows, stages), _span(columns, stages) if columns else slice(None)] = True
    return cells


def _span(text: str, stages: Sequence[str]) -> slice:
    is_range = plain(text) not in map(plain, stages) and text.count("-") == 1
    ends = [position(end, stages, "births") for end in (text.split("-") if is_range else [text])]
    return slice(min(ends), max(ends) + 1)


def position(choice: str, names: Sequence[str], label: str) -> int:
    """Of a name, or else of a number that counts from 1."""
    known = [plain(name) for name in names]
    if plain(choice) in known:
        return names.index(choice) if choice in names else known.index(plain(choice))
    if choice.strip().isdecimal() and 1 <= int(choice) <= len(names):
        return int(choice) - 1
    raise InputError(
        f"{label}: '{choice}' is neither a name nor a number from 1 to {len(names)}. "
        f"{suggestion(choice, names)}"
    )
