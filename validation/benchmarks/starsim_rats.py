"""The same rules in Starsim, which keeps agents in arrays. It needs the extra `benchmark`.

Its common random numbers are off, which is its faster setting.
"""

from typing import Any

import numpy as np
import starsim as ss

from abm.model.life_cycle import ADULT, NESTLING, SUBADULT, WEANLING
from abm.model.scenario.root import Scenario
from validation.benchmarks.idiomatic_mesa import regime_names


class Rats(ss.Demographics):  # type: ignore[misc]
    def __init__(self, scenario: Scenario, seed: int) -> None:
        super().__init__()
        self.table, self.area_ha = scenario.regimes.rates, scenario.area_ha
        self.weanling_survival = scenario.rats.weanling_survival
        pools, rng = scenario.rain.pools, np.random.default_rng(seed)
        self.rain_mm = [
            rng.choice(pools[month % 12]) for month in range(8, scenario.timeline.end + 11)
        ]
        self.define_states(ss.FloatArr("stage", default=SUBADULT))
        self.survival, self.maturation, self.litter = ss.random(), ss.random(), ss.poisson()
        self.rat_months = 0

    def step(self) -> None:
        people = self.sim.people
        rats, stage = people.auids, self.stage.values.astype(int)
        if not len(rats):
            return
        self.rat_months += len(rats)
        density = 2 * np.count_nonzero(stage >= SUBADULT) / self.area_ha
        rain, crowding = regime_names(sum(self.rain_mm[self.ti : self.ti + 3]), density)
        rates = self.table[rain][crowding]
        self.litter.set(lam=rates.births)
        births = int(self.litter.rvs(rats[stage == ADULT]).sum())
        chances = np.array(
            [1, self.weanling_survival, rates.subadult_survival, rates.adult_survival]
        )
        people.request_death(rats[self.survival.rvs(rats) >= chances[stage]])
        subadults = rats[stage == SUBADULT]
        self.stage[subadults[self.maturation.rvs(subadults) < rates.maturation]] = ADULT
        self.stage[rats[stage == WEANLING]] = SUBADULT
        self.stage[rats[stage == NESTLING]] = WEANLING
        if births:
            self.stage[people.grow(births)] = NESTLING


def run_starsim(scenario: Scenario, replicates: int) -> int:
    """Returns the rat-months simulated."""
    ss.options.set(crn=False)
    rat_months = 0
    for seed in range(replicates):
        sim: Any = ss.Sim(
            n_agents=round(scenario.rats.start.subadults * scenario.area_ha),
            demographics=Rats(scenario, seed),
            start=0, stop=scenario.timeline.end - 1, dt=1, rand_seed=seed, verbose=0,
            use_aging=False,
        )  # fmt: skip
        rat_months += sim.run().demographics[0].rat_months
    return rat_months
