"""What the parts of `village` share: owners, variants of a strategy, and PV by field."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from abm.engines.simulation import Outcome, Simulation
from abm.model import accounts
from abm.model.chance.draws import draw
from abm.model.compiled import Floats
from abm.model.scenario.policy import Strategy
from abm.model.scenario.root import Scenario


def holdings(scenario: Scenario) -> dict[str, list[int]]:
    """Each owner's fields by position, in the order in which owners first appear."""
    held: dict[str, list[int]] = {}
    for position, field in enumerate(scenario.landscape):
        held.setdefault(field.owner_name, []).append(position)
    return held


def pooled(scenario: Scenario, by_field: Floats, positions: Sequence[int]) -> Floats:
    """A per-ha amount over some of the fields, per ha of their maize."""
    fields = scenario.landscape
    weights = accounts.area_weights([fields[position] for position in positions])
    return accounts.ordered_sum(by_field[..., positions] * weights)


def variant(strategy: Strategy, policies: Mapping[str, str]) -> Strategy:
    """The strategy, but for other policies on the named fields."""
    return strategy.model_copy(update={"fields": {**(strategy.fields or {}), **policies}})


class FieldValues(NamedTuple):
    pv: Floats  # per ha, by replicate, strategy and field
    bait_kg: Floats  # likewise, in a mean year
    outcome: Outcome


def field_values(simulation: Simulation, replicates: range) -> FieldValues:
    scenario = simulation.scenario
    draws = draw(scenario, replicates)
    outcome = simulation(draws)
    yearly = accounts.yearly_accounts(scenario, draws, outcome.census)
    applications = outcome.census.applications.sum(axis=2, dtype=np.int64)
    bait_kg = applications * scenario.poison.bait_kg / scenario.time.years
    return FieldValues(accounts.field_present_value(scenario, yearly), bait_kg, outcome)
