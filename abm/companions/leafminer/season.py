"""The published parameters and equations: generations, damage and net return under sprays."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field

from abm.model.scenario.schema import Amount, AnyCase, Chance, Positive, Section, Whole

Generation = Annotated[Whole, Field(ge=1, le=10)]
Schedule = tuple[bool, ...]  # whether each generation is sprayed


class Insect(Section):
    initial_density: Amount = 20_000.0
    multiplication: Annotated[Amount, Field(le=10_000)] = 20.0
    generations: Generation = 4
    resistance: Chance = 0.0
    natural_mortality: Chance = 0.0


class Spray(Section):
    efficacy: Chance = 0.95
    enemies_remaining: Chance = 1.0
    cost: Amount = 215.0
    first_generation: Generation = 2


class Crop(Section):
    yield_kg: Annotated[Amount, Field(ge=1)] = 1800.0
    injury_threshold: Amount = 12e6
    loss_per_insect_kg: Annotated[Amount, Field(ge=1e-12)] = 1.5e-4
    damage: Annotated[Literal["all", "excess"], AnyCase] = "all"


class Economics(Section):
    pod_price: Positive = 4.0
    harvest_cost: Amount = 0.15
    haulm_value: Amount = 400.0
    other_costs: Amount = 1485.0


class Plan(NamedTuple):
    """A schedule and what comes of it, per ha."""

    schedule: Schedule
    densities: tuple[float, ...]  # the initial one, then what each generation leaves
    pod_loss_kg: float
    net_return: float
    outcome: str

    @property
    def sprays(self) -> int:
        return sum(self.schedule)


class Season(Insect, Spray, Crop, Economics):
    """The keys of those four sections together, and what follows from them."""

    def varied(self, **changes: Any) -> Self:
        """Unchecked, since the experiments vary a season thousands of times."""
        return self.model_copy(update=changes)

    @property
    def mortality_factor(self) -> float:
        """M: the share that resistance and undisturbed enemies kill together."""
        return 1 - self.survival(sprayed_before=False)

    @property
    def harmless_density(self) -> float:
        """The injury threshold, with room for rounding: some schedules land exactly on it."""
        return self.injury_threshold * (1 + 1e-9)

    @property
    def uncounted_density(self) -> float:
        return self.injury_threshold if self.damage == "excess" else 0.0

    def survival(self, sprayed_before: bool) -> float:
        """From resistance and natural enemies (phi beta)."""
        enemies = self.natural_mortality * (self.enemies_remaining if sprayed_before else 1)
        return (1 - self.resistance) * (1 - enemies)

    def growth(self, sprayed_before: bool, sprayed: bool) -> float:
        return self.multiplication * self.survival(sprayed_before) * (1 - self.efficacy * sprayed)

    def pod_loss_kg(self, final_density: Any) -> Any:
        eaten = self.loss_per_insect_kg * (final_density - self.uncounted_density)
        return np.where(final_density > self.harmless_density, np.minimum(eaten, self.yield_kg), 0)

    def net_return(self, pod_loss_kg: Any, sprays: Any) -> Any:
        pods = (self.yield_kg - pod_loss_kg) * (self.pod_price - self.harvest_cost)
        haulms = self.haulm_value * (1 - pod_loss_kg / self.yield_kg)
        return pods + haulms - self.other_costs - self.cost * sprays

    def follow(self, schedule: Schedule) -> Plan:
        densities = [self.initial_density]
        for before, sprayed in zip((False, *schedule), schedule, strict=False):
            densities.append(densities[-1] * self.growth(before, sprayed))
        loss = float(self.pod_loss_kg(densities[-1]))
        if loss == 0:
            outcome = "protected" if any(schedule) else "none needed"
        else:
            outcome = "crop lost" if loss == self.yield_kg else "partial loss"
        return Plan(schedule, tuple(densities), loss, self.net_return(loss, sum(schedule)), outcome)

    def schedules(self) -> Iterator[Schedule]:
        spared = (False,) * (self.first_generation - 1)
        for choices in product((False, True), repeat=self.generations - len(spared)):
            yield spared + choices


def schedule_name(schedule: Sequence[bool]) -> str:
    """The sprayed generations, as in "3+4". A spreadsheet would read "0011" as eleven."""
    return "+".join(str(at) for at, sprayed in enumerate(schedule, 1) if sprayed) or "none"
