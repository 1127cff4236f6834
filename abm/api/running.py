"""Runs a study: in memory, or in a result folder from which it can resume."""

import hashlib
import json
import warnings
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from datetime import UTC, datetime
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd

from abm.api.prepare import Execution
from abm.api.stored import load, write_views
from abm.api.subclasses import check_agent, class_name, naming, subclass_warnings
from abm.batch.runner import Batch
from abm.batch.store import ChunkStore
from abm.files import folder as folders
from abm.files.provenance import versions
from abm.files.result import Result
from abm.model.assumptions import assumptions, cautions, rain_note
from abm.model.errors import InputError, ScenarioWarning
from abm.model.fingerprint import fingerprint
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section
from abm.studies.common.runaway import runaway_warnings

COMMAND_LINE: ContextVar[str | None] = ContextVar("command_line", default=None)
MAX_JOBS = 1024
_TARGET = ("precision", "max_replicates")  # they set how many replicates run, and change none
_NOT_IDENTITY = ("replicates", "agent")  # a subclass counts by its code, not its name
_MAX_BULK_IN_MEMORY = 4e8  # bytes on disk; several times that in memory


def run_and_store(
    study: str,
    scenario: Section,
    work: Callable[[Batch], Result],
    execution: Execution,
    *,
    agent: type | None = None,
    cautioned: Sequence[str] = (),
    simulates: bool = True,
) -> Result:
    """Do the `work`, which `scenario` must describe in full."""
    jobs = execution.get("jobs")
    check_jobs(jobs)
    if agent is not None and not isinstance(agent, type):
        raise InputError(f"agent: must be a subclass of abm.Rat, not {agent!r}.")
    noted = list(cautioned)
    if isinstance(scenario, Scenario):
        if simulates:
            check_agent(scenario, agent)
        noted += cautions(scenario, study) + runaway_warnings(scenario)
    if agent:
        noted += subclass_warnings(agent)
    for caution in noted:
        warnings.warn(caution, ScenarioWarning, stacklevel=3)

    def finished(store: ChunkStore | None, check_room: Callable[[float], None]) -> Result:
        result = work(Batch(jobs, store, execution.get("scheduler"), check_room))
        if isinstance(result.scenario, Scenario):  # a fit returns another than it was given
            used = result.scenario = naming(result.scenario, agent)
            result.assumptions[:0] = assumptions(used) if simulates else [rain_note(used)]
        if agent:
            result.assumptions.append(f"Rats behave as the subclass {class_name(agent)} [assumed].")
        result.warnings[:0] = noted
        result.manifest = _provenance(study, scenario, agent) | result.manifest
        return result

    out, csv = execution.get("out"), bool(execution.get("csv"))
    if out is None:
        if csv:
            raise InputError("csv=True needs out, the folder to write to.")
        return _in_memory(finished(None, _check_memory))
    folder = folders.out_path(out)
    with folders.claim(folder, _identity(study, scenario, agent)):
        manifest: dict[str, Any] = {}
        damaged: list[str] = []
        if (folder / folders.MANIFEST).exists():
            manifest, damaged = folders.set_aside_damage(folder)
        csv |= bool(manifest.get("csv"))
        held = manifest.get("replicates", 0)
        if not _target(scenario, study):
            _check_nothing_is_lost(folder, held, _run_key(scenario, "replicates") or 0)
        if damaged:
            note = (
                f"{folder}: changed, damaged or missing: {', '.join(damaged)}. The result is "
                "written again. What was there is kept, as NAME.damaged."
            )
            warnings.warn(note, ScenarioWarning, stacklevel=3)
        elif (
            manifest and csv == manifest.get("csv") and _is_done(earlier := load(folder), scenario)
        ):
            note = f"{folder} already holds this result. Nothing was run or rewritten."
            warnings.warn(note, ScenarioWarning, stacklevel=3)
            return earlier
        store = ChunkStore(folder / folders.CHUNKS)
        result = finished(store, partial(folders.check_disk, folder, csv=csv))
        result.manifest["replicates"] = _replicates_in(result)
        _check_nothing_is_lost(folder, held, _replicates_in(result))
        folders.write_result(folder, result, partial(write_views, result), csv=csv)
    result.folder = folder
    return load(folder) if result._bulk else result


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and not (isinstance(jobs, Integral) and 1 <= int(jobs) <= MAX_JOBS):
        raise InputError(f"jobs: should be from 1 to {MAX_JOBS}, not {jobs!r}.")


def _check_memory(estimated_bytes: float) -> None:
    if estimated_bytes > _MAX_BULK_IN_MEMORY:
        raise InputError("So many kept replicates do not fit in memory. Give out, a folder.")


def _in_memory(result: Result) -> Result:
    if bulk := result._bulk:
        _check_memory(bulk.estimated_bytes)
        pieces = list(bulk.pieces())
        whole = {
            name: pd.concat([piece[name] for piece in pieces], ignore_index=True)
            for name in pieces[0]
        }
        result.tables, result._bulk = {**result.tables, **whole}, None
    return result


def _run_key(scenario: Section, name: str) -> Any:
    return getattr(getattr(scenario, "run", None), name, None)


def _target(scenario: Section, study: str) -> list[Any]:
    """What `precision` aims at; empty without it."""
    options = getattr(scenario, "study", {}).get(study, {})
    return [options[name] for name in _TARGET] if "precision" in options else []


def _replicates_in(result: Result) -> int:
    if _target(result.scenario, result.study):
        return int(result["summary"]["replicates"].max())
    return _run_key(result.scenario, "replicates") or 0


def _is_done(earlier: Result, scenario: Section) -> bool:
    asked, target = _run_key(scenario, "replicates") or 0, _target(scenario, earlier.study)
    return asked <= _replicates_in(earlier) and target == _target(earlier.scenario, earlier.study)


def _check_nothing_is_lost(folder: Path, held: int, asked: int) -> None:
    if asked < held:
        raise InputError(
            f"{folder}: already holds {held:,} replicates, and {asked:,} would lose some. "
            "Choose another folder with --out."
        )


def _provenance(study: str, scenario: Section, agent: type | None) -> dict[str, Any]:
    repeat = f"mastomys {study} scenario.toml"
    if agent:
        repeat = f'abm.{study}("scenario.toml", agent={agent.__name__})'
    return {
        "command": COMMAND_LINE.get() or f"abm.{study}",
        "repeat": repeat,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "seed": _run_key(scenario, "seed"),
        "agent": class_name(agent) if agent else None,
        "versions": versions(),
        "inputs": getattr(scenario, "inputs", {}),
    }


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
    if agent:
        sections["agent"] = fingerprint(agent)
    digests = {
        name: hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
        for name, value in sections.items()
    }
    software = {f"{name} version": version for name, version in versions().items()}
    return {"study": study, **digests, **software}
