"""The ages of founders and immigrants, whose births were not seen [ours].

They are those of a population of constant size, under the mean of the regimes' rates: a month as
a nestling, one as a weanling, and then a geometric number of months in each later stage.
"""

import math
from typing import NamedTuple

from abm.model.chance.streams import AGE, Key, derive, uniform
from abm.model.compiled import rule
from abm.model.life_cycle import ADULT, SUBADULT
from abm.model.scenario.root import Scenario

_MOST_STAYING = 0.95  # keeps ages finite where rats never die


class Staying(NamedTuple):
    """The monthly chance of living on in the same stage."""

    subadult: float
    adult: float


def usual_staying(scenario: Scenario) -> Staying:
    regimes = scenario.regimes.in_order
    subadult = sum(rates.subadult_survival * (1 - rates.maturation) for rates in regimes)
    adult = sum(rates.adult_survival for rates in regimes)
    return Staying(*(min(total / len(regimes), _MOST_STAYING) for total in (subadult, adult)))


@rule
def age_on_arrival(key: Key, stage: int, staying: Staying) -> int:
    """In months."""
    age, draws = stage, derive(key, AGE)
    if stage >= SUBADULT:
        age += _extra_months(derive(draws, SUBADULT), staying.subadult)
    if stage == ADULT:
        age += _extra_months(derive(draws, ADULT), staying.adult)
    return age


@rule
def _extra_months(draw: Key, staying: float) -> int:
    return int(math.log(uniform(draw)) / math.log(staying)) if staying > 0 else 0
