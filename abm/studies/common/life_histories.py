"""One run's log as a row for each rat, and the monthly counts that those rows imply."""

from typing import Any

import numpy as np
import pandas as pd

from abm.batch.store import Arrays
from abm.engines import life_log as log
from abm.engines.records import NEVER
from abm.model.behaviours.record import BIRTH_WORD, birth_month_in
from abm.model.behaviours.rules import rules_of
from abm.model.compiled import Integers, Keys
from abm.model.life_cycle import ADULT, NEWBORN_STAGE, STAGE_NAMES, SUBADULT
from abm.model.scenario.root import Scenario
from abm.studies.common.replicates import field_labels, labels

# By the kind of a rat's first entry.
ORIGINS = ("founder", "immigrant", "from the edge", "born")


def histories(entries: Keys) -> tuple[Arrays, Arrays]:
    """Columns of the rats and of their moves, in an order that does not depend on the engine."""
    entries = entries[np.lexsort((entries[:, log.KEY], entries[:, log.MONTH]))]
    month, field, kind = entries[:, [log.MONTH, log.FIELD, log.KIND]].T.astype(np.int64)
    keys, detail = entries[:, log.KEY], entries[:, log.DETAIL]
    first, born, moved = kind <= log.BORN, kind == log.BORN, kind == log.MOVED
    rows = pd.Index(keys[first])
    rat = rows.get_indexer(pd.Index(keys))

    def noted(event: int, values: Any, otherwise: int) -> Any:
        column = np.full(len(rows), otherwise)
        column[rat[kind == event]] = values[kind == event]
        return column

    rats = {
        "key": keys[first],
        "mother": detail[first],
        "origin": kind[first],
        "field": field[first],
        "first_month": month[first],
        "first_stage": np.where(born, NEWBORN_STAGE, detail)[first].astype(np.int64),
        "maturation_month": noted(log.MATURED, month, NEVER),
        "death_month": noted(log.DIED, month, NEVER),
        "left_month": noted(log.LEFT, month, NEVER),
        "poisoned": noted(log.DIED, detail, 0).astype(bool),
        "daughters": np.bincount(rows.get_indexer(pd.Index(detail[born])), minlength=len(rows)),
    }
    is_last = kind >= log.DIED
    last = np.empty(len(rows), dtype=np.int64)
    last[rat[is_last]] = np.flatnonzero(is_last)
    rats["record"] = entries[last, log.KEY :]
    rats["age"] = month[last] - birth_month_in(rats["record"][:, BIRTH_WORD])
    rats["first_age"] = rats["age"] - (month[last] - rats["first_month"])
    moves = {
        "mover": rat[moved],
        "move_month": month[moved],
        "from_field": field[moved],
        "to_field": detail[moved].astype(np.int64),
    }
    return rats, moves


def last_month(rats: Arrays, end: int) -> Integers:
    """The first month in which each rat is gone; one past the end if she is still there."""
    gone = np.maximum(rats["death_month"], rats["left_month"])
    return np.where(gone == NEVER, end + 1, gone)


def rebuilt_counts(rats: Arrays, moves: Arrays, end: int, fields: int) -> Integers:
    """Females by month, field and stage."""
    first, stage, gone = rats["first_month"], rats["first_stage"], last_month(rats, end)
    matured = np.where(rats["maturation_month"] == NEVER, gone, rats["maturation_month"])
    reached = [first + np.maximum(young - stage, 0) for young in range(SUBADULT + 1)]
    stages = np.array([*reached, np.where(stage == ADULT, first, matured), gone])
    stages = np.minimum(stages, gone)  # she is in a stage from its row's month until the next's
    # A rat counts in her first field for life; each move then shifts the rest of her life.
    everyone, mover = np.arange(len(first)), moves["mover"]
    stays = (
        (everyone, first, rats["field"], 1),
        (mover, moves["move_month"], moves["from_field"], -1),
        (mover, moves["move_month"], moves["to_field"], 1),
    )
    changes = np.zeros((len(STAGE_NAMES), end + 2, fields), dtype=np.int64)
    for who, since, field, sign in stays:
        months = np.maximum(stages[:, who], since)
        for each in range(len(STAGE_NAMES)):
            np.add.at(changes[each], (months[each], field), sign)
            np.add.at(changes[each], (months[each + 1], field), -sign)
    return np.moveaxis(changes.cumsum(axis=1), 0, -1)[:-1]


def lives_table(scenario: Scenario, rats: Arrays) -> pd.DataFrame:
    born, died = rats["origin"] == log.BORN, rats["death_month"] != NEVER
    months = {
        name: pd.arrays.IntegerArray(rats[name], rats[name] == NEVER)
        for name in ("maturation_month", "death_month", "left_month")
    }
    return pd.DataFrame(
        {
            "key": rats["key"],
            "mother": pd.arrays.IntegerArray(rats["mother"], ~born),
            "field": field_labels(scenario, rats["field"]),
            "origin": labels(ORIGINS, rats["origin"]),
            "first_month": rats["first_month"],
            "first_stage": labels(STAGE_NAMES, rats["first_stage"]),
            "birth_month": pd.arrays.IntegerArray(rats["first_month"], ~born),
            **months,
            "died_in_poisoned_month": pd.arrays.BooleanArray(rats["poisoned"], ~died),
            "daughters": rats["daughters"],
            "first_age": rats["first_age"],
            "age": rats["age"],
            **rules_of(scenario).traits_in(rats["record"]),
        }
    )


def moves_table(scenario: Scenario, rats: Arrays, moves: Arrays) -> pd.DataFrame:
    places = {name: field_labels(scenario, moves[name]) for name in ("from_field", "to_field")}
    return pd.DataFrame(
        {"key": rats["key"][moves["mover"]], "month": moves["move_month"], **places}
    )
