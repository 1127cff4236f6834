"""The herd as individual animals.

Each animal carries a key, from which her fate and her calves follow. So she meets the same luck
with and without control, and the difference between two herds is the effect of control alone.
"""

from abm.companions.herd.year import (
    CALVINGS,
    CLOSING,
    DEAD,
    MILKED,
    OPENING,
    SALVAGED,
    SLAUGHTERED,
    SOLD,
    SURPLUS,
    Rates,
)
from abm.model.chance.streams import Key, derive, uniform
from abm.model.compiled import Floats, Integers, Keys, kernel, rule, subroutine

# Parts of an animal's key for the year. Her calves' keys follow from _FIRST_CALF on.
_NEXT_YEAR, _SALVAGE, _CALVING, _SALE, _SEX, _MILKING, _FIRST_CALF = range(7)
_STAYS = -1


@rule
def _fate(key: Key, age: int, rates: Rates, is_oldest: bool) -> int:
    """Death and offtake lie at opposite ends of one draw, so that control only spares animals."""
    luck = uniform(key)
    if luck < rates.mortality[age]:
        return DEAD
    if 1 - luck < rates.slaughter[age]:
        return SLAUGHTERED
    return SOLD if is_oldest or 1 - luck < rates.slaughter[age] + rates.sales[age] else _STAYS


@subroutine
def _found(key: Key, shares: Floats, head: int, keys: Keys, ages: Integers) -> None:
    """A systematic sample of the classes: each gets its share, rounded up or down at random."""
    offset, age = uniform(key), 0
    for animal in range(head):
        while (animal + offset) / head > shares[age]:
            age += 1
        keys[animal], ages[animal] = derive(key, animal), age


@subroutine
def _live_a_year(keys: Keys, ages: Integers, head: int, rates: Rates, counts: Floats) -> int:
    """Deaths, offtake and calving. Returns the new head count, or -1 if the calves do not fit."""
    kept, end = 0, head  # calves wait behind the herd
    for animal in range(head):
        key, age = keys[animal], ages[animal]
        fate = _fate(key, age, rates, age + 1 == rates.first_male or age + 1 == len(rates.sales))
        counts[OPENING, age] += 1
        if fate == _STAYS:
            keys[kept], ages[kept] = derive(key, _NEXT_YEAR), age + 1
            kept += 1
        else:
            counts[fate, age] += 1
            if fate == DEAD and uniform(derive(key, _SALVAGE)) < rates.salvaged[age]:
                counts[SALVAGED, age] += 1
        if rates.calving[age] > 0:
            # She who leaves was there for half of the year, on average.
            expected = rates.calving[age] * (1.0 if fate == _STAYS else 0.5)
            for order in range(int(expected + uniform(derive(key, _CALVING)))):
                if end == len(keys):
                    return -1
                calf = derive(key, _FIRST_CALF + order)
                is_male = uniform(derive(calf, _SEX)) >= rates.female_share
                keys[end], ages[end] = calf, rates.first_male if is_male else 0
                end += 1
                counts[CALVINGS, age] += 1
                counts[MILKED, age] += uniform(derive(calf, _MILKING)) < rates.milked_share
    for waiting in range(head, end):
        keys[kept], ages[kept] = keys[waiting], ages[waiting]
        kept += 1
    return kept


@subroutine
def _sell_surplus(keys: Keys, ages: Integers, head: int, cap: int, counts: Floats) -> int:
    """Sell exactly the animals above the cap. Each is as likely to go as the next."""
    kept, surplus = 0, head - cap
    for animal in range(head):
        key, age = keys[animal], ages[animal]
        if surplus > 0 and uniform(derive(key, _SALE)) * (head - animal) < surplus:
            counts[SURPLUS, age] += 1
            surplus -= 1
        else:
            counts[CLOSING, age] += 1
            keys[kept], ages[kept] = key, age
            kept += 1
    return kept


@kernel
def run_herds(
    herds: Keys, shares: Floats, head: int, cap: int, rates: Rates,
    keys: Keys, ages: Integers, counts: Floats,
) -> bool:  # fmt: skip
    """Fill `counts`, by herd, year, what is counted and class. False if room ran out."""
    for herd in range(len(herds)):
        _found(herds[herd], shares, head, keys, ages)
        alive = head
        for year in range(counts.shape[1]):
            alive = _live_a_year(keys, ages, alive, rates, counts[herd, year])
            if alive < 0:
                return False
            alive = _sell_surplus(keys, ages, alive, cap, counts[herd, year])
    return True
