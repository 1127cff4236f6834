"""Every parameter of the leafminer model. `published.toml` explains each."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from abm.companions.common import Ascending, CompanionScenario, OneOrMore
from abm.companions.leafminer.season import Season
from abm.model.scenario.root import Replicates, Seed
from abm.model.scenario.schema import Amount, AnyCase, Chance, Positive, Section, Whole

Generation = Annotated[Whole, Field(ge=1, le=10)]
Plot = Annotated[Positive, Field(ge=1e-6, le=1e6)]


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


class Run(Section):
    areas_ha: Annotated[
        tuple[Plot, ...], Field(min_length=1, max_length=50), OneOrMore, Ascending
    ] = (0.0001, 0.001, 0.01, 0.1, 1.0)
    replicates: Replicates = 10_000
    seed: Seed = 1997


class LeafminerScenario(CompanionScenario):
    insect: Insect = Insect()
    spray: Spray = Spray()
    crop: Crop = Crop()
    economics: Economics = Economics()
    run: Run = Run()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.spray.first_generation > self.insect.generations:
            raise ValueError(
                f"spray.first_generation: {self.spray.first_generation} is after the last "
                f"generation, {self.insect.generations}."
            )
        if self.economics.pod_price < self.economics.harvest_cost:
            raise ValueError(
                f"economics.pod_price: {self.economics.pod_price:g} is below the harvest cost of "
                f"{self.economics.harvest_cost:g} per kg, so damage would count as a gain."
            )
        return self

    @property
    def season(self) -> Season:
        return Season(
            **dict(self.insect), **dict(self.spray), **dict(self.crop), **dict(self.economics)
        )
