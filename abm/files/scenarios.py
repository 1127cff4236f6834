"""Scenario files: finding, reading, resolving and writing them."""

import csv
import json
import operator
import os
import re
import tomllib
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, TypeAlias

import tomli_w

from abm.files.scenario_files import EARLY_KEYS, FILES, Tree, read_files, section_of
from abm.files.text import checksum, read_text
from abm.model.assumptions import DEFAULT_RAIN
from abm.model.errors import InputError, ScenarioWarning, suggestion
from abm.model.scenario.climate import READING_KEYS
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section, changed, check_nesting, key_by_key

Location: TypeAlias = str | os.PathLike[str]
ScenarioSource: TypeAlias = Scenario | Mapping[str, Any] | Location | None
# What a line that is not TOML may show, and the cure.
_TOML_SLIPS = {
    r"^\s*```": "Remove the lines of backticks.",
    "[\u201c\u201d\u2018\u2019]": 'Use straight quotes ("), not curly ones.',
    "[\u00a0\u202f\u200b]": "The line holds a no-break or invisible space. Type it again.",
    r'"[^"]*\\': "In a path, write / in place of each backslash.",
    r"=\s*-?\d+(,\d|\s\d)": "Write numbers as 1234.5, with a point and no separator of thousands.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=\s*-?\.\d": "Write 0.5, not .5.",
    r"=\s*\[?\s*([^\W\d]|[\d.]+\s*%)": 'Put text in quotes, as in "Feb" or "2%".',
    r"^[^=]*,.*,|^[^=]*[;\t].*[;\t]": "If this is a table of rain, give it with --rain.",
}


def shipped_folder() -> Path:
    return Path(str(resources.files("abm.scenarios")))


def shipped_names() -> list[str]:
    return sorted(path.stem for path in shipped_folder().glob("*.toml"))


def find_scenario(source: Location) -> Path:
    """A file, the scenario of a result folder, or a shipped scenario by name."""
    path = Path(source).expanduser()
    if os.path.exists(path) and not path.is_dir():
        return path
    own = Path(f"{path}.toml")
    if str(source).lower() in shipped_names():
        shipped = shipped_folder() / f"{str(source).lower()}.toml"
        if os.path.isfile(own) and checksum(own) != checksum(shipped):
            note = f"'{source}' is the shipped scenario. For your own file, write {own}."
            warnings.warn(note, ScenarioWarning, stacklevel=2)
        return shipped
    if os.path.exists(path / "scenario.toml"):
        return path / "scenario.toml"
    if os.path.isfile(own):
        return own
    if path.suffix or len(path.parts) > 1:
        return path
    raise InputError(
        f"{source}: no such file or shipped scenario. {suggestion(str(source), shipped_names())}"
    )


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        tree = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: it is nested too deeply.") from None
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else ""
        hint = next((hint for sign, hint in _TOML_SLIPS.items() if re.search(sign, line)), "")
        raise InputError(f"{path}: not valid TOML: {error}. {hint}".strip()) from None
    check_nesting(tree, str(path))
    return tree


def read_scenario_toml(path: Path) -> dict[str, Any]:
    """An older result names its subclass of `abm.Rat` in the manifest alone."""
    tree, manifest = read_toml(path), path.with_name("manifest.json")
    if path.name == "scenario.toml" and isinstance(tree.get("run"), dict):
        with suppress(ValueError, RecursionError, AttributeError):  # absent, or not a result's
            agent = json.loads(read_text(manifest)).get("agent")
            if agent and not agent.startswith("abm."):
                tree["run"].setdefault("agent", agent)
    return tree


def to_toml(scenario: Section) -> str:
    return tomli_w.dumps(scenario.to_dict())


