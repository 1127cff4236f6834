"""Runs a study in a result folder, where it continues or extends the same study's work."""

import hashlib
import json
import os
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any

from abm.api import painter
from abm.api.public import warn
from abm.api.stored import load, write_views
from abm.batch.store import ChunkStore
from abm.files import folder as folders
from abm.files.provenance import versions
from abm.files.result import Result
from abm.model.behaviours.rules import rules_of
from abm.model.errors import InputError
from abm.model.fingerprint import fingerprint
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section

# Is given a new result before its files are written and its figures drawn.
ANNOUNCE: ContextVar[Callable[[Result[Any]], None] | None] = ContextVar("announce", default=None)
_TARGET = ("precision", "max_replicates")  # they set how many replicates run, and change none
_NOT_IDENTITY = ("replicates", "agent")  # a subclass counts by its code, not its name


def run_in_folder(
    folder: Path,
    study: str,
    scenario: Section,
    run: Callable[[ChunkStore, Callable[[float], None]], Result[Any]],
    *,
    agent: type | None,
    csv: bool,
) -> Result[Any]:
    """`run` is given where to keep finished chunks, and a check that its tables fit on the disk."""
    with folders.claim(folder, _identity(study, scenario, agent)):
        manifest: dict[str, Any] = {}
        damaged: list[str] = []
        if (folder / folders.MANIFEST).exists():
            manifest, damaged = folders.set_aside_damage(folder)
        csv |= bool(manifest.get("csv"))
        held = manifest.get("replicates", 0)
        if not _precision_target(scenario, study):
            _check_nothing_is_lost(folder, held, _replicates_asked(scenario))
        if damaged:
            warn(
                f"{folder}: changed, damaged or missing: {', '.join(damaged)}. The result is "
                "written again. What was there is kept, as NAME.damaged."
            )
        elif manifest and csv == manifest.get("csv"):
            earlier = load(folder)
            if _is_done(earlier, scenario):
                warn(f"{folder} already holds this result. Nothing was run or rewritten.")
                return earlier
        store = ChunkStore(folder / folders.CHUNKS)
        result = run(store, partial(folders.check_disk, folder, csv=csv))
        result.manifest["replicates"] = _replicates_in(result)
        _check_nothing_is_lost(folder, held, _replicates_in(result))
        painter.begin(result)
        if announce := ANNOUNCE.get():
            announce(result)
        _write(folder, result, csv=csv)
    result.folder = folder
    return load(folder) if result._bulk else result


def save(result: Result[Any], out: str | os.PathLike[str], *, csv: bool) -> Path:
    """Store a result that is already made."""
    folder = folders.out_path(out)
    with folders.claim(folder, _identity_of(result)):
        if (folder / folders.MANIFEST).exists():
            raise InputError(
                f"{folder}: already holds a result. Nothing was changed. Choose another folder."
            )
        result.manifest = {"replicates": _replicates_in(result)} | result.manifest
        _write(folder, result, csv=csv)
    result.folder = result.folder or folder
    return folder


def _write(folder: Path, result: Result[Any], *, csv: bool) -> None:
    views = partial(write_views, result, partial(painter.pictures, result))
    folders.write_result(folder, result, views, csv=csv)


def _identity_of(result: Result[Any]) -> dict[str, str]:
    """That of its batch, so that a later call may extend it; or else one that no batch has."""
    made = result.manifest
    has_users_code = made.get("agent") or made.get("behaviours")
    if has_users_code or made.get("versions") != versions():
        return {"study": result.study, "date of making": made.get("created", "")}
    return _identity(result.study, result.scenario, None)


def _replicates_asked(scenario: Any) -> int:
    return scenario.run.replicates or 0


def _precision_target(scenario: Section, study: str) -> list[Any]:
    """What `precision` aims at; empty without it."""
    options = getattr(scenario, "study", {}).get(study, {})
    return [options[name] for name in _TARGET] if "precision" in options else []


def _replicates_in(result: Result[Any]) -> int:
    if _precision_target(result.scenario, result.study):
        return int(result["summary"]["replicates"].max())
    return _replicates_asked(result.scenario)


def _is_done(earlier: Result[Any], scenario: Section) -> bool:
    study = earlier.study
    has_same_aim = _precision_target(scenario, study) == _precision_target(earlier.scenario, study)
    return has_same_aim and _replicates_asked(scenario) <= _replicates_in(earlier)


def _check_nothing_is_lost(folder: Path, held: int, asked: int) -> None:
    if asked < held:
        raise InputError(
            f"{folder}: already holds {held:,} replicates, and {asked:,} would lose some. "
            "Choose another folder with --out."
        )


def _identity(study: str, scenario: Section, agent: type | None) -> dict[str, str]:
    """All that two batches must share for one to continue the other."""
    sections = scenario.to_dict()
    for name in ("inputs", "warnings"):  # the same numbers may come from a file saved again
        sections.pop(name, None)
    for name in ("source", "warnings"):
        sections.get("rain", {}).pop(name, None)
    options = sections.pop("study", {}).get(study, {})
    sections |= {f"study.{study}.{name}": options[name] for name in options if name not in _TARGET}
    run = sections.pop("run", {})
    sections |= {f"run.{name}": value for name, value in run.items() if name not in _NOT_IDENTITY}
    if isinstance(scenario, Scenario) and scenario.behaviours:
        sections["behaviours' code or order"] = rules_of(scenario).checksum
    if agent:
        sections["agent"] = fingerprint(agent)
    digests = {
        name: hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
        for name, value in sections.items()
    }
    software = {f"{name} version": version for name, version in versions().items()}
    return {"study": study, **digests, **software}
