"""The chance of extinction without sampling a rat: a branching process in a varying environment.

While rats are sparse each female's line fares on its own. Her type is her stage, field and shyness.
Working back from a horizon, the generating function gives the chance that her line has ended by
then. The chance that it lasts is carried beside it, and neither is ever found by subtracting the
other from 1, so both keep their digits however small they are.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from abm.model.compiled import Floats, Integers
from abm.model.environment import World
from abm.model.life_cycle import ADULT, NESTLING, SUBADULT, WEANLING
from abm.model.rate_arrays import RateArrays, rates_facing, rates_when_rare
from abm.model.scenario.rats import BaitShyness
from abm.model.scenario.root import Scenario
from abm.model.world import Policies, build_movement, has_outside
from abm.studies.common.rare_growth import move_chances, over_fields

ENDS, LASTS = range(2)
BOLD, SHY = range(2)


def obstacles(scenario: Scenario) -> list[str]:
    """Options in force under which lines do not fare on their own, or new ones arrive."""
    rats = scenario.rats
    steered = rats.dispersal and rats.dispersal_preference and len(scenario.landscape) > 1
    in_force = {
        "rats.immigration": rats.immigration,
        "rats.edge": has_outside(scenario),
        "rats.mate_limitation": rats.mate_limitation,
        "rats.saturation_density": rats.saturation_density,
        "rats.dispersal_preference": steered,
    }
    return [name for name, is_on in in_force.items() if is_on]


def has_density_conditions(policies: Policies) -> list[bool]:
    """By strategy."""
    conditional = policies.conditional_months[:, None] >> np.arange(12) & 1
    bounded = np.isfinite(policies.conditions[..., :2]).any(axis=-1)
    by_policy = np.asarray((conditional & bounded).any(axis=1))
    return [bool(by_policy[fields].any()) for fields in policies.policy_of]


def first_month_not_sparse(world: World, monthly: Floats) -> Integers:
    """When a simulated rat first met other rates than those of the process; else the end.

    `monthly` is an outcome's. The result is by replicate and strategy.
    """
    first = np.full(monthly.shape[:2], world.end)
    for month in reversed(range(world.control_start, world.end)):
        females = monthly[:, :, month]
        differs = np.not_equal(rates_facing(world, month, females), rates_when_rare(world, month))
        first[(differs.any(axis=0) & females.any(axis=-1)).any(axis=-1)] = month
    return first


def log_extinction_chance(
    scenario: Scenario, world: World, females: Floats, horizons: Sequence[int]
) -> Floats:
    """The log of the chance that no rat is left, by replicate, strategy and horizon.

    `females` are those present when control starts, by replicate, strategy, field and stage.
    The horizons are months, in rising order.
    """
    trait, chances = scenario.rats.bait_shyness, move_chances(build_movement(scenario))
    # ENDS or LASTS, stage, shyness, horizon, replicate, strategy, field
    lines = np.zeros((2, 4, 2 if trait else 1, len(horizons), *females.shape[:3]))
    lines[LASTS] = 1
    for month in reversed(range(world.control_start, horizons[-1])):
        ahead = lines[:, :, :, np.searchsorted(horizons, month, side="right") :]
        _step_back(ahead, rates_when_rare(world, month), chances, trait)
    ends, lasts = _either(trait.share if trait else 0.0, lines[:, :, -1], lines[:, :, BOLD])
    with np.errstate(divide="ignore"):
        each = np.where(lasts < 0.5, np.log1p(-np.minimum(lasts, 0.5)), np.log(ends))
    present = np.moveaxis(females, -1, 0)[:, None]
    together: Floats = (np.where(present > 0, each, 0.0) * present).sum(axis=0).sum(axis=-1)
    return np.moveaxis(together, 0, -1)


def _step_back(lines: Floats, rates: RateArrays, chances: Any, trait: BaitShyness | None) -> None:
    """From the lines of next month's rats to those of this month's, in place."""
    if chances is not None:
        lines[:, SUBADULT:] = over_fields(chances, lines[:, SUBADULT:])
    daughter, weanling, subadult, adult = np.moveaxis(lines, 1, 0)
    subadult_survival, adult_survival = rates.subadult_survival, rates.adult_survival
    if trait:
        by_chance = _either(trait.share, daughter[:, SHY], daughter[:, BOLD])
        daughter = _either(trait.inheritance, daughter, by_chance[:, None])
        shy_subadult = _either(trait.avoidance, rates.natural_subadult_survival, subadult_survival)
        shy_adult = _either(trait.avoidance, rates.natural_adult_survival, adult_survival)
        subadult_survival = np.array([subadult_survival, shy_subadult])[:, None]
        adult_survival = np.array([adult_survival, shy_adult])[:, None]
    lasting_daughters = rates.litter * daughter[LASTS]  # the mean of a Poisson number
    litter = np.array([np.exp(-lasting_daughters), -np.expm1(-lasting_daughters)])
    young, herself = _only_if(rates.pregnancy, litter), _only_if(adult_survival, adult)
    grown = _only_if(subadult_survival, _either(rates.maturation, adult, subadult))
    lines[:, NESTLING] = _only_if(rates.nestling_survival, weanling)
    lines[:, WEANLING] = _only_if(rates.weanling_survival, subadult)
    lines[:, SUBADULT] = grown
    lines[ENDS, ADULT] = young[ENDS] * herself[ENDS]
    lines[LASTS, ADULT] = young[LASTS] + young[ENDS] * herself[LASTS]


def _either(chance: Floats | float, line: Floats, other: Floats) -> Floats:
    return chance * line + (1 - chance) * other


def _only_if(chance: Floats, line: Floats) -> Floats:
    """The line goes on with `chance`, and otherwise ends here."""
    result = chance * line
    result[ENDS] += 1 - chance
    return result
