"""The branching process beside the simulation: averaged over the same rain, and checked by it."""

import math
import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.model.chance.draws import Draws
from abm.model.compiled import Floats
from abm.model.months import Timeline
from abm.model.scenario.root import Scenario
from abm.model.scenario.support import unhonoured
from abm.model.world import build_world
from abm.stats.bounded import small_chance
from abm.stats.intervals import Estimate, share_interval
from abm.studies.common import branching
from abm.studies.common.replicates import names_of

NEGLIGIBLE = 0.01  # the share that left the sparse regime must be known to lie below this
_MOST_HORIZONS = 120  # each costs a pass of its own over the months and fields


def horizons_of(timeline: Timeline, fields: int, every: int) -> range:
    """The months at which the chance is found. The last state is always one."""
    months = timeline.end - timeline.control_start
    step = min(every * math.ceil(months * fields / every / _MOST_HORIZONS), months)
    return range(timeline.end, timeline.control_start, -step)[::-1]


def applies_to(simulation: Simulation) -> list[bool]:
    """For each strategy, whether the branching process describes its rats."""
    scenario = simulation.scenario
    holds = scenario.run.engine != "matrix" and not unhonoured(scenario, "exact")
    return [holds and not each for each in branching.has_density_conditions(simulation.policies)]


def branching_sums(
    simulation: Simulation, draws: Draws, monthly: Floats, horizons: range
) -> Arrays:
    """The chances of dying out and of lasting, and their squares: logs of sums over populations."""
    scenario = simulation.scenario
    world = build_world(scenario, simulation.policies, draws)
    females = monthly[:, :, world.control_start]
    ends = branching.log_extinction_chance(scenario, world, females, horizons)
    with np.errstate(divide="ignore"):
        logs = np.stack([ends, np.log(-np.expm1(ends))], axis=-1)[females[:, 0].any(axis=(1, 2))]
    powers = np.stack([logs, 2 * logs], axis=-1)
    return {
        "log_sums": np.logaddexp.reduce(powers, axis=0)[None],  # strategy, horizon, fate, power
        "crowded_month": branching.first_month_not_sparse(world, monthly).astype(np.int32),
    }


def branching_table(simulation: Simulation, arrays: Arrays, horizons: range) -> pd.DataFrame:
    """Rows for the strategies to which the process applies."""
    site, at_risk, rows = simulation.scenario, arrays["at_risk"], []
    count = int(at_risk.sum())
    if not count:
        return pd.DataFrame()
    for index in np.flatnonzero(applies_to(simulation)):
        sums = np.logaddexp.reduce(arrays["log_sums"][:, index], axis=0)
        died, crowded = (arrays[name][at_risk, index] for name in ("empty_month", "crowded_month"))
        for month, (ends, lasts) in zip(horizons, sums, strict=True):
            row = {"strategy": names_of(site)[index], "area_ha": site.area_ha, "month": month}
            chances = _chances(ends, lasts, count)
            checks = _checks(site, chances["chance"], died <= month, crowded < month)
            rows.append(row | chances | checks)
    return pd.DataFrame(rows)


def _chances(ends: Floats, lasts: Floats, count: int) -> dict[str, Any]:
    """The interval is made for the smaller of the two chances, and mirrored for the other."""
    (log_ends, _), (log_lasts, _) = ends, lasts
    dies_mostly = log_ends > log_lasts
    log_sum, log_squares = lasts if dies_mostly else ends
    log_mean, effective = log_sum - math.log(count), float(count)
    if math.isfinite(log_sum):
        effective = min(math.exp(2 * log_sum - log_squares), count)
    small = small_chance(log_mean, effective, count)
    if count == 1:
        small = Estimate(small.value, 0.0, 1.0)
    large = Estimate(1 - small.value, 1 - small.high, 1 - small.low)
    chance, survival = (large, small) if dies_mostly else (small, large)
    return {
        **chance.columns("chance"),
        **survival.columns("survival"),
        "log10_chance": min(log_ends - math.log(count), 0.0) / math.log(10),
        "replicates": count,
        "effective_replicates": effective,
    }


def _checks(site: Scenario, chance: float, died: Any, crowded: Any) -> dict[str, Any]:
    left = share_interval(crowded)
    cannot_crowd = len(site.regimes.density_classes) == 1 and not left.value
    # A binomial test is cautious here: chances that differ by rain make the count less variable.
    hits, count, chance = int(died.sum()), len(died), max(chance, sys.float_info.min)
    tails = special.bdtr(hits, count, chance), special.bdtrc(hits - 1, count, chance)
    return {
        "simulated_share": hits / count,
        "p_value": min(2 * float(min(tails)), 1.0),
        **left.columns("left_sparse"),
        "verdict": "exact" if cannot_crowd or left.high < NEGLIGIBLE else "approximate",
    }
