"""The rats' month as matrices, and their stochastic growth rate at a density of zero."""

from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from abm.model.chance.draws import draw
from abm.model.compiled import Floats
from abm.model.life_cycle import LIFE_CYCLE, MOVING_STAGES, NEWBORN_STAGE, survival_of
from abm.model.months import Timeline
from abm.model.movement import OUTSIDE, Movement
from abm.model.rate_arrays import RateArrays, rates_when_rare
from abm.model.scenario.rats import BaitShyness
from abm.model.scenario.root import Scenario
from abm.model.world import build_movement, build_world, encode_policies
from abm.theory.growth import Step, log_growth

WARM_UP_MONTHS = 60  # for the stages to forget their starting shares
SHY = len(LIFE_CYCLE)  # in a matrix, the stages of shy rats follow those of the bold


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


def month_matrices(rates: RateArrays, moves: Any = None, trait: BaitShyness | None = None) -> Step:
    """The life cycle at these rates."""
    kinds, survival, litters = [0, SHY] if trait else [0], [], []
    unpoisoned = rates._replace(
        subadult_survival=rates.natural_subadult_survival,
        adult_survival=rates.natural_adult_survival,
    )
    for kind in kinds:
        young = {NEWBORN_STAGE: rates.litter}
        if trait:
            shy = (1 - trait.inheritance) * trait.share + (trait.inheritance if kind else 0)
            young = {NEWBORN_STAGE: rates.litter * (1 - shy)}
            young[SHY + NEWBORN_STAGE] = rates.litter * shy
        for stage, row in enumerate(LIFE_CYCLE):
            lives = survival_of(rates, stage)
            if trait and kind == SHY:
                lives = lives + trait.avoidance * (survival_of(unpoisoned, stage) - lives)
            fates = {kind + row.next_stage: lives}
            if row.must_mature:
                fates[kind + row.next_stage] = lives * rates.maturation
                fates[kind + stage] = lives * (1 - rates.maturation)
            survival.append(fates)
            litters.append(young if row.breeds else {})
    moving = [kind + stage for kind in kinds for stage in MOVING_STAGES if moves is not None]
    return Step(survival, litters, rates.pregnancy, moving, moves)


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
    moves = move_chances(build_movement(scenario))
    months = (month_matrices(rates_when_rare(world, month, True), moves) for month in range(end))
    monthly = log_growth(months, np.ones((len(LIFE_CYCLE), len(draws), *policies.policy_of.shape)))
    return np.asarray(sum(islice(monthly, WARM_UP_MONTHS, None)) / scenario.time.years)
