"""How effective or how cheap a control must be to match its rival."""

import math
from collections.abc import Sequence

import numpy as np

from abm.model.scenario.controls import Control
from abm.stats.intervals import Estimate


def effect_of(control: Control) -> float:
    """Its strength as one share: the kill or the cut in births, whichever is larger."""
    return max(control.kill, 1 - control.births)


def with_effect(control: Control, effect: float) -> Control:
    """The kill and the cut in births keep their proportion."""
    own = effect_of(control)
    kill, cut = (effect * (share / own) for share in (control.kill, 1 - control.births))
    return control.model_copy(update={"kill": kill, "births": 1 - cut})


def least_effect(effects: Sequence[float], leads: Sequence[Estimate]) -> Estimate:
    """Where the lead, and each end of its interval, first reach zero. Infinite if they never do."""
    values, lows, highs = zip(*leads, strict=True)
    return Estimate(*(_first_zero(effects, curve) for curve in (values, highs, lows)))


def _first_zero(effects: Sequence[float], leads: Sequence[float]) -> float:
    reached = next((index for index, lead in enumerate(leads) if lead >= 0), None)
    if reached is None:
        return math.inf
    if reached == 0:
        return effects[0]
    either_side = slice(reached - 1, reached + 1)
    return float(np.interp(0, leads[either_side], effects[either_side]))


def highest_cost(cost: float, lead: Estimate, paid: float) -> Estimate:
    """The cost at which the lead is zero. `paid` is the present value of a shilling of it."""
    return Estimate(*(cost + each / paid for each in lead))
