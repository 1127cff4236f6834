"""A field, as a cell of the Mesa space, and the events that happen on it."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from mesa.discrete_space import Cell

from abm.engines.flows import Flows
from abm.model import fates
from abm.model.compiled import Floats, Keys
from abm.model.environment import Rates


@dataclass(frozen=True)
class Event:
    month: int
    field: int


@dataclass(frozen=True)
class Poisoning(Event):
    """Bait is laid for the month."""


@dataclass(frozen=True)
class CropEvent(Event):
    """A date on which rats would damage a crop. The accounts know whether one stands there."""

    females_per_ha: float


class Planting(CropEvent):
    """Of the main crop, on a field of maize."""


class Harvest(CropEvent):
    """Of the main crop, on a field of maize."""


@lru_cache(maxsize=256)
def _litter_table(mean: float) -> Keys:
    table = np.zeros(fates.LITTER_TABLE_LENGTH, dtype=np.uint64)
    fates.fill_litter_table(table, mean)
    return table


class Field(Cell):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.events: list[Event] = []

    def counts(self) -> Floats:
        """Females by stage."""
        stages = np.array([rat.stage_index for rat in self.agents], dtype=np.int64)
        return np.bincount(stages, minlength=4).astype(np.float64)

    def shy(self, stage: int | None = None) -> int:
        """Bait-shy females of one stage, or of all."""
        return sum(rat.is_shy and stage in (None, rat.stage_index) for rat in self.agents)

    def begin_month(self, rates: Rates) -> None:
        self.rates = rates
        self.litter_table = _litter_table(rates.litter)
        self.births = self.matured = self.immigrants = 0
        self.survivors = [0, 0, 0, 0]

    @property
    def flows(self) -> Flows:
        nestlings, weanlings, subadults, adults = self.survivors
        survivors = nestlings, weanlings, subadults, adults
        return Flows(self.births, survivors, self.matured, self.immigrants)
