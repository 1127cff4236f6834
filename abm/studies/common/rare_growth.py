"""The stochastic growth rate when rare: the matrix model at a density of zero."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from abm.model.chance.draws import draw
from abm.model.compiled import Floats
from abm.model.life_cycle import SUBADULT
from abm.model.months import Timeline
from abm.model.movement import OUTSIDE, Movement
from abm.model.rate_arrays import rates_when_rare
from abm.model.scenario.root import Scenario
from abm.model.world import build_movement, build_world, encode_policies

WARM_UP_MONTHS = 60  # for the stages to forget their starting shares


def move_chances(movement: Movement) -> Any:
    """A sparse matrix of the chance to go from field to field, all sides being alike.

    None if nobody moves. What a row lacks of 1 goes to the outside.
    """
    if not (movement.chance and len(movement.beyond)):
        return None
    from scipy import sparse

    sides = np.diff(movement.first_side)
    origin, inside = np.repeat(np.arange(len(sides)), sides), movement.beyond != OUTSIDE
    places = origin[inside], movement.beyond[inside]
    moving = sparse.csr_array((movement.chance / sides[places[0]], places), (len(sides),) * 2)
    return moving + sparse.diags_array(1 - movement.chance * (sides > 0))


def over_fields(chances: Any, values: Floats) -> Floats:
    """The matrix times `values`, whose last axis is the field."""
    product: Floats = (chances @ values.reshape(-1, values.shape[-1]).T).T.reshape(values.shape)
    return product


def yearly_log_growth(scenario: Scenario, replicates: ArrayLike) -> Floats:
    """By replicate and strategy; minus infinity where no rat at all is left.

    The mean over replicates estimates the Lyapunov exponent.
    """
    own = scenario.timeline
    end = WARM_UP_MONTHS + own.end - own.control_start
    timeline = Timeline(own.calendar_month(own.control_start), WARM_UP_MONTHS, end)
    draws = draw(scenario, replicates, timeline=timeline)
    policies = encode_policies(scenario, scenario.strategies)
    world = build_world(scenario, policies, draws)._replace(control_start=0)  # poison throughout
    chances = move_chances(build_movement(scenario))
    arriving = None if chances is None else chances.T
    females = np.ones((4, len(draws), *policies.policy_of.shape))
    growth = np.zeros(females.shape[1:3])
    for month in range(end):
        rates = rates_when_rare(world, month, is_matrix=True)
        nestlings, weanlings, subadults, adults = females
        survivors = rates.subadult_survival * subadults
        females = np.array(
            [
                rates.litter * adults,
                rates.nestling_survival * nestlings,
                rates.weanling_survival * weanlings + (1 - rates.maturation) * survivors,
                rates.maturation * survivors + rates.adult_survival * adults,
            ]
        )
        if arriving is not None:
            females[SUBADULT:] = over_fields(arriving, females[SUBADULT:])
        total = females.sum(axis=0).sum(axis=-1)
        females /= np.where(total > 0, total, 1)[..., None]
        if month >= WARM_UP_MONTHS:
            with np.errstate(divide="ignore"):
                growth += np.log(total)
    return growth / scenario.time.years
