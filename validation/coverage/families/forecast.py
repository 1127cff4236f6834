"""The band of `forecast` where the model is true, and its Monte Carlo intervals.

`hindcast` measures the band on real sessions. Each row here pools several intervals of a trial, so
its own interval is too narrow.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import abm
from abm.files.scenarios import load_scenario
from abm.inference.history import FieldOptions, read_history
from abm.inference.projection import BAND, Future, Origin
from abm.inference.sessions import Sessions
from abm.studies.forecast.study import REPLICATES
from validation.coverage.tally import Coverage, tally
from validation.field_recovery import drawn_truth, simulated_record

_KINDS: dict[str, dict[str, tuple[str, ...]]] = {
    "an expected loss or gain": {"outlook": ("loss_share", "rat_loss_kg"), "savings": ("net",)},
    "a chance": {"outlook": ("outbreak_chance",), "savings": ("chance_pays",)},
}


def band_holds(seed: int, runs: int = 960) -> list[bool]:
    """For each month of a simulated site's fourth year, forecast from its first three."""
    record = simulated_record(drawn_truth(seed), 4, seed)
    scenario = load_scenario("morogoro-fitted", {"rain.record": record.rain, "run.seed": seed})
    options = FieldOptions(sessions=Sessions.of_table(record.sessions, "a simulated record"))
    history = read_history(scenario, options)
    future = Future(Origin.last_of(scenario, history.until(history.last - 12))[0], range(runs), 12)
    low, _, high = np.quantile(future.sessions(future.states()), BAND, axis=0)
    observed = history.monthly_logs.to_numpy()[-12:]
    return list((low <= observed) & (observed <= high))


def _estimates(result: abm.Result, kind: str) -> pd.DataFrame:
    return pd.concat(
        result[table][[name, f"{name}_low", f"{name}_high"]].set_axis(
            ["value", "low", "high"], axis=1
        )
        for table, names in _KINDS[kind].items()
        for name in names
    )


def measure(trials: int) -> Iterator[Coverage]:
    sites = range(max(trials // 10, 1))
    yield tally(
        "forecast: the band", "12 months", (each for seed in sites for each in band_holds(seed))
    )
    rain = {"rain.record": simulated_record(load_scenario("morogoro-fitted"), 1, 0).rain}
    results = [
        abm.forecast(density=80, date="1993-12", settings=rain, seed=seed, jobs=1)
        for seed in range(max(trials // 20, 2))
    ]
    for kind in _KINDS:
        value, low, high = np.array([_estimates(each, kind) for each in results]).transpose(2, 0, 1)
        others = (value.sum(axis=0) - value) / (len(value) - 1)  # stand for the truth
        held = (low <= others) & (others <= high)
        yield tally(f"forecast: {kind}", f"{REPLICATES:,} replicates", held.ravel())
