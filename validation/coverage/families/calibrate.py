"""The intervals of `calibrate`, on simulated records of 21 years. A record takes about 10 s.

Each row pools the intervals of every record, so its own interval is too narrow.
"""

from collections.abc import Iterator

import numpy as np

from abm.model.chance import factors
from abm.model.options import CAPACITY_FACTOR
from abm.model.parameters import ParameterSets
from abm.studies.calibrate.study import seasons_table
from validation.coverage.tally import Coverage, tally
from validation.field_recovery import RECORDS, recovery, truth_and_fit


def _seasons_held(seed: int) -> list[bool]:
    truth, fitted = truth_and_fit(seed, 21)
    logs = factors.expected_logs(ParameterSets.stated(truth), np.arange(12), np.zeros((1, 12)))
    true, table = np.exp(logs[:CAPACITY_FACTOR]).ravel(), seasons_table(fitted)
    return list((table["low"] <= true) & (true <= table["high"]))


def measure(trials: int) -> Iterator[Coverage]:
    seeds = range(min(RECORDS, max(trials // 100, 1)))
    tables = [recovery(seed) for seed in seeds]
    held = [
        each for table in tables for each in table["truth"].between(table["low"], table["high"])
    ]
    yield tally("calibrate: a fitted value", "21 years", held)
    seasons = [each for seed in seeds for each in _seasons_held(seed)]
    yield tally("calibrate: a seasonal multiplier", "21 years", seasons)
