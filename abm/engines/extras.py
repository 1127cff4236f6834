"""What the compiled loop needs for dispersal, bait shyness and life histories.

It gets None in place of `Extras` when every option is off, and is then compiled without them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.engines.life_log import LifeLog
from abm.model.compiled import Floats, Integers, Keys
from abm.model.fates import Shyness
from abm.model.movement import Movement, Ways

Flags = NDArray[np.bool_]


class Extras(NamedTuple):
    movement: Movement
    shyness: Shyness
    log: LifeLog
    is_shy: Flags  # beside the warren's keys. Empty without shyness
    newborn_is_shy: Flags  # scratch
    survivors: Floats  # scratch, by stage
    stage_ends: Integers  # likewise
    ways: Ways
    mover_keys: Keys
    mover_is_shy: Flags
    # High half: 4 x field + stage, for the first mover of each. Low half: what picks her side.
    mover_tickets: Keys  # all 0 between months
    next_places: Keys  # 4 x field + stage; where the next arrival goes
