"""The chance of extinction without sampling: a branching process in a varying environment.

Each individual's line fares on its own. Working back from a horizon, the generating function gives
the chance that it has ended by then. The chance that it lasts is carried beside it, and neither is
found by subtracting the other from 1, so both keep their digits however small they are.
"""

from collections.abc import Callable, Sequence

import numpy as np

from abm.model.compiled import Floats
from abm.theory.growth import Step, over_places
from abm.theory.offspring import ROUNDING

ENDS, LASTS = range(2)


def line_chances(
    step_at: Callable[[int], Step], start: int, horizons: Sequence[int], shape: Sequence[int]
) -> Floats:
    """By ENDS or LASTS, stage, horizon (rising), and the other axes of the counts' `shape`."""
    lines = np.zeros((2, shape[0], len(horizons), *shape[1:]))
    lines[LASTS] = 1
    for time in reversed(range(start, horizons[-1])):
        ahead = lines[:, :, np.searchsorted(horizons, time, side="right") :]
        ahead[:] = step_back(ahead, step_at(time))
    return lines


def step_back(lines: Floats, step: Step) -> Floats:
    """From the lines of next step's individuals, which it overwrites, to those of this step's."""
    for stage in step.moving:
        lines[:, stage] = over_places(step.moves, lines[:, stage])
    now = np.zeros_like(lines)
    for stage, (fates, litter) in enumerate(zip(step.survival, step.litters, strict=True)):
        survives = sum(fates.values())
        dies = np.where(survives > 1 - ROUNDING, 0.0, 1 - survives)
        for to, chance in fates.items():
            now[:, stage] += chance * lines[:, to]
        if litter:
            lasting = sum(young * lines[LASTS, to] for to, young in litter.items())
            none, some = step.law.none_and_some(np.asarray(lasting))
            none, some = 1 - step.pregnancy + step.pregnancy * none, step.pregnancy * some
            now[:, stage] *= none
            if step.law.breeders == "survivors":
                now[LASTS, stage] += survives * some
            else:
                now[LASTS, stage] += some
                dies = dies * none
        now[ENDS, stage] += dies
    return now


def log_chance_that_all_end(lines: Floats, founders: Floats) -> Floats:
    """Summed over the stages, which are the first axis of `founders`."""
    ends, lasts = lines
    with np.errstate(divide="ignore"):
        each = np.where(lasts < 0.5, np.log1p(-np.minimum(lasts, 0.5)), np.log(ends))
    return np.asarray((np.where(founders > 0, each, 0.0) * founders).sum(axis=0))
