"""Whether crowding can bound the rats at all, under a scenario's rain or its fit."""

from statistics import fmean

import numpy as np

from abm.inference.projection import project
from abm.inference.stepping import first_regimes, step
from abm.model.chance import factors
from abm.model.chance.rain import draw_rain
from abm.model.chance.rate_draws import fit_normals, monthly_shocks, rate_table
from abm.model.compiled import Floats
from abm.model.months import Timeline
from abm.model.options import FACTORS
from abm.model.parameters import ParameterSets
from abm.model.scenario.root import Scenario

_SERIES, _CLEARLY = 8, 1.2  # a yearly factor
_TRIAL_RUNS, _TRIAL_YEARS = 400, 30
_IMPOSSIBLE = 100_000  # females per ha: ten on every square metre


def runaway_warnings(scenario: Scenario) -> list[str]:
    return rain_warnings(scenario) + fit_warnings(scenario)


def fit_warnings(scenario: Scenario) -> list[str]:
    """A fit without a saturation density is tried on the matrix model."""
    if not scenario.variation.fit or scenario.rats.saturation_density:
        return []
    runs, months = np.arange(_TRIAL_RUNS), 12 * _TRIAL_YEARS
    rain = draw_rain(
        scenario.rain.model_copy(update={"draw": "months"}), Timeline(0, 0, months), 0, runs
    )
    sets = ParameterSets.drawn(scenario, fit_normals(scenario, runs))
    calendar = np.arange(months + 1) % 12
    wet = factors.wetness(scenario.variation.usual_rain_mm, rain, calendar)
    multipliers = factors.factor_series(sets, calendar, wet, monthly_shocks(0, runs, months + 1))
    states = project(scenario, sets, np.ones((4, len(runs))), rain, multipliers)
    escaped = np.count_nonzero(states.sum(axis=0).max(axis=-1) > _IMPOSSIBLE)
    if not escaped:
        return []
    return [
        f"This fit runs away: unpoisoned rats passed {_IMPOSSIBLE:,} females per ha in {escaped} "
        f"of {_TRIAL_RUNS} trial runs of {_TRIAL_YEARS} years, so means over runs can mislead. "
        "Fit it again with calibrate, which bounds the rats by rats.saturation_density."
    ]


def rain_warnings(scenario: Scenario) -> list[str]:
    """Not for a fit, whose rates change from month to month; nor where crowding is off."""
    rain, can_crowd = scenario.rain, len(scenario.regimes.density_classes) > 1
    if scenario.variation.fit or scenario.rats.saturation_density:
        return []
    if not (can_crowd and all(rain.pools)):
        return []
    means = [fmean(pool) for pool in rain.pools]
    usual = [sum(means[(month - lag) % 12] for lag in rain.lags) for month in range(12)]
    if _crowded_growth(scenario, np.array([usual])) < _CLEARLY:  # a cheap first look
        return []
    drawn = draw_rain(rain, scenario.timeline, scenario.run.seed, np.arange(_SERIES))
    if (factor := _crowded_growth(scenario, drawn.recent[:, :120])) < _CLEARLY:
        return []
    return [
        "Under this rain, unpoisoned rats multiply without bound: even when crowded, by about "
        f"{float(f'{factor:.1g}' if factor > 10 else f'{factor:.2g}'):,g} times a year. Check the "
        "rain's units, or give a regime table for your site."
    ]


def _crowded_growth(scenario: Scenario, recent_rain: Floats) -> float:
    """The median yearly factor in the highest density class, over series of recent rain."""
    rates = rate_table(scenario).T[..., None]
    stages, unchanged = np.eye(4)[:, None], np.ones((len(FACTORS), 1, 1))
    with np.errstate(all="ignore"):
        none = np.zeros(1)
        matrices = step(scenario, stages, rates, none, none, unchanged).swapaxes(0, 1)
        regimes = first_regimes(scenario, recent_rain) + len(scenario.regimes.density_classes) - 1
        product = np.eye(4)
        for month in regimes.T:
            product = matrices[month] @ product
    largest = np.abs(np.linalg.eigvals(np.nan_to_num(product))).max(axis=-1)
    return float(np.median(largest) ** (12 / recent_rain.shape[1]))
