"""One replicate under one strategy, as a Mesa model."""

import inspect
from array import array
from functools import cache
from random import Random
from typing import Any

import mesa
import networkx as nx
import numpy as np
from mesa.discrete_space import Network

from abm.engines import dispersal, life_log
from abm.engines.agents.behaving import Behaving
from abm.engines.agents.field import (
    Application,
    CropEvent,
    Field,
    FieldRates,
    Harvest,
    Planting,
    Poisoning,
)
from abm.engines.agents.rat import Rat
from abm.engines.limits import MAX_AGENTS, outgrown
from abm.engines.records import damaging_females
from abm.engines.setup import Setup
from abm.model import fates
from abm.model.accounts import HARVEST, PLANTING, census_offsets
from abm.model.applications import apply_controls
from abm.model.behaviours.ages import age_on_arrival
from abm.model.behaviours.base import Month, month_seen
from abm.model.chance.streams import Key
from abm.model.compiled import Floats
from abm.model.environment import density_of, month_rates
from abm.model.errors import InputError
from abm.model.life_cycle import IMMIGRANT_STAGE, MOVING_STAGES
from abm.model.movement import OUTSIDE, empty_ways, incomers_key, move_salt, side_taken
from abm.model.options import APPLIED
from abm.model.scenario.fields import neighbour_numbers
from abm.model.scenario.root import Scenario

_month_salt = cache(fates.month_salt)
_MAIN_CROP: dict[int, type[CropEvent]] = {PLANTING: Planting, HARVEST: Harvest}


