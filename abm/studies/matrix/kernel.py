"""Whole individuals as counts, and the matrix beside them. Time grows with the cells not zero."""

import math
from typing import NamedTuple

import numpy as np

from abm.model.chance.samplers import binomial, gamma, poisson
from abm.model.chance.streams import Key, derive
from abm.model.compiled import Floats, Integers, Keys, kernel, rule
from abm.theory.offspring import Law, survival_chance

MOST_COUNTED = 1e15  # a float holds every whole number up to here, with room to add
NO_CROWDING, RICKER, BEVERTON_HOLT = range(3)
# The parts of a step's key. Stored results depend on these numbers.
_SURVIVES, _MOVES, _LITTERS, _BORN, _BORN_INTO = range(5)


class Columns(NamedTuple):
    """A matrix in each environment, by the cells that are not zero in all."""

    first: Integers  # each stage's first cell, and one past the last
    to: Integers  # cell
    value: Floats  # environment, cell
    of_rest: Floats  # likewise: its share of itself and the later cells of its column
    total: Floats  # environment, stage


class Rules(NamedTuple):
    survival: Columns
    fecundity: Columns
    survivors_breed: bool
    at_most_one: bool
    dispersion: float  # 0 unless the young are negative binomial


class Crowd(NamedTuple):
    kind: int
    weights: Floats  # by stage: 1 / K if it counts, else 0
    thins_survival: bool
    thins_fecundity: bool


def rules_of(survival: Floats, fecundity: Floats, law: Law) -> Rules:
    return Rules(
        _columns(survival, survival_chance(survival)),
        _columns(fecundity, fecundity.sum(axis=1)),
        law.breeders == "survivors",
        law.offspring == "bernoulli",
        float(law.dispersion) if law.offspring == "negative_binomial" else 0.0,
    )


def _columns(matrices: Floats, totals: Floats) -> Columns:
    origin, to = np.nonzero(matrices.any(axis=0).T)
    value, rest = matrices[:, to, origin], matrices[:, ::-1].cumsum(axis=1)[:, ::-1][:, to, origin]
    of_rest = np.divide(value, rest, out=np.zeros_like(value), where=rest > 0)
    first = np.searchsorted(origin, np.arange(matrices.shape[1] + 1))
    return Columns._make(map(np.ascontiguousarray, (first, to, value, of_rest, totals)))


@rule
def thinning(kind: int, pressure: float) -> float:
    """What crowding multiplies rates by, at a `pressure` of N / K."""
    if kind == RICKER:
        return math.exp(-pressure)
    return 1 / (1 + pressure)


@rule
def _thinned(crowd: Crowd, counts: Floats) -> tuple[float, float]:
    """The factors of survival and of fecundity."""
    if crowd.kind == NO_CROWDING:
        return 1.0, 1.0
    pressure = 0.0
    for stage in range(len(counts)):
        pressure += crowd.weights[stage] * counts[stage]
    factor = thinning(crowd.kind, pressure)
    return factor if crowd.thins_survival else 1.0, factor if crowd.thins_fecundity else 1.0


@rule
def _some_of(key: Key, count: float, chance: float) -> float:
    """Past what can be counted, chance is too slight to matter, and the mean stands for a draw."""
    if chance >= 1:
        return count
    return binomial(key, count, chance) if count <= MOST_COUNTED else count * chance


@rule
def _share_out(
    count: float, matrix: Columns, environment: int, stage: int, key: Key, later: Floats
) -> None:
    """Split individuals among the stages of a column, as one multinomial draw."""
    for cell in range(matrix.first[stage], matrix.first[stage + 1]):
        if count == 0:
            break
        to = matrix.to[cell]
        taken = _some_of(derive(key, to), count, matrix.of_rest[environment, cell])
        later[to] += taken
        count -= taken


@rule
def _live_step(
    rules: Rules, crowd: Crowd, environment: int, key: Key, now: Floats, later: Floats, due: Floats
) -> None:
    """From the counts `now` to those `later`. `due` gathers the mean births into each stage."""
    fecundity = rules.fecundity
    survival_factor, fecundity_factor = _thinned(crowd, now)
    for stage in range(len(now)):
        if now[stage] == 0:
            continue
        own = derive(key, stage)
        chance = survival_factor * rules.survival.total[environment, stage]
        survivors = _some_of(derive(own, _SURVIVES), now[stage], chance)
        _share_out(survivors, rules.survival, environment, stage, derive(own, _MOVES), later)
        parents = survivors if rules.survivors_breed else now[stage]
        if parents == 0 or fecundity.total[environment, stage] == 0:
            continue
        scale = fecundity_factor / chance if rules.survivors_breed else fecundity_factor
        if rules.at_most_one:
            litter = scale * fecundity.total[environment, stage]
            born = _some_of(derive(own, _LITTERS), parents, litter)
            _share_out(born, fecundity, environment, stage, derive(own, _BORN_INTO), later)
            continue
        if rules.dispersion > 0 and parents <= MOST_COUNTED:  # a Poisson of a gamma mean
            parents = gamma(derive(own, _LITTERS), parents * rules.dispersion) / rules.dispersion
        for cell in range(fecundity.first[stage], fecundity.first[stage + 1]):
            due[fecundity.to[cell]] += scale * parents * fecundity.value[environment, cell]
    for stage in range(len(now)):
        if due[stage] > MOST_COUNTED:
            later[stage] += due[stage]
        elif due[stage] > 0:
            later[stage] += poisson(derive(derive(key, stage), _BORN), due[stage])
        due[stage] = 0


@kernel
def live(
    rules: Rules,
    crowd: Crowd,
    sequences: Integers,
    keys: Keys,
    first_step: int,
    counts: Floats,
    due: Floats,
) -> None:
    """Fill `counts`, by replicate, step and stage. They, and `due`, are zero but for step 0."""
    for run in range(len(keys)):
        for step in range(sequences.shape[1]):
            key, path = derive(keys[run], first_step + step), counts[run]
            _live_step(rules, crowd, sequences[run, step], key, path[step], path[step + 1], due)


@kernel
def project(rules: Rules, crowd: Crowd, sequences: Integers, counts: Floats) -> None:
    """Fill `counts` likewise, with the real numbers of the matrix model."""
    for run in range(len(sequences)):
        for step in range(sequences.shape[1]):
            now, later, environment = counts[run, step], counts[run, step + 1], sequences[run, step]
            survival_factor, fecundity_factor = _thinned(crowd, now)
            _add_product(rules.survival, environment, survival_factor, now, later)
            _add_product(rules.fecundity, environment, fecundity_factor, now, later)


@rule
def _add_product(
    matrix: Columns, environment: int, factor: float, now: Floats, later: Floats
) -> None:
    for stage in range(len(now)):
        for cell in range(matrix.first[stage], matrix.first[stage + 1]):
            later[matrix.to[cell]] += factor * matrix.value[environment, cell] * now[stage]
