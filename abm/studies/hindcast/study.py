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
from abm.inference.combination import (
    COMBINED,
    MODEL_ALONE,
    SCORED_LEADS,
    SHIFTING_LEVEL,
    TrackRecord,
)
from abm.inference.history import History, Months
from abm.inference.projection import BAND, Future, Origin
from abm.inference.simple_forecasts import METHODS, simple_forecasts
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

DECEMBER, EVERY_MONTH = "December", "every month"
_SCORED = (COMBINED, *METHODS, MODEL_ALONE, SHIFTING_LEVEL)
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
        known = history.until(min(december + 11, history.last - 1))
        origins = Origin.last_of(scenario, known, known.last - december + 1)
        records = TrackRecord.of(scenario, known, self.months, SCORED_LEADS + 1, 0)
        scores = [self._scores(origin, history.monthly_logs, *records) for origin in origins]
        return {"start": np.array([origin.month for origin in origins]), "scores": np.array(scores)}

    def _scores(
        self, origin: Origin, logs: "pd.Series[float]", real: TrackRecord, drawn: TrackRecord
    ) -> Floats:
        """By rain, method, score and lead."""
        start, months, runs = origin.month, self.months, range(replicate_count(origin.scenario))
        observed: Floats = np.asarray(logs.reindex(start + 1 + np.arange(months)), np.float64)

        def scored(samples: Floats) -> list[Floats]:
            return [observed, *np.quantile(samples, BAND, axis=0), crps(samples, observed)]

        def scored_normal(mean: Floats, spread: Floats) -> list[Floats]:
            return scored(np.maximum(mean + spread * _NORMALS[:, None], 0))

        simple = [*map(scored_normal, *simple_forecasts(logs.loc[:start], start, months))]
        level = scored_normal(*real.shifting_level(start, months))
        by_rain = []
        for seen, record in ((origin, real), (origin.with_earlier_rain_only(), drawn)):
            future = Future(seen, runs, months)
            alone = future.sessions(future.states())
            combined = record.blend(start, alone)
            by_rain.append([scored(combined), *simple, scored(alone), level])
        return np.array(by_rain)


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
        for row in compare_methods(rows)
    )
    tables = {
        "summary": _summary(forecasts),
        "hindcast": by_lead,
        "forecasts": forecasts,
        "drawn_rain": _summary(on_drawn_rain),
        "skill": skill,
        "drawn_forecasts": on_drawn_rain,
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
        for row in compare_methods(rows)
    )


def compare_methods(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Each method's scores, and the gain over it of the combined forecast, which comes first."""
    return [
        {"method": method, **_scores(own), **_gain(rows, own).columns("gain")}
        for method, own in rows.groupby("method", sort=False)
    ]


def _forecasts_table(arrays: Arrays, rain: str) -> pd.DataFrame:
    scores = arrays["scores"][:, (REAL, DRAWN).index(rain)]
    scores = scores.transpose(2, 1, 0, 3)  # score, method, start, lead
    method, start, lead = np.nonzero(~np.isnan(scores[0]))
    observed, low, median, high = np.expm1(scores[:4, method, start, lead])
    starts = arrays["start"][start]
    table = dated_table(starts + lead + 1, observed=observed, median=median, low=low, high=high)
    table.insert(0, "method", np.array(_SCORED)[method])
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
    """The share by which the combined forecast's error is below the rival's."""
    years = pd.factorize(rival["year"], sort=True)[0]
    model, other = (
        np.bincount(years, _errors(each) ** 2).astype(np.float64)
        for each in (rows[rows["method"] == COMBINED], rival)
    )
    return gain_over_years(model, other)
