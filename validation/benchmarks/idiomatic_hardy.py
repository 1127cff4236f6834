"""`Hardy` as a Mesa user would first write it, with poison in every February."""

import math
from collections import Counter

import mesa

from abm.model.scenario.root import Scenario
from validation.benchmarks.hardy import HARDY_SHARE, HARDY_SURVIVAL
from validation.benchmarks.idiomatic_mesa import regime_names


class Rat(mesa.Agent):  # type: ignore[misc]
    def __init__(self, model: "Field", stage: str, is_hardy: bool) -> None:
        super().__init__(model)
        self.stage, self.is_hardy = stage, is_hardy

    def step(self) -> None:
        model, random, stage = self.model, self.model.random.random, self.stage
        if stage == "nestling":
            self.stage = "weanling"
            return
        if stage == "adult":
            product = random()  # Knuth's Poisson
            while product > model.no_litter_chance:
                Rat(model, "nestling", self.is_hardy)
                product *= random()
        chance = model.survival[stage]
        if model.poisoned and stage != "weanling":
            chance = HARDY_SURVIVAL if self.is_hardy else model.poisoned_survival
        if random() >= chance:
            self.remove()
        elif stage == "weanling":
            self.stage = "subadult"
        elif stage == "subadult" and random() < model.rates.maturation:
            self.stage = "adult"


class Field(mesa.Model):  # type: ignore[misc]
    def __init__(self, scenario: Scenario, seed: int) -> None:
        super().__init__(rng=seed)
        self.scenario, self.area_ha, self.pools = scenario, scenario.area_ha, scenario.rain.pools
        self.poisoned_survival = scenario.poison.survival
        self.rain_mm = [self.random.choice(self.pools[month]) for month in (8, 9, 10)]
        self.month = self.rat_months = 0
        for _ in range(round(scenario.rats.start.subadults * self.area_ha)):
            Rat(self, "subadult", self.random.random() < HARDY_SHARE)

    def step(self) -> None:
        stages, calendar_month = Counter(rat.stage for rat in self.agents), (11 + self.month) % 12
        rats_per_ha = 2 * (stages["subadult"] + stages["adult"]) / self.area_ha
        rain, density = regime_names(sum(self.rain_mm[-3:]), rats_per_ha)
        self.rates = self.scenario.regimes.rates[rain][density]
        self.survival = {
            "weanling": self.scenario.rats.weanling_survival,
            "subadult": self.rates.subadult_survival,
            "adult": self.rates.adult_survival,
        }
        self.no_litter_chance, self.poisoned = math.exp(-self.rates.births), calendar_month == 1
        self.rat_months += len(self.agents)
        self.agents.do("step")
        self.rain_mm.append(self.random.choice(self.pools[calendar_month]))
        self.month += 1


def run_idiomatic(scenario: Scenario, months: int) -> int:
    """Returns the rat-months simulated."""
    model = Field(scenario, seed=0)
    for _ in range(months):
        model.step()
    return model.rat_months
