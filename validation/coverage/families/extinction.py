"""`extinction`: times, worth, occupancy, growth when rare, and the branching process."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from abm.engines.simulation import Simulation
from abm.model.compiled import Floats, Integers
from abm.model.scenario.support import as_matrix
from abm.model.world import build_world
from abm.stats.bounded import small_chance
from abm.stats.intervals import mean_interval
from abm.studies.common.branching import log_extinction_chance
from abm.studies.common.founders import founders_in
from abm.studies.common.rare_growth import yearly_log_growth
from abm.studies.extinction import study as extinction
from abm.studies.extinction import waiting
from validation.coverage.pools import BATCH, Estimates, in_columns, resampled, simulated, site
from validation.coverage.tally import Coverage

POOL, RAIN_POOL, HORIZON = 10_000, 100_000, 120
STRATEGIES = ("none", "Feb", "Feb,Nov")
# Founders, years and strategy. The smaller of the two chances runs from 0.2 down to 1e-31.
GROUPS = (
    (5, 2, "none"),
    (200, 2, "none"),
    (2000, 2, "none"),
    (1, 10, "Nov-Feb"),
    (1, 10, "Jan-Dec"),
)


def measure(trials: int) -> Iterator[Coverage]:
    yield from _fates(trials)
    yield from _occupancy(trials)
    chances = {
        f"{count:,} founders, {poison}": _chances(count, years, poison)
        for count, years, poison in GROUPS
    }

    def estimates(chosen: Integers) -> Estimates:
        for case, pool in chances.items():
            each = pool[chosen]
            effective = each.sum() ** 2 / (each**2).sum()
            found = small_chance(np.log(each.mean()), effective, len(each))
            yield "`extinction`: exact chance", case, found

    yield from resampled(estimates, RAIN_POOL, extinction.REPLICATES, trials)


def _chances(count: int, years: int, poison: str) -> Floats:
    """By rain series: the chance of dying out or of lasting, whichever is smaller on average."""
    scenario = site([poison], 10, {"time.years": years})
    founders = founders_in(scenario, count, None, None, None)
    simulation, size = Simulation(scenario, monthly=True, timeline=founders.timeline), 2000
    first = simulation(founders.draws(scenario, range(1))).monthly[:, :, 0].repeat(size, axis=0)
    parts = []
    for start in range(0, RAIN_POOL, size):
        draws = founders.draws(scenario, range(start, start + size))
        world = build_world(scenario, simulation.policies, draws)
        parts.append(log_extinction_chance(scenario, world, first, range(world.end, world.end + 1)))
    logs = np.concatenate(parts).ravel()
    return min(np.exp(logs), -special.expm1(logs), key=np.sum)


def _fates(trials: int) -> Iterator[Coverage]:
    scenario = site(STRATEGIES, 1, {"run.engine": "cohort"})
    matrix, start = simulated(as_matrix(scenario), POOL)["pv"], scenario.timeline.control_start
    pools = {
        area: simulated(scenario.with_changes({"run.area_ha": area}), POOL)
        for area in extinction.AREAS
    }
    growth = yearly_log_growth(scenario, range(POOL))

    def estimates(chosen: Integers) -> Estimates:
        for index, name in enumerate(STRATEGIES):
            yield "`extinction`: growth when rare", name, mean_interval(growth[chosen, index])
            for area, pool in pools.items():
                case, month = f"{name}, {area:g} ha", pool["extinct_month"][chosen, index]
                waits = np.where(month < 0, HORIZON + 1, month - start)
                times = waiting.time_to_event(waits, HORIZON)
                yield "`extinction`: median months", case, in_columns(times, "median_months")
                yield "`extinction`: mean months", case, in_columns(times, "mean_months")
                pv, died = pool["pv"][chosen, index], month >= 0
                if died.any():
                    gain = (pv - matrix[chosen, index])[died]
                    (row,) = extinction.worth({}, np.full(len(gain), "extinct"), pv[died], gain)
                    yield "`extinction`: value of the extinct", case, in_columns(row, "pv_mean")
                    yield "`extinction`: their gain", case, in_columns(row, "gain")

    yield from resampled(estimates, POOL, extinction.REPLICATES, trials)


def _occupancy(trials: int) -> Iterator[Coverage]:
    scenario = site(STRATEGIES, 1, {"run.engine": "cohort", "rats.immigration": 0.5})
    simulation = Simulation(scenario, monthly=True)
    task = extinction.Fates(simulation, None, 5.0)
    spells = BATCH.gather("pool", task, range(POOL), simulation)["spells"]

    def estimates(chosen: Integers) -> Estimates:
        for index, name in enumerate(STRATEGIES):
            columns = waiting.occupancy_columns(spells[chosen, index], HORIZON)
            yield "`extinction`: months empty", name, in_columns(columns, "empty_share")
            if spells[chosen, index, 1].any():
                wait = in_columns(columns, "months_to_recolonise")
                yield "`extinction`: months to recolonise", name, wait

    yield from resampled(estimates, POOL, extinction.REPLICATES, trials)
