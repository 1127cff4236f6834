"""The sums of the one-step check: what happened in a month, beside what its rates expect."""

from abm.engines.flows import Flows
from abm.model.compiled import Floats, rule
from abm.model.environment import Rates
from abm.model.fates import own_survival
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
    tally: Floats,
    counts: Floats,
    shy: tuple[float, ...],
    avoidance: float,
    area_ha: float,
    rates: Rates,
    flows: Flows,
) -> None:
    """Set `flows` against what `rates` expect of the opening `counts`."""
    sums, mothers = tally[rates.regime, int(rates.poisoned)], counts[BREEDING_STAGE]
    births, arrivals = mothers * rates.pregnancy * rates.litter, area_ha * rates.immigration
    variance = births * (1 + (1 - rates.pregnancy) * rates.litter)
    _add(sums[BIRTHS], flows.births, mothers, births, variance)
    for stage in range(4):
        shy_females = shy[stage]
        chance, shy_chance = survival_of(rates, stage), own_survival(rates, stage, avoidance)
        bold = counts[stage] - shy_females
        expected = bold * chance + shy_females * shy_chance
        variance = bold * chance * (1 - chance) + shy_females * shy_chance * (1 - shy_chance)
        _add(sums[SURVIVAL[stage]], flows.survivors[stage], counts[stage], expected, variance)
    could_mature = flows.survivors[MATURING_STAGE]
    _add_binomial(sums[MATURATION], flows.matured, could_mature, rates.maturation)
    _add(sums[IMMIGRATION], flows.immigrants, area_ha, arrivals, arrivals)


@rule
def tally_dispersal(tally: Floats, left: float, able: float, chance: float) -> None:
    """Dispersal is the same in every regime, poisoned or not, so it is summed under the first."""
    first_regime = unpoisoned = 0
    _add_binomial(tally[first_regime, unpoisoned, DISPERSAL], left, able, chance)
