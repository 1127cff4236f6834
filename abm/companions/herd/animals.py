"""The herd as individual animals.

Each animal carries a key, from which her fate and her calves follow. So she meets the same luck
with and without control, and the difference between two herds is the effect of control alone.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abm.batch.runner import Workload
from abm.batch.store import Arrays
from abm.companions.herd.accounts import discount_factors, output_parts
from abm.companions.herd.projection import (
    CALVINGS,
    CLOSING,
    COUNTED,
    DEAD,
    MILKED,
    OPENING,
    SALVAGED,
    SLAUGHTERED,
    SOLD,
    SURPLUS,
    project,
)
from abm.companions.herd.rates import Rates, by_class, rates_under
from abm.companions.herd.scenario import HerdScenario
from abm.model.chance.streams import HERDS, OTHER_HERDS, Key, derive, replicate_keys, uniform
from abm.model.compiled import Floats, Integers, Keys, kernel, rule, subroutine
from abm.model.errors import InputError

# Parts of an animal's key for the year. Her calves' keys follow from _FIRST_CALF on.
_NEXT_YEAR, _SALVAGE, _CALVING, _SALE, _SEX, _MILKING, _FIRST_CALF = range(7)
MOST_ANIMALS = 20_000_000  # in one herd at one time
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
    """Returns the new number of animals, or -1 if the arrays have no room for the calves."""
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
                keys[end], ages[end] = calf, rates.first_male * is_male
                end += 1
                counts[CALVINGS, age] += 1
                counts[MILKED, age] += uniform(derive(calf, _MILKING)) < rates.milked_share
    for waiting in range(head, end):
        keys[kept], ages[kept] = keys[waiting], ages[waiting]
        kept += 1
    return kept


@subroutine
def _sell_surplus(keys: Keys, ages: Integers, head: int, cap: int, counts: Floats) -> int:
    """Selection sampling: exactly the surplus goes, and every animal is as likely to."""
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
def _run_herds(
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


@dataclass(frozen=True)
class Herds:
    """A batch task. Its arrays are by replicate, case and period.

    The last case is a second herd without control, which has luck of its own.
    """

    scenario: HerdScenario
    head: int

    @property
    def scale(self) -> float:
        """This herd's share of the scenario's herd, and so of its area and cap."""
        return self.head / self.scenario.herd.head

    @property
    def years(self) -> int:
        return max(self.scenario.economics.years)

    @cached_property
    def _rates(self) -> list[Rates]:
        return [rates_under(self.scenario, case) for case in self.scenario.cases]

    @cached_property
    def _expected_peak(self) -> float:
        herd = self.scenario.herd
        paths = [project(herd, rates, self.years, capped=herd.capped) for rates in self._rates]
        return self.scale * max(float((c[OPENING] + c[CALVINGS]).sum(axis=1).max()) for c in paths)

    def workload(self) -> Workload:
        self._check_room(self._expected_peak)
        cells = len(COUNTED) * len(self.scenario.herd.classes)
        seconds = (len(self._rates) + 1) * self.years * (1e-8 * self._expected_peak + 4e-9 * cells)
        return Workload(max(1, min(int(0.2 / seconds), 1_000_000 // (self.years * cells))), seconds)

    def __call__(self, replicates: range) -> Arrays:
        scenario = self.scenario
        ends = np.array(scenario.economics.years) - 1
        area_ha = scenario.herd.area_ha * self.scale
        runs = [(rates, HERDS) for rates in self._rates] + [(self._rates[0], OTHER_HERDS)]
        values, heads, females = [], [], []
        for rates, purpose in runs:
            counts = self.counts(rates, replicate_keys(scenario.run.seed, purpose, replicates))
            output = np.sum(sum(output_parts(scenario, counts).values()), axis=-1)
            discounted = np.cumsum(output * discount_factors(scenario.economics), axis=1)
            values.append(discounted[:, ends] / area_ha)
            closing = counts[CLOSING][:, ends].astype(np.int64)
            heads.append(closing.sum(axis=-1))
            females.append(closing[..., : rates.first_male].sum(axis=-1))
        arrays = {"output": values, "final_head": heads, "final_females": females}
        return {name: np.stack(cases, axis=1) for name, cases in arrays.items()}

    def counts(self, rates: Rates, herds: Keys) -> Floats:
        """By what is counted, herd, year and class."""
        herd = self.scenario.herd
        shares = np.cumsum(by_class(herd, "head"))
        shares /= shares[-1]
        room = max(int(1.5 * self._expected_peak), self.head)
        while True:
            counts = np.zeros((len(herds), self.years, len(COUNTED), len(shares)))
            animals = np.empty(room, dtype=np.uint64), np.empty(room, dtype=np.int64)
            cap = min(max(round(herd.cap_head * self.scale), 1), room) if herd.capped else room
            if _run_herds(herds, shares, self.head, cap, rates, *animals, counts):
                return np.moveaxis(counts, 2, 0)
            self._check_room(room)
            room *= 2

    def _check_room(self, animals: float) -> None:
        if animals > MOST_ANIMALS:
            raise InputError(
                f"A herd of {self.head:,} would grow beyond {MOST_ANIMALS:,} animals, which is the "
                "limit. Give a smaller --head, fewer economics.years, or a lower herd.cap_head "
                "with herd.capped = true."
            )
