"""`village`: means that weigh replicates by the maize of those who take part."""

from collections.abc import Iterator

import abm
from abm.model.compiled import Integers
from abm.stats.intervals import mean_interval, weighted_interval
from abm.studies.village import study as village
from abm.studies.village.cooperation import GROUPS, Campaign, Cooperation
from validation.coverage.pools import BATCH, Estimates, resampled
from validation.coverage.tally import Coverage

POOL = 400


def measure(trials: int) -> Iterator[Coverage]:
    scenario = abm.load_scenario("hamlet", {"strategies": ["Feb,Nov"], "run.engine": "cohort"})
    task = Cooperation(Campaign(scenario, scenario.strategies[0]))
    pool = BATCH.gather("pool", task, range(POOL), task.simulation(0))

    def estimates(chosen: Integers) -> Estimates:
        pv, groups, maize_ha = (pool[name][chosen] for name in ("pv", "groups", "maize_ha"))
        yield "`village`: gain from acting together", "", mean_interval(pv[:, 0] - pv[:, 1])
        for index, group in enumerate(GROUPS):
            gain = weighted_interval(groups[:, 1, index, 1], maize_ha[:, 1, index])
            yield "`village`: gain when few take part", group, gain

    yield from resampled(estimates, POOL, village.REPLICATES, trials)
