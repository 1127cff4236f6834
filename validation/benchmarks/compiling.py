"""CPU seconds of a first run, which compiles the month loop.

`python -m validation.benchmarks.compiling PYTHON` sets them against those of another release,
installed for the interpreter PYTHON.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median

_SETTINGS = {
    "plain_rats": {},
    "an_option": {"poison.washout": True},
    "a_behaviour": {"rats.bait_shyness": True},
}
_TURNS = 3
_FIRST_RUN = """
import time, abm
abm.run(replicates=2, settings={settings})
print(time.process_time())
"""


def _first_run(python: str, settings: object) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-c", _FIRST_RUN.format(settings=settings)]
        nothing_compiled = os.environ | {"NUMBA_CACHE_DIR": folder}
        return float(subprocess.check_output(command, cwd=folder, env=nothing_compiled))


def measure() -> dict[str, float]:
    return {name: _first_run(sys.executable, settings) for name, settings in _SETTINGS.items()}


if __name__ == "__main__":
    print(f"{'':14}{'this':>8}{'other':>8}  ratio in each turn")
    for name, settings in _SETTINGS.items():
        run, pythons = partial(_first_run, settings=settings), (sys.executable, sys.argv[1])
        with ThreadPoolExecutor(2) as both:  # at once, since a machine's speed wanders
            turns = [list(both.map(run, pythons)) for _ in range(_TURNS)]
        seconds = "".join(f"{median(each):8.1f}" for each in zip(*turns, strict=True))
        ratios = ", ".join(f"{ours / theirs:.2f}" for ours, theirs in turns)
        print(f"{name:14}{seconds}  {ratios}", flush=True)
