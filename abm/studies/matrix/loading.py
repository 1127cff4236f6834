"""From a scenario and a call's keywords to one scenario that holds every number."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.files.matrices import Matrix, file_and_sheet, read_matrix
from abm.files.scenarios import Location, read_toml
from abm.files.templates import matrix_examples
from abm.files.text import checksum
from abm.model.errors import InputError, suggestion
from abm.model.fingerprint import fingerprint
from abm.model.scenario.schema import Section, changed, key_by_key
from abm.studies.matrix import pairs
from abm.studies.matrix.model import PairFunction, call_pair_function
from abm.studies.matrix.scenario import MatrixScenario, as_list

DEFAULT_EXAMPLE = "killer-whale"
_MAY_BE_FILES = (*pairs.PARTS, "compadre", "transitions")
_ORDERS = ("weights", "transitions", "cycle")
_ONLY_READ = (*pairs.SOURCES, "births", "model", "transpose")
Source = Section | Mapping[str, Any] | Location | None


def load_matrix_scenario(
    source: Source, changes: Mapping[str, Any], function: PairFunction | None = None
) -> MatrixScenario:
    """`changes` replace dotted keys. Matrices among them replace all the scenario's own."""
    has_matrices = bool(changes.keys() & set(pairs.SOURCES))
    if source is None and not (has_matrices or function):
        source = DEFAULT_EXAMPLE
    tree, inputs = _tree_of(source)
    replaced = [*_ONLY_READ, "stages", "description"] if has_matrices else []
    if changes.keys() & set(_ORDERS):
        replaced += _ORDERS
    if "offspring" in changes:
        replaced.append("dispersion")
    kept = {name: value for name, value in tree.items() if name not in replaced}
    tree = changed(kept, key_by_key(MatrixScenario, changes))
    _check_keys(tree, source)
    if tree.get("function") and not function:
        raise InputError(
            f"This scenario was run with the Python function {tree['function'].split()[0]}. Give "
            "it again, as abm.matrix(..., function=...)."
        )
    if function is not None:
        if not callable(function):
            raise InputError(f"function: should be a function, not {function!r}.")
        digest = fingerprint(type("Holder", (), {"function": function}))  # which takes a class
        tree["function"] = f"{getattr(function, '__name__', 'given')} {digest}"
    if function and not tree.keys() & set(pairs.SOURCES):
        tree |= _when_empty(function, tree)
    named = {name: tree[name] for name in (*_MAY_BE_FILES, "environments") if name in tree}
    _read_matrices(tree)
    files = {path.name: checksum(path) for path in _files_in(named)}
    return MatrixScenario.parse(tree | {"inputs": tree.get("inputs", {}) | inputs | files})


def _tree_of(source: Source) -> tuple[dict[str, Any], dict[str, str]]:
    if isinstance(source, Section):
        source = source.to_dict()
    if source is None or isinstance(source, Mapping):
        return {str(name).lower(): _copied(value) for name, value in (source or {}).items()}, {}
    if not isinstance(source, str | os.PathLike):
        raise InputError("Give matrices by keyword: survival= and fecundity=, or matrix=.")
    path = _find(source)
    tree = {name.lower(): value for name, value in read_toml(path).items()}
    listed = tree.get("environments")
    for section in [tree, *(listed if isinstance(listed, list) else [])]:
        for name in section if isinstance(section, dict) else ():
            if name.lower() in _MAY_BE_FILES:
                section[name] = _beside(path, section[name])
    return tree, {"scenario": checksum(path)}


def _copied(value: Any) -> Any:
    """Changes are made in place, and must not reach the caller's sections."""
    if isinstance(value, Mapping):
        return {name: _copied(each) for name, each in value.items()}
    return list(map(_copied, value)) if isinstance(value, list) else value


def _find(source: Location) -> Path:
    path, example = Path(source).expanduser(), re.sub("[_ ]", "-", str(source).lower())
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".m"):
        raise InputError(
            f"{path}: not a scenario. Give matrices with --survival and --fecundity, --matrix, or "
            "--compadre."
        )
    examples = matrix_examples()
    for found in (path, examples.get(example), path / "scenario.toml", Path(f"{path}.toml")):
        if found and os.path.isfile(found):
            return found
    raise InputError(f"{source}: no such file or shipped example. {suggestion(example, examples)}")


