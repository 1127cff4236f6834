"""Runs Mesa models, and fills the same records as the compiled loop."""

from collections.abc import Iterator
from contextlib import closing

import numpy as np

from abm.engines.agents.field import Application, CropEvent, Poisoning
from abm.engines.agents.model import Replicate
from abm.engines.dispersal import disperse_counts, weigh_sides
from abm.engines.flows import apply_flows
from abm.engines.life_log import OUTLIVED
from abm.engines.limits import MAX_COUNTED_FEMALES, outgrown
from abm.engines.matrix import step_matrix
from abm.engines.records import FEMALES, NEVER, SQUARES, TOTAL, Records
from abm.engines.setup import Setup
from abm.engines.tally import tally_dispersal, tally_month
from abm.model.compiled import Floats
from abm.model.environment import month_rates
from abm.model.movement import empty_ways


def run_agents(setup: Setup, records: Records) -> None:
    world = setup.world
    for replicate in range(len(world.rat_keys)):
        history = opening_states(setup, replicate)
        for strategy in range(len(world.policy_of)):
            with closing(Replicate(setup, replicate, strategy, history)) as model:
                before = history[:-1] * world.area_ha[:, None]
                states = np.array([*before, *_play(model, records)])
                _record_states(records, replicate, strategy, states)
                _record_events(model, records)


def opening_states(setup: Setup, replicate: int) -> Floats:
    """Females per ha by month, field and stage, up to the month in which agents take over."""
    scenario, world, movement = setup.scenario, setup.world, setup.movement
    months = world.control_start if scenario.rats.burn_in == "matrix" else 0
    opening = np.resize(world.start[replicate % len(world.start)], (len(world.area_ha), 4))
    states = np.tile(opening, (months + 1, 1, 1))
    ways = empty_ways(movement)
    for month in range(months):
        states[month + 1] = states[month]
        for field, per_ha in enumerate(states[month + 1]):
            rates = month_rates(world, world.options, replicate, 0, field, month, per_ha, True, 0)
            apply_flows(per_ha, step_matrix(per_ha, rates))
        if movement.chance:
            for step in (weigh_sides, disperse_counts):
                step(world, movement, replicate, month, states[month + 1], True, ways)
        if states[month + 1].sum() > MAX_COUNTED_FEMALES:
            raise outgrown(MAX_COUNTED_FEMALES, month + 1, "matrix")
    return states


def _play(model: Replicate, records: Records) -> Iterator[Floats]:
    """Step to the end, yielding each state as counted from the living agents."""
    world = model.world
    while model.month < world.end:
        _record_traits(model, records)
        burning_in = model.month < world.control_start
        model.step()
        yield model.opening_counts
        if burning_in and model.strategy > 0:
            continue  # every strategy repeats the same burn-in; count it once
        records.rat_months[model.replicate] += model.opening_counts.sum()
        if len(records.tally):
            _tally(model, records.tally[-1 if burning_in else model.strategy])
    _record_traits(model, records)
    if model.is_logged:
        for rat in model.agents:
            model.note(rat, OUTLIVED)
    yield model.counts()


def _tally(model: Replicate, tally: Floats) -> None:
    places = zip(model.fields, model.opening_counts, model.world.area_ha, strict=True)
    for field, counts, area_ha in places:
        own = field.expected if field.behaving else None
        tally_month(tally, counts, area_ha, field.rates, field.flows, own)
    tally_dispersal(tally, model.movers, model.able_to_move, model.movement.chance)


def _record_traits(model: Replicate, records: Records) -> None:
    month = model.month - model.world.control_start
    if len(records.traits) == 0 or month < 0:
        return
    ages = [model.month - rat._birth_month for rat in model.agents]
    traits = [[getattr(rat, name) for rat in model.agents] for name in model.rules.recorded[1:]]
    values, sums = np.array([ages, *traits], float), records.traits[model.replicate, model.strategy]
    sums[month, :, FEMALES] = len(ages)
    sums[month, :, TOTAL], sums[month, :, SQUARES] = values.sum(axis=1), (values**2).sum(axis=1)


def _record_states(records: Records, replicate: int, strategy: int, states: Floats) -> None:
    females = states.sum(axis=(1, 2))
    empty = np.flatnonzero(females == 0)
    records.extinct_month[replicate, strategy] = empty[0] if len(empty) else NEVER
    records.final_females[replicate, strategy] = females[-1]
    if len(records.monthly):
        records.monthly[replicate, strategy] = states


def _record_events(model: Replicate, records: Records) -> None:
    run = (model.replicate, model.strategy)
    for field in model.fields:
        for event in field.events:
            months_of_control = event.month - model.world.control_start
            if isinstance(event, Poisoning):
                year, offset = divmod(months_of_control, 12)
                records.poisoned[*run, year, event.field] |= 1 << offset
            elif isinstance(event, Application):
                year, offset = divmod(months_of_control, 12)
                control = model.controls.index(event.control)
                records.treated[*run, year, event.field, control] |= 1 << offset
            elif isinstance(event, CropEvent):
                year, offset = divmod(months_of_control - 1, 12)
                date = records.census_of_offset[offset + 1]
                records.census[date, *run, year, event.field] = event.females_per_ha
