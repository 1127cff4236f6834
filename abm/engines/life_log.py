"""A log of what happens to each rat, from which her life history is rebuilt."""

from typing import NamedTuple

import numpy as np

from abm.model.chance.streams import Key
from abm.model.compiled import Integers, Keys, subroutine

# Kinds of entry. Each is dated by the first state that shows it. Its detail is the stage for the
# first three, the mother's key for BORN, whether poisoned for DIED, and the new field for MOVED.
# Every rat's last entry is one of the last three.
FOUNDED, IMMIGRATED, CAME_IN, BORN, MATURED, MOVED, DIED, LEFT, OUTLIVED = range(9)
MONTH, FIELD, KIND, DETAIL, KEY = range(5)  # her record starts with her key


class LifeLog(NamedTuple):
    entries: Keys  # entry, column. Empty when off
    used: Integers  # one number. It counts on when the log is full


def empty_log(room: int, words: int = 1) -> LifeLog:
    return LifeLog(np.empty((room, KEY + words), dtype=np.uint64), np.zeros(1, dtype=np.int64))


@subroutine
def note(
    log: LifeLog, month: int, field: int, kind: int, records: Keys, rat: int, detail: Key
) -> None:
    """`records` are by word and rat."""
    entry = log.used[0]
    if entry < len(log.entries):
        log.entries[entry, MONTH] = month
        log.entries[entry, FIELD] = field
        log.entries[entry, KIND] = kind
        log.entries[entry, DETAIL] = detail
        for word in range(log.entries.shape[1] - KEY):
            log.entries[entry, KEY + word] = records[word, rat]
    log.used[0] = entry + 1
