"""A scenario of the leafminer. `published.toml` explains each key."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from abm.companions.common import Ascending, CompanionScenario, OneOrMore
from abm.companions.leafminer.season import Crop, Economics, Insect, Season, Spray
from abm.model.scenario.root import Replicates, Seed
from abm.model.scenario.schema import Positive, Section

Plot = Annotated[Positive, Field(ge=1e-6, le=1e6)]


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
