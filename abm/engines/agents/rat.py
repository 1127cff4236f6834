"""One female rat."""

from typing import TYPE_CHECKING, Any

import numpy as np
from mesa import Agent
from mesa.discrete_space import CellAgent

from abm.engines import life_log, tally
from abm.model import fates
from abm.model.environment import Rates
from abm.model.life_cycle import (
    DEAD,
    LIFE_CYCLE,
    MATURING_STAGE,
    NEWBORN_STAGE,
    STAGE_NAMES,
    live_month,
)

if TYPE_CHECKING:
    from abm.engines.agents.field import Field
    from abm.engines.agents.model import Replicate


class _Age:
    """Her age in months. Unlike a property, it gives way to a subclass's own `age`."""

    def __get__(self, rat: "Rat | None", _: type) -> Any:
        return self if rat is None else max(rat.model.month - rat._birth_month, 0)


class Rat(CellAgent):  # type: ignore[misc]
    """A female multimammate rat, as a Mesa agent.

    A subclass may override `survival_chance`, `maturation_chance`, `survives`, `matures` and
    `litter_size`. They may read `stage`, `age`, `rates`, `is_shy`, `random`, and the traits of any
    behaviour.
    """

    model: "Replicate"
    cell: "Field"
    _field: "Field"  # her cell, without the cost of a property
    age = _Age()
    is_shy = False

    def __init__(self, model: "Replicate", field: "Field", key: int, stage: int) -> None:
        super().__init__(model)
        self._mesa_cell: Field | None = field
        field.add_agent(self)
        self.key = self.draw = key
        self._lot = 0.0
        self.stage_index = stage
        self._birth_month = model.month + 1

    @property
    def stage(self) -> str:
        """`nestling`, `weanling`, `subadult` or `adult`."""
        return STAGE_NAMES[self.stage_index]

    @property
    def rates(self) -> Rates:
        """This month's rates in her field, and whether it is `poisoned`."""
        return self._field.rates

    def step(self) -> None:
        """Her month. The model has made her `draw` for it."""
        field, stage = self._field, self.stage_index
        if field.behaving:
            self._own_rates: dict[str, float] = {}
        next_stage = live_month(self, LIFE_CYCLE[stage])
        if next_stage == DEAD:
            if field.behaving:
                self._own_rate("survival")
            if self.model.is_logged:
                self.model.note(self, life_log.DIED, field.rates.poisoned)
            self.remove()
            return
        field.survivors[stage] += 1
        self.stage_index = next_stage
        if stage == MATURING_STAGE and next_stage != stage:
            field.matured += 1
            if self.model.is_logged:
                self.model.note(self, life_log.MATURED)

    def remove(self) -> None:
        """Take her out of the model. This skips the properties of `CellAgent`, for speed."""
        Agent.remove(self)
        if self._mesa_cell is not None:
            self._field.remove_agent(self)
            self._mesa_cell = None

    def survival_chance(self) -> float:
        """Her chance of surviving this month, poison included."""
        if self._field.behaving:
            return self._own_rate("survival")
        return self._field.survival[self.stage_index]

    def maturation_chance(self) -> float:
        """A surviving subadult's chance of becoming an adult."""
        return self._own_rate("maturation") if self._field.behaving else self._field.maturation

    def survives(self) -> bool:
        """Whether she lives through this month."""
        if type(self) is Rat and not self._field.behaving:  # the same answer, sooner
            return self._lot <= self._field.survival[self.stage_index]
        chance = self.survival_chance()
        if not 0.0 <= chance <= 1.0:
            raise _not_a_chance(chance)
        return self._lot <= chance

    def matures(self) -> bool:
        """Whether a surviving subadult becomes an adult."""
        chance = self.maturation_chance()
        if not 0.0 <= chance <= 1.0:
            raise _not_a_chance(chance)
        matures: bool = fates.matures(self.draw, fates.threshold(chance))
        return matures

    def litter_size(self) -> int:
        """Daughters born to her this month."""
        field = self._field
        pregnancy = field.rates.pregnancy
        mean = self._own_rate("litter") if field.behaving else field.litter
        if pregnancy < 1 and not fates.is_pregnant(
            np.uint64(self.draw), fates.threshold(pregnancy)
        ):
            return 0
        return fates.litter_of_mean(self.draw, mean)

    def _own_rate(self, hook: str) -> float:
        """What the behaviours make of a rate. They are asked just once a month."""
        field, stage, rates = self._field, self.stage_index, self._own_rates
        if hook not in rates and field.behaving:
            usual = {"survival": field.survival[stage], "maturation": field.maturation}
            own = field.behaving.rate(
                hook, self, field.months[stage], usual.get(hook, field.litter)
            )
            if hook == "litter":
                tally.expect_litters(field.expected, field.rates.pregnancy, [own])
            else:
                rate = tally.SURVIVAL[stage] if hook == "survival" else tally.MATURATION
                tally.expect_chances(field.expected, rate, [own])
            rates[hook] = own
        return rates[hook]

    def _give_birth(self) -> None:
        if self._field.behaving:
            self._own_rate("litter")
        model, field, daughters = self.model, self._field, self.litter_size()
        if daughters < 0 or daughters % 1:
            raise ValueError(f"A rat's litter must be a whole number, 0 or more, not {daughters}.")
        model.make_room(daughters)
        field.births += int(daughters)
        for key in fates.daughter_keys(self.draw, int(daughters)):
            daughter = type(self)(model, field, key, NEWBORN_STAGE)
            if field.behaving:
                field.behaving.at_birth(daughter, self, field.months[self.stage_index])
            if model.is_logged:
                model.note(daughter, life_log.BORN, self.key)

    def _after_month(self) -> None:
        if self._field.behaving:
            self._own_rate("survival")
            if self.stage_index == MATURING_STAGE:
                self._own_rate("maturation")
            self._field.behaving.after_month(self, self._field.months[self.stage_index])


def _not_a_chance(chance: float) -> ValueError:
    return ValueError(f"A rat's chance must lie between 0 and 1, not {chance}.")