def load_scenario(
    source: ScenarioSource = None, settings: Mapping[str, Any] | None = None
) -> Scenario:
    """A scenario with its files read in.

    `source` is a TOML file, a result folder, the name of a shipped scenario, a dictionary of
    sections, or nothing for the published baseline. `settings` replace dotted keys.
    """
    tree, label, checksums = _unchecked(source)
    changes = key_by_key(Scenario, settings or {})
    early = {name: changes.pop(name) for name in list(changes) if name.lower() in EARLY_KEYS}
    _forget_reading_keys(tree, early)
    read, doubts = read_files(changed(tree, early))
    scenario = _checked(tree, label, _without_stale_rain(changes))
    if any(operator.attrgetter(dotted)(scenario) is not None for dotted in FILES):
        scenario = load_scenario(scenario)  # a setting gave a whole section
    for name in READING_KEYS:
        if getattr(scenario.rain, name) is not None:
            raise InputError(
                f"rain.{name} tells how to read a rain file, but none is given. Add --rain FILE, "
                "or rain.file."
            )
    if scenario.rain.values is None and scenario.rain.record is None:
        default = {"values": _default_rain(), "source": DEFAULT_RAIN}
        scenario = scenario.model_copy(update={"rain": scenario.rain.with_changes(default)})
    if isinstance(source, Scenario):
        scenario._definitions = source._definitions
    return with_inputs(scenario, checksums | read, doubts)


def with_inputs(
    scenario: Scenario, checksums: dict[str, str], doubts: Mapping[str, list[str]]
) -> Scenario:
    """A file that is read again replaces what was said of the earlier one."""
    noted = {name: tuple(notes) for name, notes in {**scenario.warnings, **doubts}.items() if notes}
    return scenario.model_copy(update={"inputs": scenario.inputs | checksums, "warnings": noted})


def _unchecked(source: ScenarioSource) -> tuple[Tree, str, dict[str, str]]:
    """The scenario's keys, its name in messages, and its checksum."""
    if isinstance(source, Scenario):
        return source.to_dict(), "", {}
    if source is None or isinstance(source, Mapping):
        check_nesting(source)
        return _plain_copy(source or {}), "", {}
    path = find_scenario(source)
    tree = read_scenario_toml(path)
    if not tree:
        note = f"{path} holds no keys, so the baseline is used."
        warnings.warn(note, ScenarioWarning, stacklevel=3)
    for section, name in path_keys(tree):
        if re.search(r"[\b\t\n\f\r]", section[name]):  # as from "data\rain.csv"
            raise InputError(f"{path}: {name}: in a path, write / in place of each backslash.")
        section[name] = str(path.parent / Path(section[name].replace("\\", "/")).expanduser())
    return tree, str(source), {"scenario": checksum(path)}


def path_keys(tree: Tree) -> Iterator[tuple[Tree, str]]:
    """Each key named `file` or `*_file`, with its section. They are relative to the scenario."""
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from path_keys(value)
        elif isinstance(value, str) and value.strip() and name.lower().split("_")[-1] == "file":
            yield tree, name


def _plain_copy(value: Any) -> Any:
    if isinstance(value, Section):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {name: _plain_copy(item) for name, item in value.items()}
    return list(map(_plain_copy, value)) if isinstance(value, list | tuple) else value


def _forget_reading_keys(tree: Tree, settings: Mapping[str, Any]) -> None:
    """The units of a scenario's own rain file say nothing about another that replaces it."""
    rain = section_of(tree, "rain")
    own = rain.get("file")
    other = {name.lower(): value for name, value in settings.items()}.get("rain.file")
    are_paths = all(isinstance(each, str | os.PathLike) for each in (own, other))
    if are_paths and os.path.realpath(str(own)) != os.path.realpath(str(other)):
        for name in READING_KEYS:
            rain.pop(name, None)


def _without_stale_rain(changes: dict[str, Any]) -> dict[str, Any]:
    """Rain that a setting gives replaces the other kind, and what was said of it."""
    for name, other in (("rain.values", "rain.record"), ("rain.record", "rain.values")):
        if changes.get(name) is not None:
            return {other: None, "rain.source": None, "rain.warnings": []} | changes
    return changes


def _checked(tree: Tree, label: str, changes: Mapping[str, Any]) -> Scenario:
    try:
        scenario = Scenario.parse(tree, label)
    except InputError as fault:
        try:  # a setting may be what makes it whole
            return Scenario.parse(changed(tree, changes))
        except InputError as remaining:
            raise (fault if str(fault).endswith(str(remaining)) else remaining) from None
    return scenario.with_changes(changes)


@cache
def _default_rain() -> Any:
    """Our own file needs none of the rain reader's guessing, for which every command would wait."""
    lines = read_text(shipped_folder() / "morogoro_rain_percentiles.csv").splitlines()
    _, *months = zip(*csv.reader(lines), strict=True)
    return {month: [float(cell) for cell in cells] for month, *cells in months}
