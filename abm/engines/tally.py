"""The sums of the one-step check: what happened in a month, beside what its rates expect."""

from typing import Any

import numpy as np

from abm.engines.flows import Flows
from abm.model.compiled import Floats, rule
from abm.model.environment import Rates
from abm.model.life_cycle import BREEDING_STAGE, MATURING_STAGE, survival_of

CHECKED_RATES = (
    "births",
    "nestling_survival",
    "weanling_survival",
    "subadult_survival",
    "maturation",
    "adult_survival",
    "immigration",
    "dispersal",
)
BIRTHS, MATURATION, IMMIGRATION, DISPERSAL = map(
    CHECKED_RATES.index, ("births", "maturation", "immigration", "dispersal")
)
SURVIVAL = tuple(place for place, name in enumerate(CHECKED_RATES) if "survival" in name)  # stage
SUMS = ("observed", "expected", "variance", "trials", "exact_misses")
OBSERVED, EXPECTED, VARIANCE, TRIALS, EXACT_MISSES = range(len(SUMS))


@rule
def _add(sums: Floats, observed: float, trials: float, expected: float, variance: float) -> None:
    sums[OBSERVED] += observed
    sums[EXPECTED] += expected
    sums[VARIANCE] += variance
    sums[TRIALS] += trials
    if variance == 0 and observed != expected:
        sums[EXACT_MISSES] += 1


@rule
def _add_binomial(sums: Floats, observed: float, trials: float, chance: float) -> None:
    _add(sums, observed, trials, trials * chance, trials * chance * (1 - chance))


@rule
def tally_month(
    tally: Floats, counts: Floats, area_ha: float, rates: Rates, flows: Flows, own: Floats | None
) -> None:
    """Set `flows` against what `rates` expect of the opening `counts`.

    If rats have rates of their `own`, it holds what those expect. It is then emptied.
    """
    sums, mothers = tally[rates.regime, int(rates.poisoned)], counts[BREEDING_STAGE]
    could_mature, arrivals = flows.survivors[MATURING_STAGE], area_ha * rates.immigration
    _add(sums[IMMIGRATION], flows.immigrants, area_ha, arrivals, arrivals)
    if own is not None and len(own):
        _add_own(sums, own, BIRTHS, flows.births, mothers)
        _add_own(sums, own, MATURATION, flows.matured, could_mature)
        for stage in range(4):
            _add_own(sums, own, SURVIVAL[stage], flows.survivors[stage], counts[stage])
        return
    births = mothers * rates.pregnancy * rates.litter
    variance = births * (1 + (1 - rates.pregnancy) * rates.litter)
    _add(sums[BIRTHS], flows.births, mothers, births, variance)
    _add_binomial(sums[MATURATION], flows.matured, could_mature, rates.maturation)
    for stage in range(4):
        chance = survival_of(rates, stage)
        _add_binomial(sums[SURVIVAL[stage]], flows.survivors[stage], counts[stage], chance)


@rule
def _add_own(sums: Floats, own: Floats, rate: int, observed: float, trials: float) -> None:
    _add(sums[rate], observed, trials, own[rate, EXPECTED], own[rate, VARIANCE])
    own[rate, EXPECTED] = own[rate, VARIANCE] = 0.0


def nothing_expected() -> Floats:
    """Room for the `own` of `tally_month`, to which the next two add some rats."""
    return np.zeros((len(CHECKED_RATES), len(SUMS)))


@rule
def expect_chances(own: Floats, rate: int, chances: Any) -> None:
    expected = variance = 0.0
    for chance in chances:
        expected += chance
        variance += chance * (1 - chance)
    own[rate, EXPECTED] += expected
    own[rate, VARIANCE] += variance


@rule
def expect_litters(own: Floats, pregnancy: float, means: Any) -> None:
    expected = variance = 0.0
    for mean in means:
        expected += pregnancy * mean
        variance += pregnancy * mean * (1 + (1 - pregnancy) * mean)
    own[BIRTHS, EXPECTED] += expected
    own[BIRTHS, VARIANCE] += variance


@rule
def tally_dispersal(tally: Floats, left: float, able: float, chance: float) -> None:
    """Dispersal is the same in every regime, poisoned or not, so it is summed under the first."""
    first_regime = unpoisoned = 0
    _add_binomial(tally[first_regime, unpoisoned, DISPERSAL], left, able, chance)
