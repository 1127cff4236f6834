"""Behaviours that can be used by name. Every value here is assumed: none was measured."""

import math
from typing import Self

from abm.model.behaviours.base import Behaviour, Month, Parameter, Stage


class Frailty(Behaviour):
    """Each rat's risk of death, by poison too, is multiplied for life by her lognormal frailty."""

    frailty: float = 1.0

    # With larger values, robust lines can outgrow the published crowding.
    spread = Parameter(0.25, low=0, high=5)  # standard deviation of log frailty; its mean is 1
    inheritance = Parameter(0.2, low=0, high=1)  # correlation of a daughter's with her mother's

    def at_start(self) -> None:
        self.frailty = math.exp(self.spread * self.normal() - self.spread**2 / 2)

    def at_birth(self, mother: Self) -> None:
        usual = -(self.spread**2) / 2
        inherited = self.inheritance * (math.log(mother.frailty) - usual)
        her_own = math.sqrt(1 - self.inheritance**2) * self.spread * self.normal()
        self.frailty = math.exp(usual + inherited + her_own)

    def survival(self, month: Month, chance: float) -> float:
        return math.pow(chance, self.frailty) if chance < 1 else chance


class Senescence(Behaviour):
    """From a set age, each month of age raises a rat's risk of death and shrinks her litters."""

    onset = Parameter(6, low=0)  # months
    ageing = Parameter(0.1, low=0, high=1)  # monthly rise in the log of her risk
    litter_decline = Parameter(0.05, low=0, high=1)  # monthly fall in the log of her litter

    def survival(self, month: Month, chance: float) -> float:
        if self.age <= self.onset:
            return chance
        return math.pow(chance, math.exp(min(self.ageing * (self.age - self.onset), 50.0)))

    def litter(self, month: Month, mean: float) -> float:
        if self.age <= self.onset:
            return mean
        return mean * math.exp(-self.litter_decline * (self.age - self.onset))


class LearnedAvoidance(Behaviour):
    """A survivor of poison may learn to leave bait alone, until she forgets."""

    is_wary: bool = False

    learning = Parameter(0.7, low=0, high=1)  # chance that a survivor of poison becomes wary
    avoidance = Parameter(0.8, low=0, high=1)  # chance that a wary rat leaves the bait alone
    forgetting = Parameter(0.05, low=0, high=1)  # chance in each month without poison

    def survival(self, month: Month, chance: float) -> float:
        if month.poisoned and self.is_wary:
            return self.avoidance * month.natural_survival + (1 - self.avoidance) * chance
        return chance

    def after_month(self, month: Month) -> None:
        lot = self.uniform()
        if month.poisoned and self.stage >= Stage.SUBADULT:
            self.is_wary = self.is_wary or lot < self.learning
        elif lot < self.forgetting:
            self.is_wary = False


SHIPPED: dict[str, type[Behaviour]] = {
    "frailty": Frailty,
    "senescence": Senescence,
    "learned-avoidance": LearnedAvoidance,
}
