"""`abm.captures` on Morogoro's records, and on ten copies of them as ten grids."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import pandas as pd

import abm
from validation.benchmarks.timing import command_cost, cpu_seconds

DATA = Path(__file__).parents[3] / "shared" / "data"


def measure() -> dict[str, float]:
    file, rain = DATA / "morogoro_captures.csv", DATA / "morogoro_rain_cpc.csv"
    if not file.exists():
        raise RuntimeError("../shared/data is absent")
    records = pd.read_csv(file, sep=";", encoding="latin-1", dtype=str, keep_default_na=False)
    fit = partial(abm.captures, rain=rain, grid_ha=3, nights=3, jobs=1)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        tenfold = Path(folder, "tenfold.csv")
        pd.concat(records.assign(GRID=grid) for grid in range(10)).to_csv(tenfold, index=False)
        fit(file, virtual_studies=1)  # compiles
        once, ten_times = (
            cpu_seconds(partial(fit, each, virtual_studies=0)) for each in (file, tenfold)
        )
    whole = command_cost("captures", file, "--rain", rain, "--grid-ha", 3, "--nights", 3)
    return {
        "morogoro_command_seconds": whole.seconds,
        "morogoro_sessions_and_rates_cpu_seconds": once,
        "ten_times_the_records_over_once": ten_times / once,
    }
