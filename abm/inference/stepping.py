"""The matrix model's month for whole arrays of populations, each with rates of its own."""

import numpy as np

from abm.engines.flows import apply_flows
from abm.engines.matrix import step_matrix
from abm.model.compiled import Floats, Integers
from abm.model.environment import Rates
from abm.model.life_cycle import ADULT, counted_females
from abm.model.options import CAPACITY_FACTOR, SATURATION_FACTOR
from abm.model.rate_rules import Varying, baited_survival, class_of, saturated, varied
from abm.model.scenario.root import Scenario
from abm.model.world import density_per_female, limits_of


def first_regimes(scenario: Scenario, recent_rain: Floats) -> Integers:
    """The regime of the lowest density class, for each recent rain (V)."""
    regimes = scenario.regimes
    rain_class = class_of(recent_rain, limits_of(regimes.rain_classes))
    return np.full(recent_rain.shape, rain_class * len(regimes.density_classes), dtype=np.int64)


def trappable(scenario: Scenario, stages: Floats) -> Floats:
    """Subadults and adults of both sexes per ha, from females whose first axis is the stage."""
    return np.asarray(scenario.rats.animals_per_female * counted_females(stages))


def crowding(scenario: Scenario, stages: Floats) -> Floats:
    """The density that decides the regime (D)."""
    return np.asarray(density_per_female(scenario) * counted_females(stages))


def step(
    scenario: Scenario,
    stages: Floats,
    table_rates: Floats,
    immigration: Floats,
    saturation_density: Floats,
    factors: Floats,
    spared: Floats | None = None,
) -> Floats:
    """Next month's stages. The first axes are stage, rate and factor; the rest must broadcast.

    `spared` is the share of subadults and adults that meet no working bait; by default, all.
    """
    births, subadult, maturation, adult = table_rates
    usual = Varying(births, subadult, maturation, adult, immigration)
    month = varied(usual, Varying(*factors[:CAPACITY_FACTOR]))
    if scenario.rats.saturation_density:
        level = factors[SATURATION_FACTOR]
        month = saturated(
            month, crowding(scenario, stages), stages[ADULT], saturation_density * level
        )
    subadult, adult = month.subadult_survival, month.adult_survival
    if spared is not None:
        subadult = baited_survival(subadult, scenario.poison.survival, spared)
        adult = baited_survival(adult, scenario.poison.survival, spared)
    young = scenario.rats.nestling_survival, scenario.rats.weanling_survival
    rates = Rates(
        regime=0,
        poisoned=False,
        controls=0,
        pregnancy=1.0,
        litter=month.births,
        nestling_survival=scenario.rats.nestling_survival,
        weanling_survival=scenario.rats.weanling_survival,
        subadult_survival=subadult,
        maturation=month.maturation,
        adult_survival=adult,
        natural_survival=(*young, month.subadult_survival, month.adult_survival),
        immigration=month.immigration,
    )
    flows = step_matrix(stages, rates)
    following = np.empty((4, *np.shape(flows.matured)))
    apply_flows(following, flows)
    return following
