"""How well would a scenario have forecast the trapping record, beside forecasts without a model?"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.files.result import Result
from abm.inference.history import History, Months
from abm.inference.projection import BAND, Future, Origin
from abm.model.compiled import Floats
from abm.model.dated import iso_month
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import setting
from abm.stats.intervals import Estimate
from abm.studies.common.dated_table import dated_table
from abm.studies.common.over_years import gain_over_years
from abm.studies.common.replicates import replicate_count
from abm.studies.common.rolling import RollingOptions, score_each_december
from abm.studies.hindcast.findings import findings
from abm.studies.hindcast.simple_forecasts import METHODS, simple_forecasts

MODEL, DECEMBER, EVERY_MONTH = "model", "December", "every month"
REAL, DRAWN = "real", "drawn"
_NORMALS = ndtri((np.arange(1000) + 0.5) / 1000)  # stand for a normal distribution


class Options(RollingOptions):
    months: Months = setting(12, "Months to forecast from each start.")


def crps(samples: Floats, observed: ArrayLike) -> Floats:
    """The continuous ranked probability score of each column of `samples`."""
    count = len(samples)
    weights = (2 * np.arange(count) + 1 - count)[:, None] / count**2
    spread = (weights * np.sort(samples, axis=0)).sum(axis=0)
    return np.asarray(np.abs(samples - np.asarray(observed)).mean(axis=0) - spread)


@dataclass(frozen=True)
class _ScoreYear:
    """Scores a December's model from that month, and from each of the eleven that follow."""

    months: int

    def __call__(self, scenario: Scenario, history: History, december: int) -> Arrays:
        last, logs = min(december + 11, history.last - 1), history.monthly_logs
        origins = Origin.last_of(scenario, history.until(last), last - december + 1)
        scores = []
        for origin in origins:
            runs = range(replicate_count(scenario))
            real = Future(origin, runs, self.months)
            drawn = Future(origin.with_earlier_rain_only(), runs, self.months, origin.month)
            modelled = [future.sessions(future.states()) for future in (real, drawn)]
            earlier = logs[logs.index <= origin.month]
            means, spreads = simple_forecasts(earlier, origin.month, self.months)
            simple = np.maximum(means[:, None] + spreads[:, None] * _NORMALS[:, None], 0)
            observed = logs.reindex(origin.month + 1 + np.arange(self.months)).to_numpy()
            scores.append(
                [
                    [observed, *np.quantile(samples, BAND, axis=0), crps(samples, observed)]
                    for samples in (*modelled, *simple)
                ]
            )
        return {"start": np.array([origin.month for origin in origins]), "scores": np.array(scores)}


def hindcast_study(scenario: Scenario, options: Options, history: History, batch: Batch) -> Result:
    arrays, how = score_each_december(scenario, options, history, batch, _ScoreYear(options.months))
    forecasts, on_drawn_rain = (_forecasts_table(arrays, rain) for rain in (REAL, DRAWN))
    by_rain = {REAL: forecasts, DRAWN: on_drawn_rain}
    by_lead = pd.DataFrame(
        {"starts": starts, "method": method, "lead": lead, **_scores(own)}
        for starts, rows in _by_starts(forecasts).items()
        for method, of_method in rows.groupby("method", sort=False)
        for lead, own in of_method.groupby("lead")
    )
    skill = pd.DataFrame(
        {"rain": rain, "lead": lead, **row}
        for rain, table in by_rain.items()
        for lead, rows in table.groupby("lead")
        for row in _compared(rows)
    )
    tables = {
        "summary": _summary(forecasts),
        "hindcast": by_lead,
        "forecasts": forecasts,
        "drawn_rain": _summary(on_drawn_rain),
        "skill": skill,
    }
    return Result("hindcast", scenario, tables, findings(tables) + how, list(history.notes))


def _by_starts(forecasts: pd.DataFrame) -> dict[str, pd.DataFrame]:
    from_december = forecasts[forecasts["start"].str.endswith("-12")]
    subsets = {DECEMBER: from_december, EVERY_MONTH: forecasts}
    return {starts: rows for starts, rows in subsets.items() if len(rows)}


def _summary(forecasts: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"starts": starts, **row}
        for starts, rows in _by_starts(forecasts).items()
        for row in _compared(rows)
    )


def _compared(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Each method's scores, the model's first, and the model's gain over it."""
    return [
        {"method": method, **_scores(own), **_gain(rows, own).columns("gain")}
        for method, own in rows.groupby("method", sort=False)
    ]


def _forecasts_table(arrays: Arrays, rain: str) -> pd.DataFrame:
    """The model's on that rain, then the simple ones."""
    other_rain = 1 if rain == REAL else 0
    scores = np.delete(arrays["scores"], other_rain, axis=1)
    scores = scores.transpose(2, 1, 0, 3)  # score, method, start, lead
    method, start, lead = np.nonzero(~np.isnan(scores[0]))
    observed, low, median, high = np.expm1(scores[:4, method, start, lead])
    starts = arrays["start"][start]
    table = dated_table(starts + lead + 1, observed=observed, median=median, low=low, high=high)
    table.insert(0, "method", np.array([MODEL, *METHODS])[method])
    table.insert(1, "start", [iso_month(month) for month in starts.tolist()])
    table.insert(2, "lead", lead + 1)
    return table.assign(crps=scores[4, method, start, lead])


def _errors(rows: pd.DataFrame) -> Floats:
    return np.asarray(np.log1p(rows["median"]) - np.log1p(rows["observed"]))


def _scores(rows: pd.DataFrame) -> dict[str, float]:
    errors = _errors(rows)
    return {
        "forecasts": len(rows),
        "error": math.sqrt(np.mean(errors**2)),
        "bias": float(errors.mean()),
        "crps": rows["crps"].mean(),
        "coverage": rows["observed"].between(rows["low"], rows["high"]).mean(),
    }


def _gain(rows: pd.DataFrame, rival: pd.DataFrame) -> Estimate:
    """The share by which the model's error is below the rival's."""
    years = pd.factorize(rival["year"], sort=True)[0]
    model, other = (
        np.bincount(years, _errors(each) ** 2).astype(np.float64)
        for each in (rows[rows["method"] == MODEL], rival)
    )
    return gain_over_years(model, other)
