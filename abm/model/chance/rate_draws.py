"""Draws what `[variation]` asks for."""

from dataclasses import dataclass

import numpy as np

from abm.model.chance import streams
from abm.model.chance.factors import SHOCKS, factor_series, wetness
from abm.model.chance.rain import RainSeries
from abm.model.compiled import Floats, Integers
from abm.model.months import Timeline
from abm.model.options import IMMIGRATION_FACTOR, SATURATION_FACTOR
from abm.model.parameters import ParameterSets
from abm.model.scenario.regimes import RATE_NAMES
from abm.model.scenario.root import Scenario


@dataclass(frozen=True)
class RateDraws:
    """Each is None when it is not in use."""

    tables: Floats | None = None  # replicate, regime, rate; in place of `rate_table`
    errors: Floats | None = None  # replicate, month, 3; in standard errors of the three chances
    factors: Floats | None = None  # replicate, month, factor; see `options.FACTORS`


def rate_table(scenario: Scenario) -> Floats:
    """By regime: daughters per adult, subadult survival, maturation, adult survival."""
    rows = [[getattr(rates, name) for name in RATE_NAMES] for rates in scenario.regimes.in_order]
    table = np.array(rows, dtype=np.float64)
    table[:, 0] *= scenario.rats.female_share
    return table


def standard_errors(scenario: Scenario) -> Floats:
    """By regime, for the three chances."""
    regimes = scenario.regimes.in_order
    return np.array(
        [[getattr(rates, f"{name}_se") for name in RATE_NAMES[1:]] for rates in regimes]
    )


def normal_draws(seed: int, purpose: int, replicates: Integers, rows: int, columns: int) -> Floats:
    """Standard normals by replicate, row and column, each a pure function of those three."""
    from scipy.special import ndtri

    keys = streams.replicate_keys(seed, purpose, replicates)[:, None, None]
    draws = streams.derive(streams.derive(keys, np.arange(rows)[:, None]), np.arange(columns))
    normals: Floats = ndtri(streams.uniform(draws))
    return normals


def monthly_shocks(seed: int, replicates: Integers, months: int) -> Floats:
    """For `factor_series`: by shock, replicate and month."""
    return normal_draws(seed, streams.MONTHLY_SHOCKS, replicates, months, SHOCKS).transpose(2, 0, 1)


def fit_normals(scenario: Scenario, replicates: Integers) -> Floats:
    """For `ParameterSets.drawn`: by replicate and fitted key."""
    keys = len(scenario.variation.fitted_keys)
    return normal_draws(scenario.run.seed, streams.FITTED_VALUES, replicates, 1, keys)[:, 0]


def draw_rates(
    scenario: Scenario, timeline: Timeline, replicates: Integers, rain: RainSeries
) -> RateDraws:
    seed, variation = scenario.run.seed, scenario.variation
    tables = errors = factors = None
    if variation.factors or variation.level or variation.fit:
        tables, factors = _draw_factors(scenario, timeline, replicates, rain)
    if variation.standard_errors == "month":
        errors = normal_draws(seed, streams.MONTHLY_RATES, replicates, timeline.end, 3)
    if variation.standard_errors == "replicate":
        if tables is None:
            tables = np.tile(rate_table(scenario), (len(replicates), 1, 1))
        normals = normal_draws(seed, streams.RATES, replicates, tables.shape[1], 3)
        tables[..., 1:] = np.clip(tables[..., 1:] + normals * standard_errors(scenario), 0, 1)
    return RateDraws(tables, errors, factors)


def _draw_factors(
    scenario: Scenario, timeline: Timeline, replicates: Integers, rain: RainSeries
) -> tuple[Floats, Floats]:
    sets = ParameterSets.drawn(scenario, fit_normals(scenario, replicates))
    calendar = (timeline.first_month + np.arange(timeline.end + 1)) % 12
    wet = wetness(scenario.variation.usual_rain_mm, rain, calendar)
    shocks = monthly_shocks(scenario.run.seed, replicates, len(calendar))
    factors = factor_series(sets, calendar, wet, shocks)
    if scenario.rats.immigration:  # the engines know only the stated rate
        factors[IMMIGRATION_FACTOR] *= sets.immigration / scenario.rats.immigration
    if scenario.rats.saturation_density:
        factors[SATURATION_FACTOR] *= sets.saturation_density / scenario.rats.saturation_density
    return sets.table[..., 0].transpose(2, 0, 1).copy(), factors.transpose(1, 2, 0).copy()
