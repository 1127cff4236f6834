"""What a user's behaviour is made of, and what it can read."""

import math
from enum import IntEnum
from typing import Any, NamedTuple, Self

from abm.model import fates, life_cycle
from abm.model.chance import streams
from abm.model.compiled import rule
from abm.model.environment import Rates, World
from abm.model.options import APPLIED, NO_CODES, RateOptions, code_of


class Stage(IntEnum):
    """A rat's stage. Stages compare by age, as in `self.stage >= Stage.SUBADULT`."""

    NESTLING = life_cycle.NESTLING
    WEANLING = life_cycle.WEANLING
    SUBADULT = life_cycle.SUBADULT
    ADULT = life_cycle.ADULT


class Parameter(float):
    """A behaviour's parameter with limits, as in `strength = Parameter(0.5, low=0, high=1)`."""

    low: float
    high: float

    def __new__(cls, default: float, low: float = -math.inf, high: float = math.inf) -> Self:
        parameter = super().__new__(cls, default)
        parameter.low, parameter.high = low, high
        return parameter


class Month(NamedTuple):
    """The month in a rat's field, as a hook sees it."""

    calendar_month: int  # 1 is January
    since_control: int  # months; 0 in the first month of control, and negative in burn-in
    recent_rain_mm: float  # V
    density: float  # D, at the start of the month
    poisoned: bool
    natural_survival: float  # of her stage, with other controls, but no poison or behaviour
    natural_maturation: float
    natural_litter: float  # mean daughters of a pregnant adult
    control_bits: int = 0  # read these two through the methods
    control_codes: tuple[int, ...] = NO_CODES

    def in_force(self, control: str) -> bool:
        """Whether a control other than poison acts in this month."""
        return has_control(self, code_of(control), 0)

    def applied(self, control: str) -> bool:
        """Whether a control other than poison is applied in this very month."""
        return has_control(self, code_of(control), APPLIED)


@rule
def has_control(month: Month, code: int, first_bit: int) -> bool:
    found = 0
    for number, each in enumerate(month.control_codes):
        found |= int(each == code) & month.control_bits >> first_bit + number
    return found == 1


@rule
def _codes(options: RateOptions | None) -> tuple[int, ...]:
    return NO_CODES if options is None else options.controls.codes


@rule
def month_seen(
    world: World, replicate: int, month: int, density: float, rates: Rates, stage: int
) -> Month:
    return Month(
        calendar_month=(world.first_month + month) % 12 + 1,
        since_control=month - world.control_start,
        recent_rain_mm=float(world.recent_rain[replicate, month]),
        density=density,
        poisoned=rates.poisoned,
        natural_survival=rates.natural_survival[stage],
        natural_maturation=rates.maturation,
        natural_litter=rates.litter,
        control_bits=rates.controls,
        control_codes=_codes(world.options),
    )


class Behaviour:
    """Subclass this to give rats traits, and hooks that change their rates.

    An annotated attribute is a trait of each rat: a `bool`, `int` or `float`. A number without an
    annotation is a parameter, which a scenario can set. Write only the hooks that you need. In
    them, `self` is one rat.
    """

    stage: Stage
    age: int  # months; 0 in her month as a nestling
    field: int  # its place among the scenario's fields, from 0
    _key: streams.Key
    _salt: streams.Key  # of this hook and month
    _draws: int  # made so far in this hook

    def at_start(self) -> None:
        """Set the traits of a founder or an immigrant."""

    def at_birth(self, mother: Any) -> None:
        """Set the traits of a newborn. A third argument, if you add one, is the month."""

    def litter(self, month: Month, mean: float) -> float:
        """Return an adult's mean number of daughters this month, if she is pregnant."""
        return mean

    def survival(self, month: Month, chance: float) -> float:
        """Return her chance of surviving this month. `chance` includes any poison."""
        return chance

    def maturation(self, month: Month, chance: float) -> float:
        """Return a surviving subadult's chance of becoming an adult."""
        return chance

    def after_month(self, month: Month) -> None:
        """Change a survivor's traits, before her stage advances."""

    def uniform(self) -> float:
        """A draw of her own between 0 and 1. It is the same on every engine and worker."""
        self._draws += 1
        salt = streams.derive(self._salt, self._draws)
        return float(streams.uniform(fates.monthly_draw(self._key, salt)))

    def normal(self) -> float:
        """A draw of her own from the standard normal distribution."""
        radius = math.sqrt(-2 * math.log(self.uniform()))
        return radius * math.cos(2 * math.pi * self.uniform())
