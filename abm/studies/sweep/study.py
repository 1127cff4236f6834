"""How do the strategies fare over a grid of settings?"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.files.result import Result
from abm.model.accounts import present_value
from abm.model.chance.draws import draw
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section, setting
from abm.studies.common.burn_in import burn_in_sentence, emptied_in_burn_in
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.objectives import behind_best_mean
from abm.studies.common.replicates import MAX_ROWS, check_rows, replicate_count, summary_table
from abm.studies.common.variants import dotted, further_assumptions
from abm.studies.sweep.findings import findings, simulations_needed

STRATEGIES = ("none", "Feb", "Feb,Nov")
MAX_SETTINGS = 10_000
_PRICING_SECONDS = 2e-8  # of one field's year


def _grid(given: Any) -> dict[str, list[Any]]:
    if not isinstance(given, Mapping) or not given:
        raise ValueError("give keys and their values, as in --vary economics.maize_price=50,100.")
    grid: dict[str, list[Any]] = {}
    for name, values in dotted(given).items():
        if name.lower().split(".")[0] in ("strategies", "study", "inputs", "warnings"):
            raise ValueError(f"{name} cannot be varied. Give strategies with --poison.")
        is_many = isinstance(values, Sequence | np.ndarray) and not isinstance(values, str)
        grid[name] = json.loads(json.dumps([*values] if is_many else [values], default=_plain))
        if not grid[name] or None in grid[name]:
            raise ValueError(f"{name} lacks a value.")
        if len(set(map(spelt, grid[name]))) < len(grid[name]):
            raise ValueError(f"{name} has the same value twice.")
    if (settings := math.prod(map(len, grid.values()))) > MAX_SETTINGS:
        raise ValueError(f"that makes {settings:,} settings, and the limit is {MAX_SETTINGS:,}.")
    return grid


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def spelt(value: Any) -> str:
    if isinstance(value, bool | list | dict):
        return json.dumps(value)
    return value if isinstance(value, str) else f"{value:.15g}"


class Options(Section):
    vary: Annotated[dict[str, list[Any]], BeforeValidator(_grid)] = setting(
        ..., "Scenario keys, each with its values. Every combination is run."
    )
    inputs: list[str] | None = setting(
        None, "SHA-256 of the files among the values. Filled in for you."
    )

    @property
    def settings(self) -> list[dict[str, Any]]:
        return [dict(zip(self.vary, row, strict=True)) for row in product(*self.vary.values())]


def describe(setting: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {spelt(value)}" for name, value in setting.items())


@dataclass(frozen=True)
class _Repriced:
    """One simulation, and the accounts of several scenarios that differ only in economics."""

    simulation: Simulation
    scenarios: Sequence[Scenario]

    def __call__(self, replicates: range) -> Arrays:
        draws = draw(self.simulation.scenario, replicates)
        outcome = self.simulation(draws)
        pv = [present_value(scenario, draws, outcome.census) for scenario in self.scenarios]
        return {
            "pv": np.stack(pv, axis=1),
            "final_females": outcome.final_females,
            "extinct_month": outcome.extinct_month[:, :1],
        }


def sweep_study(
    scenario: Scenario, options: Options, variants: Sequence[Scenario], batch: Batch
) -> Result:
    """`variants` are the scenario under each of `options.settings`."""
    groups = _sharing_rats(variants)
    simulations = [Simulation(variants[group[0]]) for group in groups]
    parts: dict[int, pd.DataFrame] = {}
    lost, burn_ins = {}, {}  # by the first setting of each group
    for number, (group, simulation) in enumerate(zip(groups, simulations, strict=True), 1):
        task = _Repriced(simulation, [variants[index] for index in group])
        label = f"simulation {number} of {len(groups)}\n{group}"
        replicates = range(replicate_count(simulation.scenario))
        arrays = batch.gather(label, task, replicates, _workload(task))
        lost[group[0]] = emptied_in_burn_in(simulation.scenario, arrays).value
        burn_ins[group[0]] = burn_in_sentence(simulation.scenario, arrays)
        for place, index in enumerate(group):
            parts[index] = _rows(variants[index], arrays | {"pv": arrays["pv"][:, place]})
    settings, each = options.settings, len(scenario.strategies)
    keys = {
        name: np.repeat(_column([setting[name] for setting in settings]), each)
        for name in options.vary
    }
    outcomes = pd.concat([parts[index] for index in range(len(variants))], ignore_index=True)
    table = pd.DataFrame(keys).join(outcomes)
    sentences = [
        *findings(table, [*map(describe, settings)]),
        simulations_needed(len(settings), len(groups)),
    ]
    sentences += too_few(min(map(replicate_count, variants)), FOR_GAPS)
    worst = max(lost, key=lambda index: lost[index])
    burn_in = burn_ins[worst]
    if len(set(burn_ins.values())) > 1:
        burn_in += f" That is at {describe(settings[worst])}; no other setting lost more."
    sentences.append(burn_in)
    return Result(
        "sweep", scenario, {"sweep": table}, sentences, further_assumptions(variants, scenario)
    )


def _sharing_rats(variants: Sequence[Scenario]) -> list[list[int]]:
    """Groups of variants that differ only in economics, each small enough to hold."""
    groups: dict[str, list[int]] = {}
    for index, variant in enumerate(variants):
        groups.setdefault(variant.model_dump_json(exclude={"economics"}), []).append(index)
    split = []
    for group in groups.values():
        rows = replicate_count(variants[group[0]]) * len(variants[group[0]].strategies)
        check_rows(rows)
        most = MAX_ROWS // rows
        split += [group[start : start + most] for start in range(0, len(group), most)]
    return split


def _workload(task: _Repriced) -> Workload:
    simulation = task.simulation
    field_years = simulation.policies.policy_of.size * simulation.timeline.years
    seconds = simulation.replicate_seconds + _PRICING_SECONDS * field_years * len(task.scenarios)
    return Workload(simulation.chunk_size, seconds, simulation.is_compiled)


def _column(values: list[Any]) -> Any:
    are_numbers = all(type(value) in (int, float) and abs(value) < 2**53 for value in values)
    return np.array(values if are_numbers else [spelt(value) for value in values])


def _rows(variant: Scenario, arrays: Arrays) -> pd.DataFrame:
    behind = pd.DataFrame([gap.columns("behind_best") for gap in behind_best_mean(arrays["pv"])])
    return summary_table(variant, arrays).join(behind)
