"""Puts the contents of the files that a scenario names in place of their paths."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from abm.files.fields import read_fields
from abm.files.rain.reader import read_rain
from abm.files.regimes import read_regimes
from abm.files.text import checksum
from abm.files.yields import read_yields
from abm.model.errors import InputError
from abm.model.scenario.climate import READING_KEYS, Rain
from abm.model.scenario.farm import Crop
from abm.model.scenario.regimes import Regimes
from abm.model.scenario.schema import as_path, changed

Tree: TypeAlias = dict[str, Any]


def section_of(tree: Tree, name: str) -> Tree:
    """A section of unchecked keys, now in lower case. Changes to it reach the tree."""
    for written, section in tree.items():
        if str(written).lower() == name and isinstance(section, Mapping):
            lower = {str(key).lower(): value for key, value in section.items()}
            if len(lower) == len(section):  # else validation names the key that is given twice
                tree[written] = lower
                return lower
    return {}


def _rain(tree: Tree, path: Path, _: list[str]) -> None:
    section = section_of(tree, "rain")
    options = {name: section.pop(name) for name in READING_KEYS if name in section}
    found = read_rain(path, Rain.parse(options | {"file": path}, "rain"))
    section |= {"values": None, "record": None} | found


def _yields(tree: Tree, path: Path, doubts: list[str]) -> None:
    crop = section_of(tree, "crop")
    dose = crop.get("fertiliser_kg", Crop.model_fields["fertiliser_kg"].default)
    # The scenario's own check reports a dose that is no number.
    crop["yield_table"] = read_yields(
        path, float(dose) if re.fullmatch(r"\d+\.?\d*", str(dose)) else 0.0, doubts
    )


def _regimes(tree: Tree, path: Path, doubts: list[str]) -> None:
    section, classes = section_of(tree, "regimes"), {}
    for kind in ("rain", "density"):
        bands = section.get(f"{kind}_classes")
        if isinstance(bands, list):
            classes[kind] = [str(band.get("name")) for band in bands if isinstance(band, dict)]
        else:
            classes[kind] = [band.name for band in Regimes.model_fields[f"{kind}_classes"].default]
    section |= read_regimes(path, classes, doubts)
    Regimes.parse(section, str(path))


def _fields(tree: Tree, path: Path, doubts: list[str]) -> None:
    changed(tree, {"fields": read_fields(path, doubts)})


# By dotted key: the file's name in `inputs` and `warnings`, and what reads it.
FILES: dict[str, tuple[str, Callable[[Tree, Path, list[str]], None]]] = {
    "rain.file": ("rain", _rain),
    "crop.yield_file": ("yields", _yields),
    "regimes.file": ("regimes", _regimes),
    "village.file": ("fields", _fields),
}
# Settings that must be known before the files are read.
EARLY_KEYS = {*FILES, *(f"rain.{name}" for name in READING_KEYS)}


def read_files(tree: Tree) -> tuple[dict[str, str], dict[str, list[str]]]:
    """Read each file into `tree`. Returns their checksums, and the doubts about each."""
    checksums, doubts = {}, dict[str, list[str]]()
    for dotted, (label, read) in FILES.items():
        section, key = dotted.split(".")
        if (location := section_of(tree, section).pop(key, None)) is not None:
            try:
                path = Path(os.path.expanduser(as_path(location)))
            except ValueError as error:
                raise InputError(f"{dotted}: {error}") from None
            read(tree, path, doubts.setdefault(label, []))
            checksums[label] = checksum(path)
    return checksums, doubts
