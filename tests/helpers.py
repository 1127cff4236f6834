import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import abm
from abm.engines.simulation import Simulation
from abm.model.accounts import present_value
from abm.model.chance.draws import draw
from abm.model.months import MONTHS
from tests import marked_rats

ROOT = Path(__file__).parent.parent
TYPICAL_RAIN = [108, 81, 128, 175, 76, 18, 10, 9, 9, 31, 80, 87]
FIXED_RAIN = {"rain.values": {month: [mm] for month, mm in zip(MONTHS, TYPICAL_RAIN, strict=True)}}
SHORT = {"time.burn_in_months": 20, "time.years": 2}
HAMLET = [
    {"name": "a", "area_ha": 0.2, "neighbours": ["b", "c"], "open_sides": 0},
    {"name": "b", "area_ha": 0.1, "poison": "Oct", "open_sides": 2},
    {"name": "c", "area_ha": 0.15, "neighbours": ["b"]},
    {"name": "island", "area_ha": 0.1, "open_sides": 0},
]
COMMAND = [sys.executable, "-m", "abm"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}


def shared_data(name):
    """A file of the field data, which is not part of the repository."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is absent")
    return path


def write_field_data():
    """Invented `rain.csv`, `trapping.csv` and `captures.csv`, in the current folder."""
    rng = np.random.default_rng(1)
    rain = [
        f"{year},{month},{typical * rng.uniform(0.4, 1.6):.0f}"
        for year in range(1995, 2011)
        for month, typical in enumerate(TYPICAL_RAIN, 1)
    ]
    Path("rain.csv").write_text("\n".join(["year,month,rain_mm", *rain]))
    trapping = [
        f"{year}-{month:02}-15,{np.exp(4 + np.sin((month - 7) / 1.9) + rng.normal(0, 0.4)):.1f}"
        for year in range(2004, 2010)
        for month in range(1, 13)
    ]
    Path("trapping.csv").write_text("\n".join(["date,per_ha", *trapping]))
    marked_rats.saved(Path())


def scenario(*changes, strategies=("none",), engine="individual"):
    settings = {"strategies": strategies, "run.engine": engine}
    for change in changes:
        settings |= change
    return abm.load_scenario(None, settings)


def simulate(scenario, replicates, **options):
    """The outcome, and PV by replicate and strategy."""
    draws = draw(scenario, range(replicates))
    outcome = Simulation(scenario, **options)(draws)
    return outcome, present_value(scenario, draws, outcome.census)


def mastomys(*arguments, cwd):
    """The command, in a process of its own."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True
    )


def wait_until(condition, seconds=180):
    """The limit only ends a test that hangs."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
