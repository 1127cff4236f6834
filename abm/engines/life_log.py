"""A log of what happens to each rat, from which her life history is rebuilt."""

from typing import NamedTuple

import numpy as np

from abm.model.chance.streams import Key
from abm.model.compiled import Integers, Keys, rule

# Kinds of entry. Each is dated by the first state that shows it. Its detail is the stage for the
# first three, the mother's key for BORN, whether poisoned for DIED, and the new field for MOVED.
FOUNDED, IMMIGRATED, CAME_IN, BORN, MATURED, DIED, MOVED, LEFT = range(8)
MONTH, FIELD, KIND, KEY, DETAIL = range(5)


class LifeLog(NamedTuple):
    entries: Keys  # entry, column. Empty when off
    used: Integers  # one number. It counts on when the log is full


def empty_log(room: int) -> LifeLog:
    return LifeLog(np.empty((room, 5), dtype=np.uint64), np.zeros(1, dtype=np.int64))


@rule
def note(log: LifeLog, month: int, field: int, kind: int, key: Key, detail: Key) -> None:
    entry = log.used[0]
    if entry < len(log.entries):
        log.entries[entry, MONTH] = month
        log.entries[entry, FIELD] = field
        log.entries[entry, KIND] = kind
        log.entries[entry, KEY] = key
        log.entries[entry, DETAIL] = detail
    log.used[0] = entry + 1
