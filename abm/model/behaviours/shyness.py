"""Bait shyness, the behaviour that `rats.bait_shyness` turns on."""

from typing import Self

from abm.model.behaviours.base import Behaviour, Month, Stage
from abm.model.chance.streams import INHERITANCE, SHYNESS, derive
from abm.model.fates import happens, threshold


class Shyness(Behaviour):
    """It draws from streams of its own, on which stored results depend."""

    is_shy: bool = False

    share = avoidance = inheritance = 0.0  # the scenario sets them

    def at_start(self) -> None:
        self.is_shy = happens(derive(self._key, SHYNESS), threshold(self.share))

    def at_birth(self, mother: Self, month: Month) -> None:  # type: ignore[override]
        """The trait is not passed on in burn-in, where drift would remove it."""
        self.at_start()
        takes_after = happens(derive(self._key, INHERITANCE), threshold(self.inheritance))
        if takes_after and month.since_control >= 0:
            self.is_shy = mother.is_shy

    def survival(self, month: Month, chance: float) -> float:
        if month.poisoned and self.is_shy and self.stage >= Stage.SUBADULT:
            return self.avoidance * month.natural_survival + (1 - self.avoidance) * chance
        return chance
