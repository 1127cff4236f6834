"""Seconds that a user waits, from start-up to the written report, on all cores.

`python -m validation.benchmarks.waits PYTHON` sets the idle wait against that of another release,
installed for the interpreter PYTHON.
"""

import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import abm
from validation.benchmarks.timing import command_cost, wall_seconds

_COMMANDS = (
    "compare", "run", "search", "extinction", "noise", "sensitivity", "shyness", "lives",
    "village", "matrix", "leafminer", "herd",
)  # fmt: skip
_FIELD_DATA = Path(__file__).parents[3] / "shared" / "data"
_TINY = ("run", "--replicates", "2")
_BRIEFLY: dict[object, tuple[str, ...]] = {"calibrate": (), "forecast": ()}
_TURNS = 5
_SIMULATION = """
import time, abm
abm.compare(replicates=200)
start = time.perf_counter()
abm.compare()
print(time.perf_counter() - start)
"""


def _answer_and_end(python: str, *arguments: str) -> tuple[float, float]:
    """Seconds until a command prints its first line, and until it ends."""
    with tempfile.TemporaryDirectory() as folder:
        command, start = [python, "-m", "abm", *arguments], time.perf_counter()
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
            assert process.stdout
            process.stdout.readline()
            answer = time.perf_counter() - start
            process.stdout.read()
        if process.returncode:
            raise RuntimeError(f"{' '.join(command)} failed.")
        return answer, time.perf_counter() - start


def _one_turn(python: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        simulation = float(subprocess.check_output([python, "-c", _SIMULATION], cwd=folder))
    figures = {"compare_simulation": simulation}
    figures["compare_answer"], figures["compare_whole"] = _answer_and_end(python, "compare")
    figures["tiny_run_answer"], figures["tiny_run_whole"] = _answer_and_end(python, *_TINY)
    return figures


def idle_waits(*pythons: str) -> list[dict[str, float]]:
    """For each interpreter, the best of several turns, taken in rotation.

    The simulation is `abm.compare()` once everything is loaded, with its statistics and no files.
    """
    turns = [[_one_turn(python) for python in pythons] for _ in range(_TURNS)]
    waits = []
    for own in zip(*turns, strict=True):
        best = {name: min(turn[name] for turn in own) for name in own[0]}
        best["compare_rest"] = best["compare_whole"] - best["compare_simulation"]
        best["compare_over_its_simulation"] = best["compare_whole"] / best["compare_simulation"]
        waits.append(best)
    return waits


def _century_of_daily_rain() -> float:
    days = (date(1920, 1, 1) + timedelta(day) for day in range(36_525))
    rows = (f"{day},{day.toordinal() * 7919 % 53 / 10}" for day in days)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rain.csv")
        path.write_text("\n".join(["date,rain_mm", *rows]), encoding="utf-8")
        abm.load_scenario()
        return wall_seconds(lambda: abm.load_scenario({"rain": {"file": path}}))


def measure() -> dict[str, float]:
    """Each command's defaults: two while the month loops are compiled, and then all."""
    figures = {
        "help": min(command_cost("--help").seconds for _ in range(5)),
        "reading_100_years_of_daily_rain": _century_of_daily_rain(),
        **idle_waits(sys.executable)[0],
    }
    lines: list[tuple[object, ...]] = [(name,) for name in _COMMANDS]
    if _FIELD_DATA.exists():
        files = ["--rain", _FIELD_DATA / "morogoro_rain_cpc.csv"]
        files += ["--trapping", _FIELD_DATA / "morogoro_trapping.csv"]
        lines += [(name, *files) for name in ("forecast", "calibrate")]
    with tempfile.TemporaryDirectory() as cache:
        cost = partial(command_cost, environment={"NUMBA_CACHE_DIR": cache})
        figures["compare_with_nothing_compiled"] = cost("compare").seconds
        figures["shyness_with_no_option_compiled"] = cost("shyness").seconds
        for line in lines:
            cost(*line, *_BRIEFLY.get(line[0], ("--replicates", 2)))  # compiles what it needs
            figures[str(line[0])] = cost(*line).seconds
    return figures


if __name__ == "__main__":
    ours, theirs = idle_waits(sys.executable, sys.argv[1])
    print(f"{'':30}{'this':>8}{'other':>8}{'ratio':>8}")
    for name, value in ours.items():
        print(f"{name:30}{value:8.2f}{theirs[name]:8.2f}{value / theirs[name]:8.2f}")
