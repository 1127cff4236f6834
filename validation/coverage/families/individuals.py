"""`lives` and `shyness`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from abm.batch.runner import joined
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.compiled import Integers
from abm.stats.intervals import Estimate
from abm.studies.common.replicates import PresentValues
from abm.studies.lives import study as lives
from abm.studies.shyness import study as shyness
from validation.coverage.pools import (
    BATCH,
    Estimates,
    in_columns,
    resampled,
    samples,
    simulated,
    site,
)
from validation.coverage.tally import Coverage, holds, tally

LIVES_POOL, SHY_POOL = 400, 2000
_BAND = ["share_beyond", "low", "high"]


def measure(trials: int) -> Iterator[Coverage]:
    yield from _lives(trials // 2 + 1)
    yield from _shyness(trials // 2 + 1)


def _lives(trials: int) -> Iterator[Coverage]:
    pools = {}
    for name in lives.STRATEGIES:
        scenario = site([name], 1, {"run.replicates": LIVES_POOL})
        task = lives.Run(Simulation(scenario, monthly=True, lives=True), in_full=False)
        pools[name] = joined(list(task.results(BATCH)))

    def estimates(chosen: Integers) -> Estimates:
        for name, pool in pools.items():
            sums = {key: values[chosen] for key, values in pool.items()}
            row = lives.summary_row(sums)
            for column in ("lifespan", "daughters", "matured_share", "poisoned_share"):
                yield "`lives`: means", f"{column}, {name}", in_columns(row, column)
            curve = lives.beyond(name, "age", sums["by_age"], sums["deaths_by_age"])
            for age, *bounds in curve[["age", *_BAND]].to_numpy()[[2, 6]]:
                yield "`lives`: still alive", f"{age:g} months, {name}", Estimate(*bounds)
            curve = _daughters(pool, chosen)
            for count, *bounds in curve[["daughters", *_BAND]].to_numpy()[[0, 5, 20, 40]]:
                yield "`lives`: curve of daughters", f"over {count:g}, {name}", Estimate(*bounds)

    yield from resampled(estimates, LIVES_POOL, lives.REPLICATES, trials)
    for name, pool in pools.items():
        label, held = f"`lives`: its last point ({name})", _last_point_held(pool, trials)
        yield tally(label, f"{lives.REPLICATES} replicates", held, promised=False)


def _daughters(pool: Arrays, chosen: Integers) -> pd.DataFrame:
    counts = pool["by_daughters"][chosen]
    return lives.beyond("", "daughters", counts, counts)


def _last_point_held(pool: Arrays, trials: int) -> Iterator[bool]:
    """The figure's curve ends with the most fertile mothers, who are drawn because they are few."""
    truths = _daughters(pool, np.arange(LIVES_POOL))["share_beyond"]
    for chosen in samples(LIVES_POOL, lives.REPLICATES, trials):
        drawn = _daughters(pool, chosen).query("share_beyond > 0")
        yield holds(Estimate(*drawn[_BAND].iloc[-1]), truths[drawn.index[-1]])


def _shyness(trials: int) -> Iterator[Coverage]:
    names = shyness.STRATEGIES[1:]
    bold = simulated(site(names, 1), SHY_POOL)
    simulation = Simulation(site(names, 1, {"rats.bait_shyness": True}), traits=True)
    task = PresentValues(simulation)
    shy = joined([task(range(each, each + 1)) for each in range(SHY_POOL)])  # sums for each
    start = simulation.timeline.control_start
    sums = shy.pop("traits")[:, :, :, simulation.rules.recorded.index("is_shy")]
    del shy["tally"]

    def estimates(chosen: Integers) -> Estimates:
        arrays = [{key: each[key][chosen] for key in shy} for each in (shy, bold)]
        for index, name in enumerate(names):
            cost = shyness.cost(arrays[0], arrays[1], index)
            for column in ("pv_lost", "lost_share"):
                yield "`shyness`: value lost", f"{column}, {name}", in_columns(cost, column)
            curve = shyness.frequency({}, start, sums[chosen, index].sum(axis=0))
            spread = shyness.spread_of_trait(simulation.scenario, curve)
            yield "`shyness`: final shy share", name, in_columns(spread, "final_shy_share")
            yield "`shyness`: months until half are shy", name, in_columns(spread, "months_to_half")

    yield from resampled(estimates, SHY_POOL, 1000, trials)
