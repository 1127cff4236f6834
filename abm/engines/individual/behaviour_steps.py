"""What a compiled behaviour does with the rats on the bench.

These are templates. `behaviour_compiler` copies them for each set of behaviours, and fills in the
names that are left open here.
"""

from typing import Any

import numpy as np

from abm.engines.individual import bench
from abm.engines.individual.bench import Task
from abm.engines.individual.rat_types import put
from abm.model import fates
from abm.model.behaviours.record import BIRTH_OFFSET
from abm.model.compiled import Floats, Keys
from abm.model.life_cycle import BREEDING_STAGE, LIFE_CYCLE, Row, live_month

new_rat: Any = None
read_record: Any = None
write_record: Any = None
as_stage: Any = None
MOTHERS: Any = None  # the first row of their records
# Every behaviour's hook in turn.
at_start: Any = None
at_birth: Any = None
litter: Any = None
survival: Any = None
maturation: Any = None
after_month: Any = None


class BadValueError(Exception):
    """A hook returned a value out of range. The bench says which."""


def work(task: Task, rows: Keys, parameters: Floats) -> None:
    rat, mother = new_rat(parameters), new_rat(parameters)
    rat.rows, rat.month, rat.usual_survival = rows, task.month, task.survival
    rat.field = mother.field = task.field
    rat.stage, mother.stage = as_stage(task.stage), as_stage(BREEDING_STAGE)
    rat.month_salt = fates.month_salt(task.month_number)
    now = task.month_number + BIRTH_OFFSET
    if task.kind == bench.LIVE:
        # Two copies of one loop, so that the compiler can drop from each what it does not need.
        row = LIFE_CYCLE[task.stage]
        if row.breeds:
            rat.live(task.rats, LIFE_CYCLE[BREEDING_STAGE], now)
        else:
            rat.live(task.rats, row, now)
    elif task.kind == bench.BE_BORN:
        for place in range(task.rats):
            read_record(mother, rows, MOTHERS, rows[bench.MOTHER, np.uint64(place)])
            read_record(rat, rows, bench.RECORDS, place)
            rat.age, mother.age = 0, now - mother._birth
            at_birth(rat, mother)
            write_record(rat, rows, bench.RECORDS, place)
    else:
        for place in range(task.rats):
            read_record(rat, rows, bench.RECORDS, place)
            rat.age = now - rat._birth
            at_start(rat, 0.0)
            write_record(rat, rows, bench.RECORDS, place)


def live(rat: Any, count: int, row: Row, now: int) -> None:
    """Raising at once on a bad value would keep the loop from being vectorised."""
    faults = np.uint64(0)
    for place in range(count):
        read_record(rat, rat.rows, bench.RECORDS, place)
        rat.place, rat.age, rat.maturation = place, now - rat._birth, 0.0
        rat.fault, rat.bad_value = 0, 0.0
        rat.draw = fates.monthly_draw(rat._key, rat.month_salt)
        put(rat.rows, bench.NEXT_STAGE, place, live_month(rat, row))
        put(rat.rows, bench.MATURATION, place, rat.maturation)
        put(rat.rows, bench.FAULT, place, rat.fault)
        put(rat.rows, bench.BAD_VALUE, place, rat.bad_value)
        write_record(rat, rat.rows, bench.RECORDS, place)
        faults |= rat.fault
    if faults:
        raise BadValueError


def _give_birth(rat: Any) -> None:
    """The engine makes her daughters from these, once the block has had its month."""
    put(rat.rows, bench.LITTER, rat.place, litter(rat, rat.month.natural_litter))
    write_record(rat, rat.rows, MOTHERS, rat.place)


def survives(rat: Any) -> Any:
    chance = survival(rat, rat.usual_survival)
    put(rat.rows, bench.SURVIVAL, rat.place, chance)
    return fates.survival_lot(rat.draw) <= chance


def matures(rat: Any) -> Any:
    rat.maturation = maturation(rat, rat.month.natural_maturation)
    return fates.matures(rat.draw, fates.threshold(rat.maturation))


def _after_month(rat: Any) -> None:
    after_month(rat, 0.0)


METHODS = (live, _give_birth, survives, matures, _after_month)
