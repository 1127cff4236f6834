"""A scenario with the rates of marked rats."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from abm.inference.marked.calendar import Calendar
from abm.inference.marked.rates import ALL, STAGED_RATES, densities, is_capture
from abm.inference.priors import SATURATION, USUAL_SATURATION
from abm.inference.projection import project
from abm.inference.stepping import trappable
from abm.model.chance.rate_draws import fit_normals
from abm.model.options import SATURATION_FACTOR
from abm.model.parameters import ParameterSets
from abm.model.scenario.regimes import RegimeRates, Regimes
from abm.model.scenario.root import Scenario

IMMIGRATION = "rats.immigration"
WIDEST = 0.5  # a rate whose interval is wider stays out of the scenario
TOO_MANY = 3.0  # times the trapped density, from which the rats are bounded
_RAIN_SERIES = range(8)

Pair = tuple[str, str]


def scenario_rates(scenario: Scenario, rate: str, regime: str) -> list[tuple[Pair, str]]:
    """The regimes and rates of a scenario that a row of `marked_rates` speaks of."""
    names = ("subadult_survival", "adult_survival") if rate == "survival" else (rate,)
    pairs = [pair for pair in scenario.regimes.pairs if regime in (ALL, pair[0], " ".join(pair))]
    return [(pair, name) for pair in pairs for name in names if name in STAGED_RATES]


def is_written(rates: pd.DataFrame) -> "pd.Series[bool]":
    """Which rows go into the scenario: the sure ones, and by regime if there are regimes."""
    is_finest = (rates["regime"] != ALL) | (rates["regime"].nunique() == 1)
    is_sure = rates["high"] - rates["low"] <= WIDEST
    return is_finest & is_sure & ~is_capture(rates)


def with_marked_rates(
    scenario: Scenario,
    rates: pd.DataFrame,
    sessions: pd.DataFrame,
    grid_ha: float | None,
    source: str,
) -> Scenario:
    """Survival is apparent, so arrivals must replace the rats that leave.

    The mean density is made the trapped one; or, without `grid_ha`, that of the given scenario.
    """
    changes = dict(_changes(scenario, rates))
    if not changes:
        return scenario
    calendar = Calendar.of(sessions)
    if grid_ha:
        wanted = float(densities(sessions, rates, grid_ha)["estimate"].mean())
    else:
        wanted = min(max(_mean_density(scenario, calendar), 1.0), USUAL_SATURATION)
    changes |= _balance(_changed(scenario, changes), calendar, wanted)
    before = _values(scenario)
    lines = [f"{key} {before[key]!r} {value!r}" for key, value in changes.items()]
    record = {"data": source, "values": lines}
    return _changed(scenario, changes).with_changes({"regimes.marked": record})


def without_marked_rates(scenario: Scenario) -> Scenario:
    """The scenario as it was before such a fit. A value that the user has set since then stays."""
    if not (record := scenario.regimes.marked):
        return scenario
    now = _values(scenario)
    kept = {key: value for key, value in record.before.items() if now.get(key) == record.after[key]}
    return _changed(scenario, kept).with_changes({"regimes.marked": None})


def _changes(scenario: Scenario, rates: pd.DataFrame) -> Iterator[tuple[str, float]]:
    for row in rates[is_written(rates)].to_dict("records"):
        for (rain, density), name in scenario_rates(scenario, row["rate"], row["regime"]):
            key = f"regimes.rates.{rain}.{density}.{name}"
            yield key, round(row["estimate"], 4)
            yield f"{key}_se", round((row["high"] - row["low"]) / 4, 4)


def _values(scenario: Scenario) -> dict[str, float]:
    values = scenario.regimes.by_key(RegimeRates.model_fields)
    rats = scenario.rats
    return values | {IMMIGRATION: rats.immigration, SATURATION: rats.saturation_density}


def _changed(scenario: Scenario, changes: dict[str, float]) -> Scenario:
    """Not by dotted keys alone, since the name of a class may hold a dot."""
    tree = scenario.regimes.to_dict()
    for rain, density in scenario.regimes.pairs:
        row = tree["rates"][rain][density]
        row |= {
            name: changes.get(f"regimes.rates.{rain}.{density}.{name}", row[name]) for name in row
        }
    of_rats = {key: changes[key] for key in (IMMIGRATION, SATURATION) if key in changes}
    return scenario.model_copy(update={"regimes": Regimes.parse(tree)}).with_changes(of_rats)


def _balance(fitted: Scenario, calendar: Calendar, wanted: float) -> dict[str, float]:
    """The immigration at which the matrix model's mean density over the sessions is the
    `wanted` one; or, where the rates give far too many rats, the saturation density that is."""
    from scipy.optimize import brentq

    found = _mean_density(fitted, calendar)
    if wanted <= found <= TOO_MANY * wanted:
        return {}
    key = IMMIGRATION if found < wanted else SATURATION

    def excess(log_value: float) -> float:
        density = _mean_density(fitted.with_changes({key: math.exp(log_value)}), calendar)
        return math.log1p(density) - math.log1p(wanted)

    low, high = math.log(1e-5 * wanted), math.log(1e3 * wanted)
    if excess(low) >= 0 or excess(high) <= 0:
        return {}
    return {key: float(f"{math.exp(brentq(excess, low, high, xtol=0.005)):.3g}")}


def _mean_density(scenario: Scenario, calendar: Calendar) -> float:
    """Of the matrix model at the sessions. This way nothing has to be compiled."""
    draws, numbers = calendar.draws(scenario, _RAIN_SERIES), np.array(_RAIN_SERIES)
    sets = ParameterSets.drawn(scenario, fit_normals(scenario, numbers))
    multipliers = draws.rates.factors
    if multipliers is None:
        multipliers = np.ones((len(numbers), calendar.timeline.end + 1, SATURATION_FACTOR + 1))
    start = np.outer([value for _, value in scenario.rats.start], np.ones(len(numbers)))
    states = project(scenario, sets, start, draws.rain, np.moveaxis(multipliers, -1, 0))
    return float(trappable(scenario, states)[..., np.rint(calendar.times).astype(int)].mean())
