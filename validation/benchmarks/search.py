"""The whole search, finalists and immigration included, against a run for each calendar."""

from functools import partial
from statistics import mean

import abm
from abm.studies.common.calendars import calendars
from validation.benchmarks.timing import command_cost, cpu_seconds, wall_seconds

_TURNS = 4


def _separately(some: list[str]) -> None:
    """Calls in one warm process, which pay for no start-up or figures. Each is too small to share
    between cores, so its wait is its CPU time."""
    for calendar in some:
        abm.run(poison=calendar, replicates=1000, keep=0)


def measure() -> dict[str, float]:
    """Searches take turns with shares of the separate runs, so that both meet the same noise."""
    abm.search(replicates=2)
    every, search = calendars(abm.Scenario()), partial(abm.search, replicates=1000)
    apart, one_core, all_cores = [], [], []
    for turn in range(_TURNS):
        apart.append(wall_seconds(partial(_separately, every[turn::_TURNS])))
        one_core.append(cpu_seconds(partial(search, jobs=1)))
        all_cores.append(wall_seconds(search))
    command = command_cost("search", "--replicates", 1000)
    return {
        "seconds_4096_runs": sum(apart),
        "seconds_search": mean(all_cores),
        "times_faster": sum(apart) / mean(all_cores),
        "seconds_search_on_one_core": mean(one_core),
        "times_faster_on_one_core": sum(apart) / mean(one_core),
        "command_seconds": command.seconds,
        "command_peak_mb": command.peak_mb,
    }
