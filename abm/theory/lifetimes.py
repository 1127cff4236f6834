"""One individual's life, by the stage that she starts in. NaN where she may never die."""

import math
from typing import NamedTuple

import numpy as np

from abm.model.compiled import Floats
from abm.theory.offspring import Law, step_variance, survival_chance
from abm.theory.structure import Flags, LongRun, dominant_eigenvalue, leads_to


class Lifetimes(NamedTuple):
    life_expectancy: Floats
    lifespan_variance: Floats
    lifetime_offspring_mean: Floats
    lifetime_offspring_variance: Floats


class Generations(NamedTuple):
    net_reproductive_rate: float
    generation_time_from_r0: float
    generation_time_age_of_mothers: float
    generation_time_cohort: float


def immortal_stages(survival: Floats) -> Flags:
    """Those from which no individual ever dies."""
    return np.asarray(~leads_to(survival)[survival_chance(survival) < 1].any(axis=0))


def steps_in_stages(survival: Floats) -> tuple[Floats, Flags]:
    """N = (I - U)^-1, and the stages for which it holds: those from which death is certain."""
    mortal = ~leads_to(survival)[immortal_stages(survival)].any(axis=0)
    steps = np.linalg.inv(np.eye(len(survival)) - survival * mortal)
    return np.where(leads_to(survival), steps, 0.0), np.asarray(mortal)


def lifetimes(survival: Floats, fecundity: Floats, law: Law) -> Lifetimes:
    steps, mortal = steps_in_stages(survival)
    expectancy, offspring = steps.sum(axis=0), fecundity.sum(axis=0) @ steps
    # Each step of her life adds the variance of what she can still expect, once it is over.
    by_step = step_variance(survival, 0 * fecundity, Law(), expectancy, expectancy)
    of_offspring = step_variance(survival, fecundity, law, offspring, np.ones(len(survival)))
    found = expectancy, by_step @ steps, offspring, of_offspring @ steps
    return Lifetimes(*(np.where(mortal, each, np.nan) for each in found))


def generations(survival: Floats, fecundity: Floats, run: LongRun) -> Generations:
    steps, mortal = steps_in_stages(survival)
    newborn = fecundity @ run.stable_stage
    renewal = float(run.reproductive_value @ newborn)
    of_mothers = run.growth_rate / renewal if renewal > 0 else math.nan
    if not mortal.all():
        return Generations(math.nan, math.nan, of_mothers, math.nan)
    rate = dominant_eigenvalue(fecundity @ steps)
    from_r0 = math.nan
    if abs(run.growth_rate - 1) < 1e-9:
        from_r0 = of_mothers  # the limit of 0 / 0
    elif rate > 0:
        from_r0 = math.log(rate) / math.log(run.growth_rate)
    to_come = fecundity.sum(axis=0) @ steps
    born = float(to_come @ newborn)
    cohort = float(to_come @ steps @ newborn) / born if born > 0 else math.nan
    return Generations(rate, from_r0, of_mothers, cohort)


def demographic_variance(survival: Floats, fecundity: Floats, law: Law, run: LongRun) -> float:
    value = run.reproductive_value
    return float(step_variance(survival, fecundity, law, value, value) @ run.stable_stage)
