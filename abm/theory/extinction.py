"""The branching process of matrices that are given whole: by a horizon, and ever."""

from collections.abc import Sequence

import numpy as np

from abm.model.compiled import Floats, Integers
from abm.theory.branching import ENDS, LASTS, line_chances, step_back
from abm.theory.environments import Steps
from abm.theory.offspring import Law, survival_chance
from abm.theory.structure import leads_to, loop_growth


def lines_by_horizon(steps: Steps, sequences: Integers, horizons: Sequence[int]) -> Floats:
    """By ENDS or LASTS, stage, horizon and sequence of environments."""
    shape = (len(steps.rows[0]), len(sequences))
    if (sequences != sequences[0, 0]).any():
        return line_chances(lambda time: steps(sequences[:, time]), 0, horizons, shape)
    # While nothing changes, each horizon is one step back from the last.
    step, lines = steps(sequences[0, 0]), [np.array([np.zeros(shape[0]), np.ones(shape[0])])]
    for _ in range(horizons[-1]):
        lines.append(step_back(lines[-1], step))
    return np.stack([lines[each] for each in horizons], axis=-1)[..., None].repeat(shape[1], -1)


def lines_ever(survival: Floats, fecundity: Floats, law: Law) -> Floats:
    """By ENDS or LASTS and stage, in one environment without end.

    Stepping back takes too long when the growth rate is near 1, so Newton's method does it. From
    "every line lasts" it falls to the right root, once the lines whose fate is certain are set.
    """
    count, matrix = len(survival), survival + fecundity
    step = Steps(survival[None], fecundity[None], law)(0)
    lines, is_safe = np.array([np.zeros(count), np.ones(count)]), np.ones(count, dtype=np.bool_)
    while ((lines := step_back(lines, step))[ENDS] > 0)[is_safe].any():
        is_safe &= lines[ENDS] == 0  # in the end, the stages whose lines cannot end
    may_last = leads_to(matrix)[is_safe | (loop_growth(matrix) > 1 + 1e-12)].any(axis=0)
    lasts, open_ = np.where(may_last, 1.0, 0.0), np.flatnonzero(may_last & ~is_safe)
    for _ in range(100):
        change = step_back(np.array([1 - lasts, lasts]), step)[LASTS] - lasts
        slopes = _slopes(survival, fecundity, law, lasts)[np.ix_(open_, open_)]
        move = np.linalg.lstsq(np.eye(len(open_)) - slopes, change[open_])[0]
        lasts[open_] = np.clip(lasts[open_] + move, 0, 1)
        if (np.abs(move) <= 1e-14 * lasts[open_]).all():
            break
    lines = np.array([1 - lasts, lasts])
    for _ in range(count):  # gives a tiny chance of ending its digits back
        before, lines = lines, step_back(lines, step)
        if np.allclose(lines, before, rtol=1e-12, atol=0):
            break
    return lines


def _slopes(survival: Floats, fecundity: Floats, law: Law, lasts: Floats) -> Floats:
    """How the chance that a stage's line lasts (row) follows that of each a step later."""
    breeds = law.breeding_chance(survival)
    none, _ = law.none_and_some(lasts @ fecundity / breeds)
    could_breed = survival_chance(survival) if law.breeders == "survivors" else 1.0
    needs_young = could_breed - lasts @ survival
    return np.asarray(none * survival + needs_young * none**law.clumping * fecundity / breeds).T
