"""The best calendar for all, and a farmer's best given what the neighbours do.

Calendars race: each round drops most, and gives the rest more replicates. The finalists are then
judged on the study's own replicates, which no round has seen.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.accounts import per_farmed_ha
from abm.model.errors import InputError, suggestion
from abm.model.scenario.fields import neighbour_numbers
from abm.model.scenario.policy import Strategy, parse_policy
from abm.model.scenario.root import MAX_REPLICATES, Scenario
from abm.stats.intervals import mean_interval
from abm.studies.common.calendars import calendars_up_to
from abm.studies.common.replicates import replicate_count
from abm.studies.village.runs import field_values, holdings, pooled, variant

VILLAGE, FARMER = "village", "farmer"
# For each round: its replicates as a share of the study's, the most of them, and who goes on.
_ROUNDS = ((0.02, 16, 80), (0.08, 64, 20), (0.25, 250, 5))
_BLOCK = 50_000  # calendars times fields in one simulation, to bound its memory


def _rounds(replicates: int) -> list[tuple[int, int]]:
    return [(min(math.ceil(share * replicates), most), kept) for share, most, kept in _ROUNDS]


def race_runs(most_months: int, replicates: int) -> int:
    """About how many times one race runs the village."""
    runs, left = 0, len(calendars_up_to(most_months))
    for count, kept in _rounds(replicates):
        if left > kept:
            runs, left = runs + left * count, kept
    return runs + left * replicates


def choose_farmer(scenario: Scenario, asked: str | None) -> str | None:
    """By default, the owner of the maize field with most neighbours. None if there is no maize."""
    fields = scenario.landscape
    maize = [position for position, field in enumerate(fields) if field.is_maize]
    if asked is None:
        sides = neighbour_numbers(fields)
        chosen = max(maize, key=lambda at: (not fields[at].poison, len(sides[at])), default=None)
        return None if chosen is None else fields[chosen].owner_name
    farmers = dict.fromkeys(fields[position].owner_name for position in maize)
    if asked not in farmers:
        offer = suggestion(asked, farmers) if farmers else "No field has any."
        raise InputError(f"farmer: no owner of maize is named '{asked}'. {offer}")
    return asked


def _trial(simulation: Simulation, positions: Sequence[int], replicates: range) -> Arrays:
    """Runs replicates for the PV of the chooser's fields, and of the whole village."""
    scenario, pv = simulation.scenario, field_values(simulation, replicates).pv
    return {"own": pooled(scenario, pv, positions), "all": per_farmed_ha(scenario, pv)}


@dataclass(frozen=True)
class _Race:
    scenario: Scenario
    batch: Batch
    label: str
    positions: Sequence[int]  # the fields whose PV counts
    strategy_of: Callable[[str], Strategy]  # the whole village's, if the chooser adopts a policy

    def run(self, policies: Sequence[str], replicates: range) -> Arrays:
        size, blocks = max(_BLOCK // len(self.scenario.landscape), 1), []
        for start in range(0, len(policies), size):
            block = policies[start : start + size]
            simulation = Simulation(self.scenario, [self.strategy_of(each) for each in block])
            label = "\n".join([self.label, *block])
            task = partial(_trial, simulation, self.positions)
            blocks.append(self.batch.gather(label, task, replicates, simulation))
        return {name: np.hstack([block[name] for block in blocks]) for name in blocks[0]}

    def finalists(self, policies: Sequence[str]) -> Sequence[str]:
        first = MAX_REPLICATES
        for count, kept in _rounds(replicate_count(self.scenario)):
            if len(policies) > kept:
                pv = self.run(policies, range(first, first + count))["own"].mean(axis=0)
                policies = [policies[index] for index in np.argsort(-pv, kind="stable")[:kept]]
            first += count
        return policies

    def table(self, calendars: Sequence[str], present: Sequence[str]) -> pd.DataFrame:
        """The finalists and the `present` policies, best first. Gains are over the best present."""
        distinct: dict[Any, str] = {}
        for policy in [*present, *self.finalists(calendars)]:
            distinct.setdefault(parse_policy(policy).actions, policy)
        policies = list(distinct.values())
        arrays = self.run(policies, range(replicate_count(self.scenario)))
        own, village = arrays["own"], arrays["all"]
        ranked = np.argsort(-own.mean(axis=0), kind="stable")
        base = next(index for index in ranked if policies[index] in present)
        pairs = math.comb(len(policies), 2)  # the best is picked from the data
        return pd.DataFrame(
            {
                "rank": rank,
                "calendar": policies[index],
                **mean_interval(own[:, index]).columns("mean_pv"),
                **mean_interval(own[:, ranked[0]] - own[:, index], pairs).columns("behind_best"),
                "instead_of": policies[base],
                **mean_interval(own[:, index] - own[:, base], pairs).columns("gain"),
                **mean_interval(village[:, index] - village[:, base], pairs).columns(
                    "village_gain"
                ),
            }
            for rank, index in enumerate(ranked, 1)
        )


def _for_all(policy: str) -> Strategy:
    return Strategy.parse({"poison": policy})


def _alone(neighbours: Strategy, names: Sequence[str], policy: str) -> Strategy:
    return variant(neighbours, dict.fromkeys(names, policy))


def calendars_table(
    scenario: Scenario, farmer: str, most_months: int, batch: Batch
) -> pd.DataFrame:
    fields, calendars = scenario.landscape, calendars_up_to(most_months)
    plain = [each.poison for each in scenario.strategies if not each.fields] or ["none"]
    everywhere = range(len(fields))
    common = _Race(scenario, batch, "calendars for all", everywhere, _for_all).table(
        calendars, plain
    )
    tables = {(VILLAGE, VILLAGE, "the same"): common}
    contexts = list(scenario.strategies)
    if (best := common["calendar"].iloc[0]) not in plain:
        contexts.append(_for_all(best).model_copy(update={"name": f"{best} (best for all)"}))
    held = holdings(scenario)[farmer]
    names = [fields[at].name for at in held if fields[at].is_maize or not fields[at].poison]
    if len(held) < len(fields):  # else the farmer has no neighbours
        for context in contexts:
            label = f"calendars for one, among {context.name}"
            race = _Race(scenario, batch, label, held, partial(_alone, context, names))
            tables[FARMER, farmer, context.name] = race.table(calendars, [context.poison])
    stacked = pd.concat(tables, names=["chooser", "owner", "neighbours", None])
    return stacked.reset_index(level=[0, 1, 2]).reset_index(drop=True)
