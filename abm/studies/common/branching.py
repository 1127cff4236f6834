"""The rats' branching process. While they are sparse, each female's line fares on its own."""

from collections.abc import Sequence

import numpy as np

from abm.model.compiled import Floats, Integers
from abm.model.environment import World
from abm.model.rate_arrays import rates_facing, rates_when_rare
from abm.model.scenario.root import Scenario
from abm.model.world import Policies, build_movement
from abm.studies.common.rare_growth import SHY, month_matrices, move_chances
from abm.theory.branching import line_chances, log_chance_that_all_end


def has_density_conditions(policies: Policies) -> list[bool]:
    """By strategy."""
    return [bool(counts.any()) for counts in policies.counts_a_year]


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
    trait, moves = scenario.rats.bait_shyness, move_chances(build_movement(scenario))
    lines = line_chances(
        lambda month: month_matrices(rates_when_rare(world, month), moves, trait),
        world.control_start,
        horizons,
        (2 * SHY if trait else SHY, *females.shape[:3]),
    )
    if trait:
        lines = (1 - trait.share) * lines[:, :SHY] + trait.share * lines[:, SHY:]
    together: Floats = log_chance_that_all_end(lines, np.moveaxis(females, -1, 0)[:, None]).sum(-1)
    return np.moveaxis(together, 0, -1)
