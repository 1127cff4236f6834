"""What the compiled loop needs for dispersal, behaviours and life histories.

It gets None in place of `Extras` when every option is off, and is then compiled without them.
"""

from typing import NamedTuple

from abm.engines.individual.bench import Bench
from abm.engines.life_log import LifeLog
from abm.model.compiled import Keys
from abm.model.movement import Movement, Ways


class Extras(NamedTuple):
    movement: Movement
    bench: Bench
    log: LifeLog
    ways: Ways
    mover_records: Keys  # word, mover
    # High half: 4 x field + stage, for the first mover of each. Low half: what picks her side.
    mover_tickets: Keys  # all 0 between months
    next_places: Keys  # 4 x field + stage; where the next arrival goes
