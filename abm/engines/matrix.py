"""The published matrix model: a rat is part of a real number of females per ha."""

from abm.engines.flows import Flows
from abm.model.compiled import Floats, rule
from abm.model.environment import Rates
from abm.model.life_cycle import ADULT, BREEDING_STAGE, MATURING_STAGE, NESTLING, SUBADULT, WEANLING


@rule
def step_matrix(per_ha: Floats, rates: Rates) -> Flows:
    survivors = (
        rates.nestling_survival * per_ha[NESTLING],
        rates.weanling_survival * per_ha[WEANLING],
        rates.subadult_survival * per_ha[SUBADULT],
        rates.adult_survival * per_ha[ADULT],
    )
    return Flows(
        births=rates.litter * per_ha[BREEDING_STAGE],
        survivors=survivors,
        matured=rates.maturation * survivors[MATURING_STAGE],
        immigrants=rates.immigration,
    )
