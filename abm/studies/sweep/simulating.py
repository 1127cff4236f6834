"""Runs every setting as one batch. Settings that differ only in economics share their rats."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from abm.batch.runner import Batch, Workload, joined
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.accounts import present_value
from abm.model.chance.draws import Draws, draw
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.studies.common.replicates import MAX_ROWS, check_rows, replicate_count
from abm.studies.sweep.options import Options
from abm.studies.sweep.settings import Setting, fail

_PRICING_SECONDS = 2e-8  # of one field's year
_SETUP_SECONDS = 1e-3
_TASK_SECONDS = 0.2  # small settings go to a worker, and to the disk, together
_MOST_PRICED = MAX_ROWS // 10  # present values from one simulation


@dataclass
class Group:
    """Settings that share one simulation."""

    simulation: Simulation
    places: list[int]  # among all settings
    scenarios: list[Scenario]
    checksum: str  # of the settings' places and values
    failed_at: float = np.inf  # the replicate from which it is no use going on

    @property
    def replicate_seconds(self) -> float:
        simulation = self.simulation
        field_years = simulation.policies.policy_of.size * simulation.timeline.years
        return simulation.replicate_seconds + _PRICING_SECONDS * field_years * len(self.places)


class _Part(NamedTuple):
    group: Group
    replicates: range

    @property
    def seconds(self) -> float:
        return _SETUP_SECONDS + len(self.replicates) * self.group.replicate_seconds


@dataclass(frozen=True)
class _Task:
    parts: list[_Part]

    @property
    def name(self) -> str:
        return "\n".join(f"{part.group.checksum} {part.replicates}" for part in self.parts)

    def __call__(self, _: range) -> Arrays:
        """Each array's name starts with the number of its part."""
        found: Arrays = {}
        drawn: tuple[object, Draws] | None = None
        for number, (group, replicates) in enumerate(self.parts):
            if replicates.start > group.failed_at:
                found[f"{number} failure"] = np.array("")
                continue
            try:
                basis = _basis_of_draws(group.simulation.scenario, replicates)
                if not drawn or drawn[0] != basis:
                    drawn = basis, draw(group.simulation.scenario, replicates)
                arrays = _run(group, drawn[1])
            except InputError as error:
                group.failed_at = replicates.start
                arrays = {"failure": np.array(str(error))}
            found |= {f"{number} {name}": array for name, array in arrays.items()}
        return found


def _basis_of_draws(scenario: Scenario, replicates: range) -> object:
    """Equal for settings whose draws are the same. Drawn rates may depend on any key."""
    if scenario.variation != Scenario.model_fields["variation"].default:
        return object()
    return scenario.run.seed, scenario.rain, scenario.timeline, replicates


def _run(group: Group, draws: Draws) -> Arrays:
    outcome = group.simulation(draws)
    pv = [present_value(scenario, draws, outcome.census) for scenario in group.scenarios]
    return {
        "pv": np.stack(pv, axis=1),
        "final_females": outcome.final_females,
        "extinct_month": outcome.extinct_month.astype(np.int32),
    }


def sharing_rats(settings: Sequence[Setting], options: Options) -> list[Group]:
    """Groups that are small enough to hold. A setting that its engine cannot run fails here."""
    alike: dict[str, list[tuple[int, Scenario]]] = {}
    for place, setting in enumerate(settings):
        if setting.scenario:
            of_rats = [item for item in setting.changes.items() if not _is_economic(item[0])]
            alike.setdefault(repr(of_rats), []).append((place, setting.scenario))
    groups = []
    for members in alike.values():
        scenario = members[0][1]
        rows = replicate_count(scenario) * len(scenario.strategies)
        check_rows(rows)
        try:
            simulation = Simulation(scenario)
        except InputError as error:
            for place, _ in members:
                fail(settings[place], str(error), options)
            continue
        most = max(_MOST_PRICED // rows, 1)
        for start in range(0, len(members), most):
            places, scenarios = map(list, zip(*members[start : start + most], strict=True))
            values = repr([(place, sorted(settings[place].changes.items())) for place in places])
            checksum = hashlib.sha256(values.encode()).hexdigest()
            groups.append(Group(simulation, places, scenarios, checksum))
    return groups


def _is_economic(key: str) -> bool:
    return key.lower().split(".")[0] == "economics"


def _tasks(groups: Sequence[Group]) -> list[_Task]:
    tasks: list[_Task] = []
    room = 0.0
    for group in groups:
        count, size = replicate_count(group.simulation.scenario), group.simulation.chunk_size
        for start in range(0, count, size):
            part = _Part(group, range(start, min(start + size, count)))
            is_full = len(part.replicates) == size  # then it stays alone, and serves a larger batch
            if is_full or part.seconds > room:
                tasks.append(_Task([]))
                room = 0.0 if is_full else _TASK_SECONDS
            tasks[-1].parts.append(part)
            room -= part.seconds
    return tasks


def outcomes(groups: Sequence[Group], batch: Batch) -> Iterator[tuple[int, Arrays | str]]:
    """Each setting's place, with its replicates or the reason why it failed."""
    for _, finished in groupby(_finished(groups, batch), key=lambda each: each[0].places):
        (group, *_others), parts = zip(*finished, strict=True)
        failure = next((str(part["failure"]) for part in parts if "failure" in part), None)
        if failure is not None:
            yield from ((place, failure) for place in group.places)
            continue
        arrays = joined(list(parts))
        for column, place in enumerate(group.places):
            yield place, arrays | {"pv": arrays["pv"][:, column]}


def _finished(groups: Sequence[Group], batch: Batch) -> Iterator[tuple[Group, Arrays]]:
    tasks = _tasks(groups)
    seconds = sum(part.seconds for task in tasks for part in task.parts) / max(len(tasks), 1)
    cost = Workload(1, seconds, all(group.simulation.is_compiled for group in groups))
    named = {task.name: task for task in tasks}
    for task, found in zip(tasks, batch.each("settings", named, cost), strict=True):
        parts: list[Arrays] = [{} for _ in task.parts]
        for name, array in found.items():
            number, kind = name.split()
            parts[int(number)][kind] = array
        yield from zip((part.group for part in task.parts), parts, strict=True)
