"""Random numbers as pure functions of what they are for.

The rules also take arrays of keys. Python callers that pass single keys should wrap them in
`np.errstate(over="ignore")`: the arithmetic wraps around on purpose.
"""

from typing import Any, TypeAlias

import numpy as np

from abm.model.compiled import Keys, rule

Key: TypeAlias = Any  # np.uint64, or an array of them

GOLDEN = np.uint64(0x9E3779B97F4A7C15)

# Every purpose of a draw. Stored results depend on these numbers: add to them, never renumber.
RAIN, RAIN_YEAR, RATS, FOUNDER, IMMIGRANT, ARRIVALS, MONTH, COHORT = range(1, 9)
PREGNANCY, SHYNESS, INHERITANCE, MOVE, COHORT_MOVE, INCOMER = range(9, 15)
TRAPS, RATES, MONTHLY_RATES, AGE, BEHAVIOUR = range(15, 20)
FITTED_VALUES, MONTHLY_SHOCKS, CLOUD, PROBES = range(100, 104)  # fits to trapping data
START, SESSION_DAY, SESSION_ERROR = range(104, 107)  # forecasts
VIRTUAL_TRAPS = 150  # marked rats
DESIGN = 200  # sensitivity
SHIFT, TURN = 300, 301  # villages
FOUNDING_INSECTS, INSECT_GENERATIONS = 400, 401  # the leafminer
HERDS, OTHER_HERDS = 410, 411
MATRIX_ENVIRONMENT, MATRIX_INDIVIDUALS, MATRIX_GROWTH = range(500, 503)  # any stage matrix


@rule
def mix(key: Key) -> Key:
    """The finaliser of SplitMix64, a bijection of 64-bit words."""
    key = (key ^ (key >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    key = (key ^ (key >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return key ^ (key >> np.uint64(31))


@rule
def derive(key: Key, part: Any) -> Key:
    """The key for a non-negative `part` of `key`. Mixing each part keeps sums from colliding."""
    return mix(key ^ mix(np.uint64(part) + GOLDEN))


@rule
def field_month_key(key: Key, purpose: int, field: int, month: int) -> Key:
    return derive(derive(derive(key, purpose), field), month)


@rule
def uniform(draw: Key) -> Any:
    """A number strictly between 0 and 1."""
    return (np.float64(draw >> np.uint64(12)) + 0.5) * 2.0**-52


@rule
def pick(draw: Key, choices: int) -> Any:
    """One of 0 to `choices` - 1."""
    return np.int64(((draw >> np.uint64(32)) * np.uint64(choices)) >> np.uint64(32))


def replicate_keys(seed: int, purpose: int, replicates: Any) -> Keys:
    """One key for each replicate number."""
    with np.errstate(over="ignore"):
        root = derive(derive(GOLDEN, seed), purpose)
        keys: Keys = derive(root, np.asarray(replicates, dtype=np.uint64))
    return keys
