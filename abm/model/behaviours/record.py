"""The words of a rat's record that every set of behaviours has."""

from typing import Any

import numpy as np

from abm.model.compiled import rule

KEY_WORD, BIRTH_WORD = range(2)
BIRTH_BITS = 32  # the low half of its word; `bool` traits take the high half
BIRTH_OFFSET = 1 << 20  # founders were born before month 0
MAX_TRAITS = 32


@rule
def birth_month_in(word: Any) -> Any:
    return np.int64(word & np.uint64((1 << BIRTH_BITS) - 1)) - BIRTH_OFFSET
