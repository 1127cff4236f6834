"""Runs a prepared study, and adds its warnings, assumptions and provenance to the result."""

import hashlib
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from datetime import UTC, datetime
from numbers import Integral
from typing import Any

import pandas as pd

from abm.api.keywords import Keywords
from abm.api.public import warn
from abm.api.resuming import run_in_folder
from abm.api.subclasses import check_agent, class_name, subclass_warnings, with_agent_name
from abm.batch.runner import Batch
from abm.batch.store import ChunkStore
from abm.files import folder as folders
from abm.files.provenance import versions
from abm.files.result import AnyScenario, Result
from abm.model.assumptions import assumptions, cautions, rain_note
from abm.model.behaviours.rules import definitions_of
from abm.model.behaviours.shipped import SHIPPED
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section
from abm.studies.common.runaway import runaway_warnings

COMMAND_LINE: ContextVar[str | None] = ContextVar("command_line", default=None)
MAX_JOBS = 1024
_MAX_BULK_IN_MEMORY = 4e8  # bytes on disk; several times that in memory


def run_and_store(
    study: str,
    scenario: Section,
    work: Callable[[Batch], Result[AnyScenario]],
    keywords: Keywords,
    *,
    variants: Sequence[Scenario] = (),
    extra_warnings: Sequence[str] = (),
    simulates: bool = True,
) -> Result[AnyScenario]:
    """Do the `work`, which `scenario` must describe in full, in memory or in the folder `out`.

    `variants` are other scenarios that the work runs. The user is warned about them too.
    """
    jobs, agent = keywords.get("jobs"), keywords.get("agent")
    check_jobs(jobs)
    if isinstance(scenario, Scenario) and simulates:
        check_agent(scenario, agent)
    noted = [*extra_warnings, *_warnings_about(study, scenario, variants, agent)]
    for note in noted:
        warn(note)

    def run(store: ChunkStore | None, check_room: Callable[[float], None]) -> Result[Any]:
        result = work(Batch(jobs, store, keywords.get("scheduler"), check_room))
        _add_assumptions(result, agent, simulates=simulates)
        result.warnings[:0] = noted
        result.manifest = _provenance(study, scenario, agent) | result.manifest
        return result

    out, csv = keywords.get("out"), bool(keywords.get("csv"))
    if out is not None:
        return run_in_folder(folders.out_path(out), study, scenario, run, agent=agent, csv=csv)
    if csv:
        raise InputError("csv=True needs out, the folder to write to.")
    return _in_memory(run(None, _check_memory))


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and not (isinstance(jobs, Integral) and 1 <= int(jobs) <= MAX_JOBS):
        raise InputError(f"jobs: should be from 1 to {MAX_JOBS}, not {jobs!r}.")


def _warnings_about(
    study: str, scenario: Section, variants: Sequence[Scenario], agent: type | None
) -> list[str]:
    if not isinstance(scenario, Scenario):  # a companion's
        return []
    own = cautions(scenario, study)
    of_variants = (note for each in variants for note in cautions(each, study))
    others = dict.fromkeys(note for note in of_variants if note not in own)
    noted = [*others, *own, *runaway_warnings(scenario)]
    if agent:
        noted += subclass_warnings(agent)
    return noted


def _add_assumptions(result: Result[Any], agent: type | None, *, simulates: bool) -> None:
    if isinstance(result.scenario, Scenario):  # a fit returns another than it was given
        used = result.scenario = with_agent_name(result.scenario, agent)
        result.assumptions[:0] = assumptions(used) if simulates else [rain_note(used)]
    if agent:
        result.assumptions.append(f"Rats behave as the subclass {class_name(agent)} [assumed].")


def _check_memory(estimated_bytes: float) -> None:
    if estimated_bytes > _MAX_BULK_IN_MEMORY:
        raise InputError("So many kept replicates do not fit in memory. Give out, a folder.")


def _in_memory(result: Result[Any]) -> Result[Any]:
    if bulk := result._bulk:
        _check_memory(bulk.estimated_bytes)
        pieces = list(bulk.pieces())
        whole = {
            name: pd.concat([piece[name] for piece in pieces], ignore_index=True)
            for name in pieces[0]
        }
        result.tables, result._bulk = {**result.tables, **whole}, None
    return result


def _behaviours(scenario: Section) -> dict[str, dict[str, str]]:
    """Their source, for people to read. Nothing that opens a result ever runs it."""
    return {
        each.name: {
            "source": each.source,
            "sha256": hashlib.sha256(each.source.encode()).hexdigest(),
        }
        for each in (definitions_of(scenario) if isinstance(scenario, Scenario) else ())
    }


def _provenance(study: str, scenario: Any, agent: type | None) -> dict[str, Any]:
    repeat = f"mastomys {study} scenario.toml"
    behaviours = _behaviours(scenario)
    own = [name for name in behaviours if name not in SHIPPED]
    repeat += "".join(f" --behaviour {folders.behaviour_file(name)}:{name}" for name in own)
    if agent:
        repeat = f'abm.{study}("scenario.toml", agent={agent.__name__})'
    return {
        "command": COMMAND_LINE.get() or f"abm.{study}",
        "repeat": repeat,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "seed": scenario.run.seed,
        "agent": class_name(agent) if agent else None,
        "behaviours": behaviours,
        "versions": versions(),
        "inputs": scenario.inputs,
    }
