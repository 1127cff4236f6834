"""Virtual trapping: our own rats, caught on the dates of real sessions."""

import numpy as np
import pandas as pd

from abm.batch.store import Arrays
from abm.engines.records import NEVER
from abm.model.chance import streams
from abm.model.chance.streams import derive, pick, uniform
from abm.model.compiled import Floats
from abm.model.life_cycle import ADULT, SUBADULT
from abm.studies.common.life_histories import last_month

_DAY, _GRID, _CAUGHT, _KEPT = range(4)  # what a rat's draws are for


@np.errstate(over="ignore")
def trap(
    rats: Arrays, sessions: pd.DataFrame, times: Floats, nightly: Floats, most: int | None = None
) -> pd.DataFrame:
    """Rows of `animal`, `session` and `adult`, in that order, for at `most` so many animals.

    `rats` are the columns of `histories`, `times` are the sessions' in the model's months, and
    `nightly` is the chance of capture of a subadult and of an adult. A rat lives on one grid. Her
    month turns on a day of her own, so the population changes evenly between the model's states.
    """
    keys = derive(rats["key"], streams.VIRTUAL_TRAPS)
    lead = uniform(derive(keys, _DAY))
    weaned = rats["first_month"] + np.maximum(SUBADULT - rats["first_stage"], 0)
    gone = last_month(rats, int(times.max()) + 2)
    matured = np.where(rats["maturation_month"] == NEVER, gone, rats["maturation_month"])
    matured = np.where(rats["first_stage"] == ADULT, weaned, matured)

    # Each grid has a stretch of one axis, so that one search finds every rat's sessions.
    grids, names = pd.factorize(sessions["grid"])
    stretch = float(max(times.max(), gone.max(initial=0)) + 4)
    axis, offset = times + stretch * grids, stretch * pick(derive(keys, _GRID), len(names)) - lead
    first = np.searchsorted(axis, weaned + offset)
    count = np.maximum(np.searchsorted(axis, gone + offset) - first, 0)
    animal = np.repeat(np.arange(len(keys)), count)
    session = np.arange(len(animal)) - np.repeat(np.cumsum(count) - count - first, count)

    is_adult = times[session] >= (matured - lead)[animal]
    nights = sessions["nights"].where(sessions["individuals"].notna(), 0).to_numpy()
    missed = (1 - nightly[is_adult.astype(int)]) ** nights[session]
    is_caught = uniform(derive(derive(keys, _CAUGHT)[animal], session)) > missed
    caught = np.unique(animal[is_caught])
    kept = caught[np.argsort(derive(keys[caught], _KEPT))[:most]]
    rows = is_caught & np.isin(animal, kept)
    return pd.DataFrame({"animal": animal[rows], "session": session[rows], "adult": is_adult[rows]})