def _beside(scenario: Path, value: Any) -> Any:
    """A scenario's files are named from its own folder."""
    if isinstance(value, list):
        return [_beside(scenario, each) for each in value]
    if pairs.is_file(value):
        return str(scenario.parent / Path(value.replace("\\", "/")).expanduser())
    return value


def _files_in(value: Any) -> Iterator[Path]:
    if pairs.is_file(value) and os.path.isfile(path := file_and_sheet(value)[0]):
        yield path
    elif isinstance(value, Mapping):
        yield from _files_in([each for name, each in value.items() if name != "name"])
    elif isinstance(value, list | tuple):
        for each in value:
            if not isinstance(each, float | int):
                yield from _files_in(each)


def _check_keys(tree: Mapping[str, Any], source: Source) -> None:
    known = [*MatrixScenario.model_fields, *_ONLY_READ]
    if tree.keys() & {"rats", "rain", "regimes", "strategies"}:
        raise InputError(
            "That is a scenario of rats. `mastomys init SCENARIO --matrices` writes its matrices."
        )
    place = f"{source}: " if isinstance(source, str | os.PathLike) else ""
    for name in tree:
        if name not in known:
            offer = suggestion(name, [*known, "run.replicates", "run.seed"])
            raise InputError(f"{place}'{name}' is not a key. {offer}")


def _when_empty(function: PairFunction, tree: Mapping[str, Any]) -> dict[str, Any]:
    """The matrices that a function gives in the first step, with nobody there."""
    listed = tree.get("stages", tree.get("start"))
    if listed is None:
        raise InputError("function: give start, a count for each stage, or the names of stages.")
    orders = [len(as_list(tree[name])) for name in ("weights", "transitions") if name in tree]
    nobody = np.zeros(len(listed if isinstance(listed, Mapping) else as_list(listed)))
    found = [
        call_pair_function(function, nobody, 0, each) for each in range(max(orders, default=1))
    ]
    return {"survival": [pair[0] for pair in found], "fecundity": [pair[1] for pair in found]}


def _read_matrices(tree: dict[str, Any]) -> None:
    given = pairs.take_environments(tree)
    stages = tree["stages"] = pairs.stage_names(given, tree.get("stages"))
    births, transpose = tree.pop("births", None), tree.pop("transpose", False)
    if not isinstance(transpose, bool):
        raise InputError(f"transpose: should be true or false, not {transpose!r}.")
    tree["environments"] = []
    for each in given:
        survival, fecundity = pairs.pair_of(each, stages, births, transpose)
        pair = {"survival": survival.tolist(), "fecundity": fecundity.tolist()}
        tree["environments"].append({"name": each.name, **pair})
    if len(tree.get("transitions", ())):
        chain = read_matrix(tree["transitions"], "transitions")
        tree["transitions"] = _transitions(chain, len(given), transpose)
    if tree.get("cycle") is True:
        tree["cycle"] = [each.name for each in given]
    if "start" in tree:
        tree["start"] = _start(tree["start"], stages)


def _transitions(chain: Matrix, environments: int, transpose: bool) -> Any:
    values = chain.values.T if transpose else chain.values
    if len(values) != environments:
        raise InputError(f"{chain.source}: has {len(values)} rows for {environments} environments.")
    off, rows_off = (np.abs(values.sum(axis=axis) - 1) for axis in (0, 1))
    if off.max() > 0.015:
        advice = ' Its rows do, but here too columns are "from". Transpose it.'
        raise InputError(
            f"{chain.source}, column {chain.stage(int(off.argmax()))}: the chances of the next "
            f"environment do not sum to 1.{advice if rows_off.max() <= 0.015 else ''}"
        )
    return values.tolist()


def _start(given: Any, stages: list[str]) -> Any:
    if isinstance(given, pd.Series) and not isinstance(given.index, pd.RangeIndex):
        given = given.to_dict()
    if isinstance(given, Mapping):
        counts = {pairs.position(str(name), stages, "start"): given[name] for name in given}
        return [counts.get(stage, 0) for stage in range(len(stages))]
    if isinstance(given, str) and re.search(r",0\d\d\b", given):
        raise InputError(f"start: in '{given}', commas part the stages. Write a thousand as 1000.")
    return re.split(r"\s*[,;\s]\s*", given.strip("[] ")) if isinstance(given, str) else given
