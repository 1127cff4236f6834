"""CPU time for a rat-month: unpoisoned, with whole rats from month 0, on one core."""

import importlib.util
import statistics
import time
from collections.abc import Callable

import numpy as np

import abm
from abm.engines.simulation import Simulation
from abm.model.chance.draws import draw
from abm.model.compiled import Keys, kernel
from abm.model.fates import monthly_draw
from validation.benchmarks.idiomatic_mesa import run_baseline

_ROUNDS = 5
Trial = Callable[[], float]  # does the work, and returns its rat-months


@kernel
def _mix_only(keys: Keys, draws: Keys, months: int) -> None:
    for month in range(months):
        for rat in range(len(keys)):
            draws[rat] = monthly_draw(keys[rat], np.uint64(month))


def _mixer() -> float:
    keys = np.arange(1024, dtype=np.uint64)
    _mix_only(keys, np.empty_like(keys), 500_000)
    return 1024 * 500_000


def _scenario(engine: str = "individual", area_ha: float = 1) -> abm.Scenario:
    settings = {"run.engine": engine, "run.area_ha": area_ha, "rats.burn_in": "individual"}
    return abm.load_scenario(None, settings | {"strategies": ["none"]})


def _through_run(scenario: abm.Scenario, replicates: int, like: abm.Scenario) -> Trial:
    """`like` has the same rats, and counts them off the clock."""
    rat_months = float(Simulation(like)(draw(like, range(replicates))).rat_months.sum())

    def trial() -> float:
        abm.run(scenario, replicates=replicates, jobs=1, keep=3 if scenario is like else 0)
        return rat_months

    return trial


def nanoseconds(trial: Trial) -> float:
    start = time.process_time()
    rat_months = trial()
    return 1e9 * (time.process_time() - start) / rat_months


def measure() -> dict[str, float]:
    """Medians of five rounds, in each of which every contender runs once."""
    hectare, farm = _scenario(), _scenario(area_ha=100)
    simulation, draws = Simulation(hectare), draw(hectare, range(5000))
    trials: dict[str, Trial] = {
        "idiomatic_mesa": lambda: run_baseline(hectare, 12),
        "individual": _through_run(hectare, 20_000, hectare),
        "individual_kernel_alone": lambda: float(simulation(draws).rat_months.sum()),
        "mixer_alone": _mixer,
        "individual_100_ha": _through_run(farm, 200, farm),
        "mesa_engine": _through_run(_scenario("mesa"), 2, hectare),
    }
    if importlib.util.find_spec("starsim"):
        from validation.benchmarks.starsim_rats import run_starsim

        trials["starsim"] = lambda: run_starsim(hectare, 3)
        trials["starsim_100_ha"] = lambda: run_starsim(farm, 1)
    for trial in trials.values():
        trial()  # compiles and imports
    rounds = [{name: nanoseconds(trials[name]) for name in trials} for _ in range(_ROUNDS)]
    ratios = [each["idiomatic_mesa"] / each["individual"] for each in rounds]
    return {
        **{f"ns_{name}": statistics.median(each[name] for each in rounds) for name in trials},
        "times_idiomatic_mesa": statistics.median(ratios),
        "times_idiomatic_mesa_lowest": min(ratios),
        "times_idiomatic_mesa_highest": max(ratios),
    }
