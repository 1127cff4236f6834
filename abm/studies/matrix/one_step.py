"""The one-step check: given each step's counts, is the next what the matrix expects?

It is made from the counts and the matrices alone, so it shares no code with the draws.
"""

import numpy as np
import pandas as pd

from abm.model.compiled import Floats, Integers
from abm.stats.z_tests import LEAST_VARIANCE, z_tests
from abm.studies.matrix import kernel
from abm.studies.matrix.model import StageModel
from abm.theory.offspring import Law, survival_chance

_SUMS = ["observed", "expected", "variance", "clumps"]


def one_step_sums(model: StageModel, sequences: Integers, counts: Floats) -> Floats:
    """By environment, stage reached, and `_SUMS`."""
    sums = np.zeros((len(model.environments), len(model.stages), len(_SUMS)))
    before, after = counts[:, :-1], counts[:, 1:]
    if model.function:
        for run, step in np.argwhere(before.any(axis=-1)):
            now, environment = before[run, step], sequences[run, step]
            pair = model.pair(now, step, environment)
            sums[environment] += _sums(*pair, model.law, now[None], after[run, step][None])
        return sums
    crowd = model.dense_crowd
    for environment in np.unique(sequences):
        now, later = before[sequences == environment], after[sequences == environment]
        pressure = (now @ crowd.weights)[:, None]
        factor = np.exp(-pressure) if crowd.kind == kernel.RICKER else 1 / (1 + pressure)
        thinned = (factor if thins else 1.0 for thins in crowd[2:])
        pair = model.survival[environment], model.fecundity[environment]
        sums[environment] = _sums(*pair, model.law, now, later, *thinned)
    return sums


def _sums(
    survival: Floats,
    fecundity: Floats,
    law: Law,
    now: Floats,
    later: Floats,
    of_survival: Floats | float = 1.0,
    of_fecundity: Floats | float = 1.0,
) -> Floats:
    """The last two are the factors of crowding in each of the steps."""
    breeds = law.breeding_chance(survival)
    of_breeding = np.maximum(of_survival, 1e-100) if law.breeders == "survivors" else 1.0

    def parents(factor: Floats | float) -> Floats:
        return np.asarray((now * factor).sum(axis=0))

    expected = survival @ parents(of_survival) + fecundity @ parents(of_fecundity)
    both, young = of_survival * of_fecundity, of_fecundity**2
    with_mother = 2 * survival * fecundity @ (parents(both / of_breeding) / breeds - parents(both))
    siblings = law.clumping * parents(young / of_breeding) / breeds - parents(young)
    variance = expected - survival**2 @ parents(of_survival**2) + with_mother
    variance += fecundity**2 @ siblings
    variance[variance < 1e-10 * expected] = 0
    # Young that come together make a sum skewed for longer.
    is_staked = (survival_chance(survival) < 1) & (law.breeders == "survivors")
    clump = 1 + (fecundity / breeds * (max(law.clumping - 1, 0) + is_staked)).max(axis=1)
    return np.column_stack([later.sum(axis=0), expected, variance, clump**2 * variance])


def one_step_table(model: StageModel, sums: Floats) -> pd.DataFrame:
    places = pd.MultiIndex.from_product([model.environments, model.stages])
    table = pd.DataFrame(sums.reshape(-1, len(_SUMS)), places, _SUMS)
    table = table[(table["observed"] > 0) | (table["expected"] > 0)]
    table = table.reset_index(names=["environment", "stage"])
    is_off = (table["observed"] - table["expected"]).abs() > 1e-6 * table["expected"]
    least = LEAST_VARIANCE * (table.pop("clumps") / table["variance"]).fillna(1)
    return z_tests(table, least.to_numpy(), (is_off & (table["variance"] == 0)).to_numpy())
