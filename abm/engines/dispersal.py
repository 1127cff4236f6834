"""Dispersal of densities and counts; `movers` has single rats. The rules: `model.movement`."""

import numpy as np

from abm.model.chance.samplers import binomial, poisson
from abm.model.chance.streams import COHORT_MOVE, Key, derive, field_month_key
from abm.model.compiled import Floats, rule
from abm.model.environment import World, density_of
from abm.model.life_cycle import MOVING_STAGES
from abm.model.movement import (
    OUTSIDE,
    Movement,
    Ways,
    attraction,
    incomers_key,
    incoming_share,
    share_sides,
)

_YOUNGER, _OLDER = MOVING_STAGES  # so that a field's sides are walked once for both


@rule
def weigh_sides(
    world: World,
    movement: Movement,
    replicate: int,
    month: int,
    counts: Floats,
    is_matrix: bool,
    ways: Ways,
) -> None:
    """Weigh each side by the density beyond it, after the month's births and deaths."""
    if movement.preference == 0:
        return
    for field in range(len(counts)):
        density = density_of(world, counts[field], 1.0 if is_matrix else world.area_ha[field])
        ways.attractions[field] = attraction(movement, density)
    if len(movement.outside):
        density = density_of(world, movement.outside[replicate, month + 1], 1.0)
        ways.attractions[OUTSIDE] = attraction(movement, density)
    if not is_matrix:
        for field in range(len(counts)):
            share_sides(movement, field, ways)


@rule
def expected_incomers(
    movement: Movement, attractions: Floats, replicate: int, month: int, field: int, stage: int
) -> float:
    """Per ha."""
    if len(movement.outside) == 0:
        return 0.0
    outside = movement.outside[replicate, month + 1, stage]
    return float(outside * incoming_share(movement, field, attractions))


@rule
def incomer_count(rats_key: Key, field: int, month: int, stage: int, mean: float) -> float:
    return (
        poisson(derive(incomers_key(rats_key, field, month, stage), 0), mean) if mean > 0 else 0.0
    )


@rule
def disperse_counts(
    world: World,
    movement: Movement,
    replicate: int,
    month: int,
    counts: Floats,
    is_matrix: bool,
    ways: Ways,
) -> float:
    """Move parts of densities, or whole rats by binomial draws. Returns how many rats left."""
    if is_matrix:
        _spread_densities(world, movement, replicate, month, counts, ways)
        return 0.0
    return _move_cohorts(world, movement, replicate, month, counts, ways)


@rule
def _spread_densities(
    world: World, movement: Movement, replicate: int, month: int, per_ha: Floats, ways: Ways
) -> None:
    """Each field offers its leavers, so many for a unit of attraction; each then takes its due."""
    attractions, offered, first_side = ways.attractions, ways.moving, movement.first_side
    for field in range(len(per_ha)):
        first, stop = first_side[field], first_side[field + 1]
        if first == stop:
            continue
        pull = float(stop - first)
        if movement.preference:
            pull = 0.0
            for side in range(first, stop):
                pull += attractions[movement.beyond[side]]
        scale = world.area_ha[field] / pull
        for stage in MOVING_STAGES:
            left = per_ha[field, stage] * movement.chance
            per_ha[field, stage] -= left
            offered[field, stage] = left * scale
    for field in range(len(per_ha)):
        younger = older = 0.0
        for side in range(np.uint64(first_side[field]), np.uint64(first_side[field + 1])):
            younger += offered[movement.beyond[side], _YOUNGER]
            older += offered[movement.beyond[side], _OLDER]
        scale = attractions[field] / world.area_ha[field]
        per_ha[field, _YOUNGER] += younger * scale
        per_ha[field, _OLDER] += older * scale
    if len(movement.outside) == 0:
        return
    for field in range(len(per_ha)):
        share = incoming_share(movement, field, attractions)
        for stage in MOVING_STAGES:
            per_ha[field, stage] += movement.outside[replicate, month + 1, stage] * share


@rule
def _move_cohorts(
    world: World, movement: Movement, replicate: int, month: int, counts: Floats, ways: Ways
) -> float:
    rats_key, leavers = world.rat_keys[replicate], 0.0
    attractions, shares, arrivals = ways.attractions, ways.shares, ways.moving
    for field in range(len(counts)):
        for stage in MOVING_STAGES:
            arrivals[field, stage] = 0.0
    for field in range(len(counts)):
        first, stop = movement.first_side[field], movement.first_side[field + 1]
        for stage in MOVING_STAGES:
            per_ha = expected_incomers(movement, attractions, replicate, month, field, stage)
            mean = per_ha * world.area_ha[field]
            arrivals[field, stage] += incomer_count(rats_key, field, month, stage, mean)
            if first == stop:
                continue
            key = derive(field_month_key(rats_key, COHORT_MOVE, field, month), stage)
            left = binomial(derive(key, 0), counts[field, stage], movement.chance)
            counts[field, stage] -= left
            leavers += left
            taken = 0.0
            for side in range(first, stop):
                chance = (shares[side] - taken) / (1 - taken) if taken < 1 else 0.0
                moved = binomial(derive(key, 1 + side - first), left, chance)
                left -= moved
                taken = shares[side]
                if movement.beyond[side] != OUTSIDE:
                    arrivals[movement.beyond[side], stage] += moved
    for field in range(len(counts)):
        for stage in MOVING_STAGES:
            counts[field, stage] += arrivals[field, stage]
    return leavers


@rule
def able_to_move(movement: Movement, counts: Floats) -> float:
    """Subadults and adults in fields that have a way out."""
    total = 0.0
    for field in range(len(counts)):
        if movement.first_side[field] < movement.first_side[field + 1]:
            for stage in MOVING_STAGES:
                total += counts[field, stage]
    return total
