"""Behaviours as users write them. Each costs a compile, so tests share these."""

import math

import abm

LITTER_BY_AGE = (1.0, 1.0, 1.0, 0.8, 1.0, 1.1)


class Hardy(abm.Behaviour):
    is_hardy: bool = False
    share = 0.1
    hardy_survival = abm.Parameter(0.35, low=0, high=1)

    def at_start(self):
        self.is_hardy = self.uniform() < self.share

    def at_birth(self, mother):
        self.is_hardy = mother.is_hardy

    def survival(self, month, chance):
        if month.poisoned and self.is_hardy and self.stage >= abm.Stage.SUBADULT:
            return self.hardy_survival
        return chance


def logistic(value):
    return 1 / (1 + math.exp(-value))


class Busy(abm.Behaviour):
    """Uses every hook, every kind of trait, and all that a rat can read."""

    condition: float = 0.0
    litters: int = 0
    generation: int = -1
    born_wet: bool = True
    has_moved: bool = False
    home: int = 0
    weight = 0.3
    SEASON = (1.0, 0.9, 0.8)

    @property
    def is_old(self):
        return self.age > 7

    @staticmethod
    def halved(times):
        return 2**-times

    def vigour(self):
        return logistic(self.condition + self.halved(self.age) + self.field**2)

    def at_start(self):
        self.condition, self.home = self.normal() + 0.1 * self.age, self.field

    def at_birth(self, mother, month):
        self.condition = 0.5 * mother.condition + self.normal() - 0.01 * mother.age
        self.generation = mother.generation + mother.litters
        self.born_wet, self.home = month.recent_rain_mm > 200, self.field

    def litter(self, month, mean):
        self.litters += 1
        if month.in_force("fertility") and not month.applied("Trapping"):
            return 0.9 * mean
        if self.born_wet and self.age < len(LITTER_BY_AGE):
            return min(mean * LITTER_BY_AGE[self.age], 100)
        return mean

    def survival(self, month, chance):
        self.has_moved = self.has_moved or self.field != self.home
        if self.is_old and self.stage in (abm.Stage.SUBADULT, abm.Stage.ADULT):
            return chance * self.SEASON[month.calendar_month % 3]
        if month.poisoned and month.since_control > 3:
            return month.natural_survival * self.vigour()
        return chance

    def maturation(self, month, chance):
        return (1 - self.weight) * chance + self.weight * self.vigour() * month.natural_maturation

    def after_month(self, month):
        self.condition += self.uniform() - self.uniform() - 0.001 * month.density
        self.litters = int(self.litters * 1.5) if month.natural_litter < 1 else self.litters
