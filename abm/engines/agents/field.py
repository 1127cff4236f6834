"""A field, as a cell of the Mesa space, and the events that happen on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from mesa.discrete_space import Cell

from abm.engines.agents.behaving import Behaving
from abm.engines.flows import Flows
from abm.engines.tally import nothing_expected
from abm.model.behaviours.base import Month
from abm.model.compiled import Floats
from abm.model.environment import Rates
from abm.model.life_cycle import ADULT, SUBADULT, survival_of


@dataclass(frozen=True)
class Event:
    month: int
    field: int


@dataclass(frozen=True)
class Poisoning(Event):
    """Bait is laid for the month."""


@dataclass(frozen=True)
class Application(Event):
    """A control other than poison is applied."""

    control: str


@dataclass(frozen=True)
class CropEvent(Event):
    """A date on which rats would damage a crop. The accounts know whether one stands there."""

    females_per_ha: float


class Planting(CropEvent):
    """Of the main crop, on a field of maize."""


class Harvest(CropEvent):
    """Of the main crop, on a field of maize."""


class FieldRates(Rates):
    """With the survival of a bait-shy rat, which a subclass of the rat may read."""

    avoidance = 0.0

    @property
    def shy_subadult_survival(self) -> float:
        return self._if_shy(SUBADULT)

    @property
    def shy_adult_survival(self) -> float:
        return self._if_shy(ADULT)

    def _if_shy(self, stage: int) -> float:
        chance: float = survival_of(self, stage)
        return chance + self.avoidance * (self.natural_survival[stage] - chance)


class Field(Cell):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._agents: dict[Any, None] = {}  # Mesa's list would be searched at every death
        self.events: list[Event] = []
        self.behaving: Behaving | None = None
        self.months: list[Month] = []  # as the hooks of each stage see this one
        self.expected = nothing_expected()

    def add_agent(self, agent: Any) -> None:
        self._agents[agent], agent._field, self.empty = None, self, False

    def remove_agent(self, agent: Any) -> None:
        del self._agents[agent]
        self.empty = not self._agents

    @property
    def agents(self) -> list[Any]:
        return list(self._agents)

    def counts(self) -> Floats:
        """Females by stage."""
        stages = bytes([rat.stage_index for rat in self._agents])
        return np.array([stages.count(stage) for stage in range(4)], dtype=np.float64)

    def begin_month(self, rates: Rates) -> None:
        """The rates are kept as plain floats too, which Python handles faster than NumPy's."""
        self.rates, self.maturation, self.litter = (
            rates,
            float(rates.maturation),
            float(rates.litter),
        )
        self.survival = [float(survival_of(rates, stage)) for stage in range(4)]
        self.births = self.matured = self.immigrants = 0
        self.survivors = [0, 0, 0, 0]
        self.expected[:] = 0

    @property
    def flows(self) -> Flows:
        nestlings, weanlings, subadults, adults = self.survivors
        survivors = nestlings, weanlings, subadults, adults
        return Flows(self.births, survivors, self.matured, self.immigrants)
