"""The docs' behaviour, and one with two traits that each take a whole word."""

from typing import Any

import abm

HARDY_SHARE, HARDY_SURVIVAL = 0.1, 0.35


class Hardy(abm.Behaviour):
    is_hardy: bool = False

    def at_start(self) -> None:
        self.is_hardy = self.uniform() < HARDY_SHARE

    def at_birth(self, mother: Any) -> None:
        self.is_hardy = mother.is_hardy

    def survival(self, month: Any, chance: float) -> float:
        if month.poisoned and self.is_hardy and self.stage >= abm.Stage.SUBADULT:
            return HARDY_SURVIVAL
        return chance


class TwoTraits(abm.Behaviour):
    weight: float = 0.0
    months_seen: int = 0

    def after_month(self, month: Any) -> None:
        self.weight += self.uniform()
        self.months_seen += 1
