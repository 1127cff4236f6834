"""Does the rain of December and January foretell an outbreak, and does the simulator do better?"""

import math
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.files.result import Result
from abm.inference.history import History, OutbreakOptions
from abm.inference.projection import Future, Origin, chance_of
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.stats.intervals import Estimate
from abm.stats.logistic import Logistic
from abm.studies.common.over_years import lead_over_years
from abm.studies.common.replicates import replicate_count
from abm.studies.common.rolling import RollingOptions, score_each_december
from abm.studies.outbreaks.findings import EARLIER, LEFT_OUT, findings

FEWEST_YEARS, FEWEST_EARLIER_YEARS = 4, 2
_FEWEST_MONTHS = 6  # with a session, from February to December, for a year's peak to be known
_CURVE_POINTS = 15
_SUREST = 0.001  # keeps the log loss finite
# The column of `years` that holds each method's chances.
_METHODS = {
    (LEFT_OUT, "share of outbreak years"): "share_left_out",
    (LEFT_OUT, "regression"): "regression_left_out",
    (EARLIER, "share of outbreak years"): "share_earlier",
    (EARLIER, "regression"): "regression_earlier",
    (EARLIER, "simulator"): "simulator",
}


class Options(RollingOptions, OutbreakOptions):
    pass


def _outbreak_chance(density: float, scenario: Scenario, history: History, december: int) -> Arrays:
    """The simulator's chance at the end of January. Like the regression, it knows no later rain."""
    origin = Origin.last_of(scenario, history.until(december + 1))[0]
    future = Future(origin.with_earlier_rain_only(), range(replicate_count(scenario)), 11)
    peaks = np.expm1(future.sessions(future.states()).max(axis=1))
    chance = chance_of(peaks > density)
    return {"year": np.array([origin.month // 12]), "chance": np.array([chance])}


def outbreaks_study(scenario: Scenario, options: Options, history: History, batch: Batch) -> Result:
    years = outbreak_years(history, options.outbreak_density)
    task = partial(_outbreak_chance, options.outbreak_density)
    arrays, how = score_each_december(scenario, options, history, batch, task)
    columns = ["simulator", "simulator_low", "simulator_high"]
    simulated = pd.DataFrame(arrays["chance"], index=arrays["year"], columns=columns)
    years = _cross_validated(years).join(simulated, on="year")
    regression = Logistic(years["rain_mm"].to_numpy(), years["outbreak"].to_numpy(np.float64))
    terms = {
        "log odds without rain": regression.log_odds(0.0),
        "log odds per 100 mm": Estimate(*(100 * each for each in regression.slope())),
    }
    grid = np.linspace(years["rain_mm"].min(), years["rain_mm"].max(), _CURVE_POINTS)
    curve = expit(np.array([regression.log_odds(rain_mm) for rain_mm in grid]))
    tables = {
        "regression": pd.DataFrame(
            {"term": term, **each._asdict()} for term, each in terms.items()
        ),
        "scores": _scores(years),
        "years": years,
        "curve": pd.DataFrame(np.c_[grid, curve], columns=["rain_mm", "chance", "low", "high"]),
    }
    sentences = findings(
        options.outbreak_density, years, terms["log odds per 100 mm"], tables["scores"]
    )
    return Result("outbreaks", scenario, tables, sentences + how, list(history.notes))


def outbreak_years(history: History, density: float) -> pd.DataFrame:
    """Years with known rain and enough sessions, one of them within a month of the usual peak."""
    sessions, dated, logs = history.sessions, history.rain.dated, history.monthly_logs
    after_january = sessions[sessions["month"] % 12 > 0]
    logs = logs[logs.index % 12 > 0]
    usual_peak = logs.groupby(logs.index % 12).mean().sort_values().index[-1:].to_numpy()
    rows = []
    for _, own in after_january.groupby(after_january["month"] // 12):
        months = own["month"].unique()
        year, peak = int(months[0] // 12), own["per_ha"].max()
        rain_mm = dated.get(12 * year - 1, math.nan) + dated.get(12 * year, math.nan)
        is_watched = len(months) >= _FEWEST_MONTHS and (abs(months % 12 - usual_peak) <= 1).any()
        if is_watched and not math.isnan(rain_mm):
            rows.append({"year": year, "rain_mm": rain_mm, "peak": peak})
    if len(rows) < FEWEST_YEARS:
        raise InputError(
            f"{history.source}: the regression needs {FEWEST_YEARS} years, and there are "
            f"{len(rows)}. A year counts if the rain of its January and the December before is "
            f"known, and it has sessions in {_FEWEST_MONTHS} later months, one near the usual peak."
        )
    years = pd.DataFrame(rows)
    if years["rain_mm"].nunique() == 1:
        raise InputError("The rain of December and January is the same in every year.")
    return years.assign(outbreak=years["peak"] > density)


def _cross_validated(years: pd.DataFrame) -> pd.DataFrame:
    rain_mm, happened = years["rain_mm"].to_numpy(), years["outbreak"].to_numpy(np.float64)
    places, chances = np.arange(len(years)), np.full((len(years), 4), np.nan)
    for place in places:
        for column, seen in ((0, places != place), (2, places < place)):
            if seen.sum() >= FEWEST_EARLIER_YEARS:
                share = (happened[seen].sum() + 0.5) / (seen.sum() + 1)
                fitted = Logistic(rain_mm[seen], happened[seen]).chance(rain_mm[place])
                chances[place, column : column + 2] = share, float(fitted)
    return years.join(pd.DataFrame(chances, columns=[*_METHODS.values()][:4]))


def _scores(years: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (test, method), column in _METHODS.items():
        scored = years if test == LEFT_OUT else years.dropna()
        if scored.empty:
            continue
        happened = scored["outbreak"].to_numpy(np.float64)
        chances = scored[column].to_numpy()
        regression = scored[_METHODS[test, "regression"]].to_numpy()
        squares = (chances - happened) ** 2
        right = np.where(happened, chances, 1 - chances).clip(_SUREST)
        lead = lead_over_years(squares, (regression - happened) ** 2)
        row = {"test": test, "method": method, "years": len(scored), "brier": squares.mean()}
        rows.append(row | {"log_loss": -np.log(right).mean(), **lead.columns("lead")})
    return pd.DataFrame(rows)
