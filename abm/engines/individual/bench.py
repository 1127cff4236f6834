"""The bench: a block of rats, copied out for a compiled behaviour to work on.

A behaviour is compiled apart from the month loop, and is given nothing but the bench. So editing
it compiles little, and it cannot reach the engine's own state.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import typeof, types
from numba.core import cgutils
from numba.extending import intrinsic

from abm.model.behaviours.ages import Staying
from abm.model.behaviours.base import Month
from abm.model.compiled import Floats, Integers, Keys

BLOCK = 504  # rats. Rows of 4,096 bytes would compete for the same places in the cache
# The rows. The rats' records follow these, a word to a row, and then their mothers' records.
NEXT_STAGE, SURVIVAL, MATURATION, LITTER, MOTHER, FAULT, BAD_VALUE, RECORDS = range(8)
LIVE, BE_BORN, ARRIVE = range(3)  # what the rats on the bench are to do
AGE, FLAG, WHOLE, REAL = range(4)  # kinds of what is recorded


class Task(NamedTuple):
    kind: int
    rats: int
    stage: int
    field: int
    month_number: int
    month: Month
    survival: float  # before any behaviour


class Bench(NamedTuple):
    behaviour: int  # the address of its machine code; 0 for plain rats
    parameters: Floats
    rows: Keys  # row, rat
    chances: Floats  # the same memory, for the rows that hold chances and means
    blank: Keys  # the record of a rat with no key, born in month 0, with the default traits
    staying: Staying
    recorded: Integers  # age and each trait; its kind, word and bit
    ends: Integers  # scratch; stage
    survivors: Floats  # scratch; stage
    expected: Floats  # scratch for the tally; rate, (mean, variance)


NO_MONTH = Month(0, 0, 0.0, 0.0, False, 0.0, 0.0, 0.0)
ARGUMENTS = (
    typeof(Task(0, 0, 0, 0, 0, NO_MONTH, 0.0)),
    typeof(np.empty((1, 1), dtype=np.uint64)),
    typeof(np.empty(1)),
)


def _calling(_: Any, address: Any, task: Any, rows: Any, parameters: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convention = context.call_conv
        kind = convention.get_function_type(types.none, ARGUMENTS)
        function = builder.inttoptr(arguments[0], kind.as_pointer())
        status, _ = convention.call_function(
            builder, function, types.none, ARGUMENTS, arguments[1:]
        )
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.void(types.int64, *ARGUMENTS), emit


# `call_behaviour(address, task, rows, parameters)`. An exception that it raises is passed on.
call_behaviour: Any = intrinsic(_calling)
