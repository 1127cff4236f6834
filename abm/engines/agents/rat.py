"""One female rat."""

from typing import TYPE_CHECKING

from mesa.discrete_space import CellAgent

from abm.engines import life_log
from abm.model import fates
from abm.model.chance.streams import Key
from abm.model.environment import Rates
from abm.model.life_cycle import DEAD, MATURING_STAGE, NEWBORN_STAGE, STAGE_NAMES, live_month

if TYPE_CHECKING:
    from abm.engines.agents.field import Field
    from abm.engines.agents.model import RatModel


class Rat(CellAgent):  # type: ignore[misc]
    """A female multimammate rat.

    A subclass may override `survival_chance`, `maturation_chance`, `survives`, `matures` and
    `litter_size`. They may read `stage`, `rates`, `is_shy` and `random`.
    """

    model: "RatModel"
    cell: "Field"

    def __init__(self, model: "RatModel", field: "Field", key: Key, stage: int) -> None:
        super().__init__(model)
        self.cell = field
        self.key = key
        self.stage_index = stage
        self.draw = key
        self.is_shy = False

    @property
    def stage(self) -> str:
        """`nestling`, `weanling`, `subadult` or `adult`."""
        return STAGE_NAMES[self.stage_index]

    @property
    def rates(self) -> Rates:
        """This month's rates in her field, and whether it is `poisoned`."""
        return self.cell.rates

    def step(self) -> None:
        """Her month."""
        self.draw = fates.monthly_draw(self.key, self.model.salt)
        field, stage = self.cell, self.stage_index
        next_stage = live_month(self, stage)
        if next_stage == DEAD:
            self.model.note(self, life_log.DIED, self.rates.poisoned)
            self.remove()
            return
        field.survivors[stage] += 1
        self.stage_index = next_stage
        if stage == MATURING_STAGE and next_stage != stage:
            field.matured += 1
            self.model.note(self, life_log.MATURED)

    def _give_birth(self) -> None:
        for order in range(_count(self.litter_size())):
            self._bear(order)

    def survival_chance(self) -> float:
        shyness = self.model.shyness
        avoidance = shyness.avoidance if shyness and self.is_shy else 0.0
        return fates.own_survival(self.rates, self.stage_index, avoidance)

    def maturation_chance(self) -> float:
        return self.rates.maturation

    def survives(self) -> bool:
        return bool(fates.survives(self.draw, _threshold(self.survival_chance())))

    def matures(self) -> bool:
        return bool(fates.matures(self.draw, _threshold(self.maturation_chance())))

    def litter_size(self) -> int:
        """Daughters born to her this month."""
        if not fates.is_pregnant(self.draw, fates.threshold(self.rates.pregnancy)):
            return 0
        return int(fates.litter_size(self.draw, self.cell.litter_table))

    def _bear(self, order: int) -> None:
        key = fates.daughter_key(self.draw, order)
        daughter = type(self)(self.model, self.cell, key, NEWBORN_STAGE)
        if self.model.shyness:
            daughter.is_shy = bool(fates.is_born_shy(key, self.is_shy, self.model.shyness))
        self.cell.births += 1
        self.model.note(daughter, life_log.BORN, self.key)


def _count(daughters: int) -> int:
    if daughters < 0 or daughters % 1:
        raise ValueError(f"A rat's litter must be a whole number, 0 or more, not {daughters}.")
    return int(daughters)


def _threshold(chance: float) -> int:
    if not 0 <= chance <= 1:
        raise ValueError(f"A rat's chance must lie between 0 and 1, not {chance}.")
    return fates.threshold(chance)
