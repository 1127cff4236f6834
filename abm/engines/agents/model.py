"""One replicate under one strategy, as a Mesa model."""

import inspect

import mesa
import networkx as nx
import numpy as np
from mesa.discrete_space import Network

from abm.engines import dispersal, life_log
from abm.engines.agents.field import CropEvent, Field, Harvest, Planting, Poisoning
from abm.engines.agents.rat import Rat
from abm.engines.limits import MAX_AGENTS, outgrown
from abm.engines.records import damaging_females
from abm.model import fates
from abm.model.accounts import HARVEST, PLANTING, census_offsets
from abm.model.chance.streams import Key
from abm.model.compiled import Floats
from abm.model.environment import World, month_rates
from abm.model.life_cycle import IMMIGRANT_STAGE, MOVING_STAGES
from abm.model.movement import OUTSIDE, Movement, empty_ways, incomers_key, move_salt, side_taken
from abm.model.scenario.fields import neighbour_numbers
from abm.model.scenario.root import Scenario

# Newer Mesa computes map positions for a network unless told not to.
_LAYOUT = {"layout": None} if "layout" in inspect.signature(Network).parameters else {}
_MAIN_CROP: dict[int, type[CropEvent]] = {PLANTING: Planting, HARVEST: Harvest}


class RatModel(mesa.Model):  # type: ignore[misc]
    """Starts in `month` from `per_ha`, the females per ha by field and stage."""

    def __init__(
        self,
        scenario: Scenario,
        world: World,
        *,
        replicate: int,
        strategy: int,
        month: int,
        per_ha: Floats,
        movement: Movement,
        shyness: fates.Shyness | None,
        log: life_log.LifeLog,
        agent: type[Rat] = Rat,
    ) -> None:
        self.rats_key = world.rat_keys[replicate]
        super().__init__(rng=int(self.rats_key))
        self.world, self.replicate, self.strategy, self.month = world, replicate, strategy, month
        self.agent, self.movement, self.shyness, self.log = agent, movement, shyness, log
        self.ways = empty_ways(movement)
        self.able_to_move = self.movers = 0
        self.max_females = min(scenario.rats.max_females, MAX_AGENTS)
        self.juveniles_do_damage = scenario.crop.juveniles_do_damage
        self.census_offsets = census_offsets(scenario)
        self.is_maize = [field.is_maize for field in scenario.landscape]
        graph = nx.Graph(dict(enumerate(neighbour_numbers(scenario.landscape))))
        self.landscape = Network(graph, random=self.random, cell_klass=Field, **_LAYOUT)
        self.fields: list[Field] = [self.landscape[index] for index in range(len(per_ha))]
        founders = np.rint(per_ha * world.area_ha[:, None])
        self._check_room(founders.sum())
        with np.errstate(over="ignore"):
            for (index, stage), count in np.ndenumerate(founders):
                group = fates.founders_key(self.rats_key, index, stage)
                self._add_group(self.fields[index], group, int(count), stage, life_log.FOUNDED)

    def step(self) -> None:
        """One month: the environment sets the rates, rats act, immigrants arrive, rats move."""
        with np.errstate(over="ignore"):
            self.salt = fates.month_salt(self.month)
            for index, field in enumerate(self.fields):
                self._set_rates(index, field)
            acting = list(self.agents)  # a newborn first acts next month
            for rat in acting:
                rat.step()
                self._check_room(-len(acting))  # the doomed may not have acted yet
            for index, field in enumerate(self.fields):
                self._admit_immigrants(index, field)
            if self.movement.chance:
                self._disperse()
            self.month += 1
            if self.shyness and self.month == self.world.control_start:
                for rat in self.agents:
                    rat.is_shy = bool(fates.is_shy_by_chance(rat.key, self.shyness))
        self._plant_and_harvest()

    def note(self, rat: Rat, kind: int, detail: Key = 0) -> None:
        """Log a life event, dated by the first state that shows it."""
        if len(self.log.entries):
            month = self.month + (kind != life_log.FOUNDED)
            life_log.note(self.log, month, rat.cell.coordinate, kind, rat.key, detail)

    def close(self) -> None:
        """Let the model be freed: Mesa 3.3 keeps every model in a class-level table."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

    def _set_rates(self, index: int, field: Field) -> None:
        world, run = self.world, (self.replicate, self.strategy)
        rates = month_rates(world, world.options, *run, index, self.month, field.counts(), False)
        field.begin_month(rates)
        if rates.poisoned:
            field.events.append(Poisoning(self.month, index))

    def _admit_immigrants(self, index: int, field: Field) -> None:
        mean = field.rates.immigration * self.world.area_ha[index]
        field.immigrants = int(fates.immigrant_count(self.rats_key, index, self.month, mean))
        group = fates.immigrants_key(self.rats_key, index, self.month)
        self._add_group(field, group, field.immigrants, IMMIGRANT_STAGE, life_log.IMMIGRATED)

    def _disperse(self) -> None:
        movement, month = self.movement, self.month
        counts = np.array([field.counts() for field in self.fields])
        dispersal.weigh_sides(self.world, movement, self.replicate, month, counts, False, self.ways)
        salt, leaving = move_salt(month), fates.threshold(movement.chance)
        self.able_to_move = self.movers = 0
        for rat in list(self.agents):
            first, stop = movement.first_side[rat.cell.coordinate : rat.cell.coordinate + 2]
            if rat.stage_index in MOVING_STAGES and first < stop:
                self.able_to_move += 1
                draw = fates.monthly_draw(rat.key, salt)
                if fates.happens(draw, leaving):
                    self._move(
                        rat,
                        movement.beyond[
                            side_taken(draw, self.ways.limits, first, stop, movement.preference)
                        ],
                    )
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
        if beyond == OUTSIDE:
            self.note(rat, life_log.LEFT)
            rat.remove()
        else:
            self.note(rat, life_log.MOVED, beyond)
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
        for order in range(count):
            rat = self.agent(self, field, fates.daughter_key(group, order), stage)
            rat.is_shy = bool(self.shyness and fates.is_shy_by_chance(rat.key, self.shyness))
            self.note(rat, kind, stage)

    def _check_room(self, newcomers: float) -> None:
        if len(self.agents) + newcomers > self.max_females:
            self.close()
            raise outgrown(self.max_females, self.month, "mesa")
