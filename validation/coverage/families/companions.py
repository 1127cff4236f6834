"""`herd` and `leafminer`: the gap of a mean from the deterministic model."""

from collections.abc import Iterator
from functools import partial

import abm
from abm.companions.common import spread_columns
from abm.model.compiled import Floats, Integers
from validation.coverage.pools import Estimates, in_columns, resampled
from validation.coverage.tally import Coverage

POOL = 10_000


def _estimates(study: str, pools: dict[str, Floats], chosen: Integers) -> Estimates:
    for case, values in pools.items():
        columns = spread_columns("value", values[chosen], 1.0)
        yield f"`{study}`: gap of the mean", case, in_columns(columns, "value_gap")


def measure(trials: int) -> Iterator[Coverage]:
    herds = abm.herd(replicates=POOL, settings={"run.head": [10]}, jobs=1).replicates
    herds = herds[herds["years"] == herds["years"].max()]
    pools = {str(name): rows["benefit"].to_numpy() for name, rows in herds.groupby("control")}
    yield from resampled(partial(_estimates, "herd", pools), POOL, 2000, trials // 2 + 1)
    plots = abm.leafminer(replicates=POOL, jobs=1).replicates
    plots = plots[plots["area_ha"] == plots["area_ha"].min()]
    pools = {str(name): rows["net_return"].to_numpy() for name, rows in plots.groupby("policy")}
    yield from resampled(partial(_estimates, "leafminer", pools), POOL, 10_000, trials // 2 + 1)
