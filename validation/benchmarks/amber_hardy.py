"""The same in AMBER, which keeps agents in columns. It needs the extra `benchmark`."""

from typing import Any

import ambr
import numpy as np

from abm.model.life_cycle import ADULT, NESTLING, SUBADULT
from abm.model.scenario.root import Scenario
from validation.benchmarks.hardy import HARDY_SHARE, HARDY_SURVIVAL
from validation.benchmarks.idiomatic_mesa import regime_names


def run_amber(scenario: Scenario, months: int) -> int:
    """Returns the rat-months simulated."""
    pools, area_ha, rats = scenario.rain.pools, scenario.area_ha, scenario.rats

    class Field(ambr.Model):  # type: ignore[misc]
        agents_df: Any

        def setup(self) -> None:
            founders = round(rats.start.subadults * area_ha)
            is_hardy = self.rng.random(founders) < HARDY_SHARE
            self.add_agents(founders, stage=np.full(founders, SUBADULT), is_hardy=is_hardy)
            self.rain_mm = [self.rng.choice(pools[month % 12]) for month in range(8, months + 11)]
            self.month = self.rat_months = 0

        def step_vectorized(self) -> None:
            frame, rng = self.agents_df, self.rng
            stage, is_hardy = frame["stage"].to_numpy(), frame["is_hardy"].to_numpy()
            is_grown = stage >= SUBADULT
            recent_mm = sum(self.rain_mm[self.month : self.month + 3])
            rain, density = regime_names(recent_mm, 2 * is_grown.sum() / area_ha)
            rates = scenario.regimes.rates[rain][density]
            by_stage = [1, rats.weanling_survival, rates.subadult_survival, rates.adult_survival]
            chance = np.array(by_stage)[stage]
            if (11 + self.month) % 12 == 1:
                poisoned = np.where(is_hardy, HARDY_SURVIVAL, scenario.poison.survival)
                chance = np.where(is_grown, poisoned, chance)
            mothers = is_hardy[stage == ADULT]
            daughters = mothers.repeat(rng.poisson(rates.births, len(mothers)))
            matures = (stage == SUBADULT) & (rng.random(len(stage)) < rates.maturation)
            aged = frame.with_columns(stage=stage + (~is_grown | matures))
            self.agents_df = aged.filter(rng.random(len(stage)) < chance)
            if len(daughters):
                nestlings = np.full(len(daughters), NESTLING)
                self.add_agents(len(daughters), stage=nestlings, is_hardy=daughters)
            self.month, self.rat_months = self.month + 1, self.rat_months + len(stage)

    model: Any = Field({"steps": months, "seed": 0, "show_progress": False})
    model.run()
    return int(model.rat_months)
