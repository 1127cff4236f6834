"""The mean and spread of ages and traits, in `run` with a behaviour."""

from collections.abc import Iterator

import numpy as np

from abm.engines.simulation import Simulation
from abm.model.behaviours.shipped import SHIPPED
from abm.model.chance.draws import draw
from abm.model.compiled import Integers
from abm.stats.intervals import Estimate
from abm.studies.common.traits import by_month, population_sums
from validation.coverage.pools import Estimates, resampled, site
from validation.coverage.tally import Coverage

POOL, STRATEGIES, MONTHS = 10_000, ("none", "Feb"), (12, 120)


def measure(trials: int) -> Iterator[Coverage]:
    scenario = site(STRATEGIES, 1, {"behaviours": {name: {} for name in SHIPPED}})
    simulation = Simulation(scenario, traits=True)
    chunks = np.array_split(np.arange(POOL), 20)
    pool = np.concatenate(
        [simulation(draw(scenario, each)).traits[:, :, MONTHS] for each in chunks]
    )

    def estimates(chosen: Integers) -> Estimates:
        sums = population_sums(pool[chosen])
        for strategy, name in enumerate(STRATEGIES):
            for number, trait in enumerate(simulation.rules.recorded):
                table = by_month(sums[strategy, :, number], 0, is_share=trait == "is_wary")
                for month, row in zip(MONTHS, table.to_dict("records"), strict=True):
                    if row["spread"] > 0:  # no rat is wary without poison
                        case = f"{trait}, {name}, month {month}"
                        yield "a trait's mean", case, Estimate(row["mean"], row["low"], row["high"])
                        yield (
                            "a trait's spread",
                            case,
                            Estimate(row["spread"], row["spread_low"], row["spread_high"]),
                        )

    yield from resampled(estimates, POOL, 1000, trials)
