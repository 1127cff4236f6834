"""Runs Mesa models, and fills the same records as the compiled loop."""

from collections.abc import Iterator
from contextlib import closing

import numpy as np

from abm.engines.agents.field import CropEvent, Poisoning
from abm.engines.agents.model import RatModel
from abm.engines.agents.rat import Rat
from abm.engines.dispersal import disperse_counts, weigh_sides
from abm.engines.flows import apply_flows
from abm.engines.life_log import LifeLog
from abm.engines.limits import MAX_COUNTED_FEMALES, outgrown
from abm.engines.matrix import step_matrix
from abm.engines.records import NEVER, Records
from abm.engines.tally import tally_dispersal, tally_month
from abm.model.compiled import Floats
from abm.model.environment import World, month_rates
from abm.model.errors import InputError
from abm.model.fates import Shyness
from abm.model.movement import Movement, empty_ways
from abm.model.scenario.root import Scenario


def run_agents(
    scenario: Scenario,
    world: World,
    records: Records,
    movement: Movement,
    shyness: Shyness | None,
    log: LifeLog,
    agent: type | None,
) -> None:
    if agent is not None and not issubclass(agent, Rat):
        raise InputError(f"The agent {agent.__name__} must be a subclass of abm.Rat.")
    for replicate in range(len(world.rat_keys)):
        history = opening_states(scenario, world, movement, replicate)
        for strategy in range(len(world.policy_of)):
            model = RatModel(
                scenario,
                world,
                replicate=replicate,
                strategy=strategy,
                month=len(history) - 1,
                per_ha=history[-1],
                movement=movement,
                shyness=shyness,
                log=log,
                agent=agent or Rat,
            )
            with closing(model):
                before = history[:-1] * world.area_ha[:, None]
                states = np.array([*before, *_play(model, records)])
                _record_states(records, replicate, strategy, states)
                _record_events(model, records)


def opening_states(scenario: Scenario, world: World, movement: Movement, replicate: int) -> Floats:
    """Females per ha by month, field and stage, up to the month in which agents take over."""
    months = world.control_start if scenario.rats.burn_in == "matrix" else 0
    opening = np.resize(world.start[replicate % len(world.start)], (len(world.area_ha), 4))
    states = np.tile(opening, (months + 1, 1, 1))
    ways = empty_ways(movement)
    for month in range(months):
        states[month + 1] = states[month]
        for field, per_ha in enumerate(states[month + 1]):
            rates = month_rates(world, world.options, replicate, 0, field, month, per_ha, True)
            apply_flows(per_ha, step_matrix(per_ha, rates))
        if movement.chance:
            for step in (weigh_sides, disperse_counts):
                step(world, movement, replicate, month, states[month + 1], True, ways)
        if states[month + 1].sum() > MAX_COUNTED_FEMALES:
            raise outgrown(MAX_COUNTED_FEMALES, month + 1, "matrix")
    return states


def _play(model: RatModel, records: Records) -> Iterator[Floats]:
    """Step to the end, yielding each state as counted from the living agents."""
    world, avoidance = model.world, model.shyness.avoidance if model.shyness else 0.0
    while True:
        counts = np.array([field.counts() for field in model.fields])
        yield counts
        shy = np.zeros(counts.shape)
        if model.shyness:
            shy[:] = [[field.shy(stage) for stage in range(4)] for field in model.fields]
            if len(records.shy_females) and model.month >= world.control_start:
                place = (model.replicate, model.strategy, model.month)
                records.shy_females[place] = sum(field.shy() for field in model.fields)
        if model.month == world.end:
            return
        burning_in = model.month < world.control_start
        model.step()
        if burning_in and model.strategy > 0:
            continue  # every strategy repeats the same burn-in; count it once
        records.rat_months[model.replicate] += counts.sum()
        if len(records.tally):
            tally = records.tally[-1 if burning_in else model.strategy]
            for index, field in enumerate(model.fields):
                opening = (counts[index], tuple(shy[index]), avoidance, world.area_ha[index])
                tally_month(tally, *opening, field.rates, field.flows)
            tally_dispersal(tally, model.movers, model.able_to_move, model.movement.chance)


def _record_states(records: Records, replicate: int, strategy: int, states: Floats) -> None:
    females = states.sum(axis=(1, 2))
    empty = np.flatnonzero(females == 0)
    records.extinct_month[replicate, strategy] = empty[0] if len(empty) else NEVER
    records.final_females[replicate, strategy] = females[-1]
    if len(records.monthly):
        records.monthly[replicate, strategy] = states


def _record_events(model: RatModel, records: Records) -> None:
    run = (model.replicate, model.strategy)
    for field in model.fields:
        for event in field.events:
            months_of_control = event.month - model.world.control_start
            if isinstance(event, Poisoning):
                year, offset = divmod(months_of_control, 12)
                records.poisoned[*run, year, event.field] |= 1 << offset
            elif isinstance(event, CropEvent):
                year, offset = divmod(months_of_control - 1, 12)
                date = records.census_of_offset[offset + 1]
                records.census[date, *run, year, event.field] = event.females_per_ha