class Replicate(mesa.Model):  # type: ignore[misc]
    """Starts from the last of `history`: females per ha, by month, field and stage."""

    def __init__(self, setup: Setup, replicate: int, strategy: int, history: Floats) -> None:
        scenario, world = setup.scenario, setup.world
        if setup.agent is not None and not issubclass(setup.agent, Rat):
            raise InputError(f"The agent {setup.agent.__name__} must be a subclass of abm.Rat.")
        self.rats_key = world.rat_keys[replicate]
        super().__init__(rng=int(self.rats_key))
        self.world, self.replicate, self.strategy = world, replicate, strategy
        self.month = len(history) - 1
        self.agent, self.movement, self.rules = setup.agent or Rat, setup.movement, setup.rules
        self.log, self.is_logged = setup.log, len(setup.log.entries) > 0
        self.behaving = Behaving(self.rules) if self.rules.parts else None
        self.controls, years = setup.controls, (world.end - world.control_start) // 12 + 1
        self._applied = np.zeros((years, len(world.area_ha), len(self.controls)), dtype=np.uint16)
        self.ways = empty_ways(self.movement)
        self.able_to_move = self.movers = self.births = 0
        self.max_females = min(scenario.rats.max_females, MAX_AGENTS)
        self.juveniles_do_damage = scenario.crop.juveniles_do_damage
        self.census_offsets = census_offsets(scenario)
        self.avoidance = scenario.rats.bait_shyness.avoidance if scenario.rats.bait_shyness else 0.0
        self.is_maize = [field.is_maize for field in scenario.landscape]
        self.landscape = _network(scenario, self.random)
        self.fields: list[Field] = [self.landscape[index] for index in range(len(world.area_ha))]
        for field in self.fields:
            field.behaving = self.behaving
        founders = np.rint(history[-1] * world.area_ha[:, None])
        self._check_room(founders.sum())
        with np.errstate(over="ignore"):
            for (index, stage), count in np.ndenumerate(founders):
                group = fates.founders_key(self.rats_key, index, stage)
                self._add_group(self.fields[index], group, int(count), stage, life_log.FOUNDED)

    def step(self) -> None:
        """One month: the environment sets the rates, rats act, immigrants arrive, and rats move."""
        self.opening_counts, self.births = self.counts(), 0
        with np.errstate(over="ignore"):
            for index, field in enumerate(self.fields):
                self._set_rates(index, field)
            rats = list(self.agents)  # a newborn first acts next month
            draws = _draws(rats, _month_salt(self.month))
            lots = fates.survival_lot(draws)
            for rat, draw, lot in zip(rats, draws.tolist(), lots.tolist(), strict=True):
                rat.draw, rat._lot = draw, lot
                rat.step()
            for index, field in enumerate(self.fields):
                self._admit_immigrants(index, field)
            if self.movement.chance:
                self._disperse()
            self.month += 1
        self._check_room(0)
        self._plant_and_harvest()

    def counts(self) -> Floats:
        """Females by field and stage."""
        return np.array([field.counts() for field in self.fields])

    def note(self, rat: Rat, kind: int, detail: int = 0) -> None:
        """Log a life event, dated by the first state that shows it."""
        traits = [getattr(rat, place.trait.name) for place in self.rules.places]
        record = self.rules.record(rat.key, rat._birth_month, traits)
        month, field = self._first_state(kind), rat.cell.coordinate
        life_log.note(self.log, month, field, kind, record[:, None], 0, detail)

    def make_room(self, daughters: int) -> None:
        self.births += daughters
        if self.births > self.max_females:  # the doomed may not have acted yet
            self._check_room(self.births)

    def close(self) -> None:
        """Let the model be freed: Mesa 3.3 keeps every model in a class-level table."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

    def _first_state(self, kind: int) -> int:
        return self.month if kind in (life_log.FOUNDED, life_log.OUTLIVED) else self.month + 1

    def _set_rates(self, index: int, field: Field) -> None:
        world, month, counts = self.world, self.month, self.opening_counts[index]
        run = (self.replicate, self.strategy)
        density, controls = density_of(world, counts, world.area_ha[index]), 0
        if self.controls and world.options:
            place = (*run, index, month, density)
            controls = apply_controls(world, world.options.controls, self._applied, *place)
        for number, name in enumerate(self.controls):
            if controls >> APPLIED + number & 1:
                field.events.append(Application(month, index, name))
        rates = month_rates(world, world.options, *run, index, month, counts, False, controls)
        shown = FieldRates(*rates)
        shown.avoidance = self.avoidance
        field.begin_month(shown)
        if rates.poisoned:
            field.events.append(Poisoning(month, index))
        if self.behaving:
            seen = (
                month_seen(world, self.replicate, month, density, rates, stage)
                for stage in range(4)
            )
            field.months = [_in_plain_numbers(each) for each in seen]

    def _admit_immigrants(self, index: int, field: Field) -> None:
        mean = field.rates.immigration * self.world.area_ha[index]
        field.immigrants = int(fates.immigrant_count(self.rats_key, index, self.month, mean))
        if field.immigrants:
            group = fates.immigrants_key(self.rats_key, index, self.month)
            self._add_group(field, group, field.immigrants, IMMIGRANT_STAGE, life_log.IMMIGRATED)

    def _disperse(self) -> None:
        movement, month = self.movement, self.month
        counts = self.counts()
        dispersal.weigh_sides(self.world, movement, self.replicate, month, counts, False, self.ways)
        leaving, first_side = fates.threshold(movement.chance), movement.first_side.tolist()
        self.able_to_move = self.movers = 0
        grown = [rat for rat in self.agents if rat.stage_index in MOVING_STAGES]
        for rat, draw in zip(grown, _draws(grown, move_salt(month)).tolist(), strict=True):
            first, stop = first_side[rat.cell.coordinate : rat.cell.coordinate + 2]
            if first < stop:
                self.able_to_move += 1
                if fates.happens(draw, leaving):
                    side = side_taken(draw, self.ways.limits, first, stop, movement.preference)
                    self._move(rat, movement.beyond[side])
        for index, field in enumerate(self.fields):
            for stage in MOVING_STAGES:
                place = (index, month, stage)
                mean = self.world.area_ha[index] * dispersal.expected_incomers(
                    movement, self.ways.attractions, self.replicate, month, index, stage
                )
                count = int(dispersal.incomer_count(self.rats_key, *place, mean))
                self._add_group(
                    field, incomers_key(self.rats_key, *place), count, stage, life_log.CAME_IN
                )

    def _move(self, rat: Rat, beyond: int) -> None:
        self.movers += 1
        if self.is_logged:
            self.note(rat, life_log.LEFT if beyond == OUTSIDE else life_log.MOVED, max(beyond, 0))
        if beyond == OUTSIDE:
            rat.remove()
        else:
            rat.move_to(self.fields[beyond])

    def _plant_and_harvest(self) -> None:
        months_of_control = self.month - self.world.control_start
        for date, offset in enumerate(self.census_offsets):
            if months_of_control > 0 and months_of_control % 12 == offset % 12:
                for index, field in enumerate(self.fields):
                    females = damaging_females(field.counts(), self.juveniles_do_damage)
                    per_ha = females / self.world.area_ha[index]
                    event = _MAIN_CROP.get(date, CropEvent) if self.is_maize[index] else CropEvent
                    field.events.append(event(self.month, index, per_ha))

    def _add_group(self, field: Field, group: Key, count: int, stage: int, kind: int) -> None:
        self._check_room(count)
        month = self._first_state(kind)
        for key in fates.daughter_keys(int(group), count):
            rat = self.agent(self, field, key, stage)
            rat._birth_month = month - age_on_arrival(np.uint64(key), stage, self.rules.staying)
            if self.behaving:
                self.behaving.at_start(rat, month)
            if self.is_logged:
                self.note(rat, kind, stage)

    def _check_room(self, newcomers: float) -> None:
        if len(self.agents) + newcomers > self.max_females:
            self.close()
            raise outgrown(self.max_females, self.month, "mesa")


def _in_plain_numbers(month: Month) -> Month:
    """NumPy's would divide by zero without an error."""
    return Month._make(value.item() if isinstance(value, np.generic) else value for value in month)


def _draws(rats: list[Rat], salt: Key) -> Any:
    return fates.monthly_draw(np.asarray(array("Q", [rat.key for rat in rats])), salt)


def _network(scenario: Scenario, random: Random) -> Any:
    fields = scenario.landscape
    graph = nx.Graph(dict(enumerate(neighbour_numbers(fields))))
    if "layout" not in inspect.signature(Network).parameters:  # Mesa 3.3
        return Network(graph, random=random, cell_klass=Field)
    places = {
        index: (index, 0) if field.x is None else (field.x, field.y)
        for index, field in enumerate(fields)
    }
    return Network(graph, random=random, cell_klass=Field, layout=places)
