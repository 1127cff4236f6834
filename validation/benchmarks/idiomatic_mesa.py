"""The benchmark's baseline: the same rules as a Mesa user would first write them.

One agent a rat, `agents.do`, `model.random`; no space, no data collection, no accounts.
"""

import math
from collections import Counter

import mesa

from abm.model.scenario.root import Scenario


def regime_names(recent_mm: float, rats_per_ha: float) -> tuple[str, str]:
    rain = "dry" if recent_mm < 200 else "middle" if recent_mm <= 300 else "wet"
    return rain, "crowded" if rats_per_ha > 150 else "sparse"


class Rat(mesa.Agent):  # type: ignore[misc]
    def __init__(self, model: "Field", stage: str) -> None:
        super().__init__(model)
        self.stage = stage

    def step(self) -> None:
        model, random = self.model, self.model.random.random
        if self.stage == "nestling":
            self.stage = "weanling"
        elif self.stage == "weanling":
            if random() < model.weanling_survival:
                self.stage = "subadult"
            else:
                self.remove()
        elif self.stage == "subadult":
            if random() >= model.rates.subadult_survival:
                self.remove()
            elif random() < model.rates.maturation:
                self.stage = "adult"
        else:
            product = random()  # Knuth's Poisson
            while product > model.no_litter_chance:
                Rat(model, "nestling")
                product *= random()
            if random() >= model.rates.adult_survival:
                self.remove()


class Field(mesa.Model):  # type: ignore[misc]
    """One unpoisoned hectare, with whole rats from month 0."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        super().__init__(rng=seed)
        self.table, self.pools = scenario.regimes.rates, scenario.rain.pools
        self.weanling_survival = scenario.rats.weanling_survival
        self.rain_mm = [self.random.choice(self.pools[month]) for month in (8, 9, 10)]
        self.month = self.rat_months = 0
        Rat.create_agents(self, round(scenario.rats.start.subadults), "subadult")

    def step(self) -> None:
        stages = Counter(rat.stage for rat in self.agents)
        rats_per_ha = 2 * (stages["subadult"] + stages["adult"])
        rain, density = regime_names(sum(self.rain_mm[-3:]), rats_per_ha)
        self.rates = self.table[rain][density]
        self.no_litter_chance = math.exp(-self.rates.births)
        self.rat_months += len(self.agents)
        self.agents.do("step")
        self.rain_mm.append(self.random.choice(self.pools[(11 + self.month) % 12]))
        self.month += 1


def run_baseline(scenario: Scenario, replicates: int) -> int:
    """Returns the rat-months simulated."""
    rat_months = 0
    for seed in range(replicates):
        model = Field(scenario, seed)
        for _ in range(scenario.timeline.end):
            model.step()
        rat_months += model.rat_months
    return rat_months
