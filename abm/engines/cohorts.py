"""Whole rats as counts: the law of the individuals, at a cost that does not grow with area."""

from abm.engines.flows import Flows
from abm.model.chance.samplers import binomial, poisson
from abm.model.chance.streams import Key, derive
from abm.model.compiled import Floats, rule
from abm.model.environment import Rates
from abm.model.life_cycle import ADULT, BREEDING_STAGE, MATURING_STAGE, NESTLING, SUBADULT, WEANLING

# The parts of a field's monthly key. Stored results depend on these numbers.
_BIRTHS, _NESTLINGS, _WEANLINGS, _SUBADULTS, _MATURED, _ADULTS, _MOTHERS = range(7)


@rule
def step_cohorts(counts: Floats, rates: Rates, key: Key, immigrants: float) -> Flows:
    mothers = binomial(derive(key, _MOTHERS), counts[BREEDING_STAGE], rates.pregnancy)
    survivors = (
        binomial(derive(key, _NESTLINGS), counts[NESTLING], rates.nestling_survival),
        binomial(derive(key, _WEANLINGS), counts[WEANLING], rates.weanling_survival),
        binomial(derive(key, _SUBADULTS), counts[SUBADULT], rates.subadult_survival),
        binomial(derive(key, _ADULTS), counts[ADULT], rates.adult_survival),
    )
    return Flows(
        births=poisson(derive(key, _BIRTHS), rates.litter * mothers),
        survivors=survivors,
        matured=binomial(derive(key, _MATURED), survivors[MATURING_STAGE], rates.maturation),
        immigrants=immigrants,
    )
