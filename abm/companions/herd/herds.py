"""Replicate herds of individual animals, with and without each control."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abm.batch.runner import Workload
from abm.batch.store import Arrays
from abm.companions.herd.accounts import discount_factors, output_parts
from abm.companions.herd.animals import run_herds
from abm.companions.herd.projection import project
from abm.companions.herd.rates import by_class, rates_under
from abm.companions.herd.scenario import HerdScenario
from abm.companions.herd.year import (
    CALVINGS,
    CLOSING,
    COUNTED,
    OPENING,
    Rates,
)
from abm.model.chance.streams import HERDS, OTHER_HERDS, replicate_keys
from abm.model.compiled import Floats, Keys
from abm.model.errors import InputError

MOST_ANIMALS = 20_000_000  # in one herd at one time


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
            if run_herds(herds, shares, self.head, cap, rates, *animals, counts):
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
