"""A designed batch against a loop over `abm.run`, and the memory of a long design."""

from functools import partial

import pandas as pd

import abm
from validation.benchmarks.timing import command_cost, cpu_seconds, wall_seconds

_RANGES = {
    "poison.survival": (0.05, 0.3),
    "rats.weanling_survival": (0.4, 0.6),
    "economics.maize_price": (50, 150),
}
_POISON, _REPLICATES = ["none", "Feb,Nov"], 200


def _loop(design: pd.DataFrame, keep: int | None) -> None:
    for _, row in design.iterrows():
        settings = {key: row[key] for key in _RANGES}
        abm.run(poison=_POISON, replicates=_REPLICATES, settings=settings, keep=keep)


def measure(settings: int = 500) -> dict[str, float]:
    """No two settings share their rats. With `keep=0` the loop does no more than the batch."""
    drawn = abm.sweep(vary=_RANGES, sample=settings, poison="none", replicates=1)
    design = drawn.sweep[list(_RANGES)]
    batch = partial(abm.sweep, design=design, poison=_POISON, replicates=_REPLICATES)
    loop, lean_loop = (wall_seconds(partial(_loop, design, keep)) for keep in (None, 0))
    all_cores, one_core = wall_seconds(batch), cpu_seconds(partial(batch, jobs=1))
    flags = [f"--vary={key}={low}:{high}" for key, (low, high) in _RANGES.items()]
    flags += [f"--poison={name}" for name in _POISON]
    long = command_cost("sweep", "--sample", 20 * settings, "--replicates", _REPLICATES, *flags)
    return {
        "seconds_loop": loop,
        "seconds_design": all_cores,
        "share_of_loop": all_cores / loop,
        "share_of_loop_with_keep_0": all_cores / lean_loop,
        "share_of_loop_on_one_core": one_core / loop,
        f"{20 * settings}_settings_seconds": long.seconds,
        f"{20 * settings}_settings_peak_mb": long.peak_mb,
    }
