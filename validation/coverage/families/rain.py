"""The standard errors of `rain`'s shares of months by regime, as intervals of 1.96 of them."""

from collections.abc import Iterator

import numpy as np

from abm.batch.runner import Batch
from abm.files.scenarios import load_scenario
from abm.studies.rain.study import SERIES, rain_study
from validation.coverage.tally import Coverage, tally


def measure(trials: int) -> Iterator[Coverage]:
    scenario, seeds = load_scenario(), range(max(trials // 2, 2))
    tables = [
        rain_study(scenario.with_changes({"run.seed": seed}), Batch())["regimes"] for seed in seeds
    ]
    shares, errors = (np.array([each[name] for each in tables]) for name in ("share", "share_se"))
    others = (shares.sum(axis=0) - shares) / (len(shares) - 1)  # stand for the truth
    for name, held in zip(
        tables[0]["rain_class"], (abs(shares - others) <= 1.96 * errors).T, strict=True
    ):
        yield tally(f"rain: a regime's share ({name})", f"{SERIES:,} series", held)
