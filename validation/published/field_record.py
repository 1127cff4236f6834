"""The chapter's experiments 1 and 4: a year from a trapped population, on real or drawn rain."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from abm.model.chance.draws import Draws, draw
from abm.model.chance.rain import lead_months, rain_series
from abm.model.chance.rate_draws import draw_rates
from abm.model.compiled import Floats, Integers
from abm.model.months import Timeline
from abm.model.scenario.root import Scenario
from abm.views.phrases import percent
from validation.published import checks
from validation.published.bench import Bench, Changes
from validation.published.checks import HIGH, LOW, MEDIAN, MODELS, Part, Reading, judged, told
from validation.published.seasons import GRID_HA, HORIZON, RAIN, TRAPPING, Season, read_seasons
from validation.published.short_runs import UNCERTAIN_RATES, fold, times, trajectories

HINDCAST, FORECAST = "Experiment 1: hindcast", "Experiment 4: forecast"
PARALLEL = 0.5  # a correlation
FAR_OFF, TOO_WIDE = 2, 4  # ratios of densities
OFTEN, MOSTLY = 0.25, 0.75
MISSED_YEAR = 1998
_MOST_RUNS = 500  # a year


@dataclass(frozen=True)
class _Predictions:
    seasons: list[Season]
    bands: list[Floats]  # for each season: resample, month, LOW, MEDIAN or HIGH

    def at_sessions(self, which: int) -> Iterator[tuple[Floats, Floats]]:
        """For each season: the prediction by resample and session, and what was observed."""
        for season, band in zip(self.seasons, self.bands, strict=True):
            yield band[:, season.leads, which], season.observed

    def log_errors(self, which: int) -> list[Floats]:
        return [np.log(fold(*pair)) for pair in self.at_sessions(which)]


def field_record(bench: Bench) -> list[Part]:
    absent = [name for name in (TRAPPING, RAIN) if not (bench.data / name).exists()]
    seasons = [] if absent else read_seasons(bench.scenario, bench.data)
    if not seasons:
        cause = f"{bench.data / absent[0]} is absent" if absent else "no year has enough data"
        return [
            Part(title, [checks.unjudged("Against the trapping record", "", f"skipped: {cause}")])
            for title in (HINDCAST, FORECAST)
        ]
    return [_hindcast(bench, seasons), _forecast(bench, seasons)]


def from_season(
    season: Season, real_rain: bool, scenario: Scenario, timeline: Timeline, runs: Integers
) -> Draws:
    """Rain before the start is always the real rain."""
    draws = draw(scenario, runs, population=season.year, timeline=timeline)
    rain_mm, lead = np.tile(season.rain_mm, (len(runs), 1)), lead_months(scenario.rain)
    if not real_rain:
        rain_mm[:, lead:] = draws.rain.monthly
    rain = rain_series(scenario.rain, rain_mm)
    rates = draw_rates(scenario, timeline, runs, rain)  # fitted rates follow the rain too
    return replace(draws, rain=rain, rates=rates, start=season.start[None])


def _predict(
    bench: Bench, seasons: list[Season], real_rain: bool, changes: Changes
) -> dict[str, _Predictions]:
    runs, on_grid = min(bench.replicates, _MOST_RUNS), {**changes, "run.area_ha": GRID_HA}
    found = [
        trajectories(
            bench,
            partial(from_season, season, real_rain),
            runs,
            Timeline(season.first_month % 12, 0, HORIZON),
            on_grid,
        )
        for season in seasons
    ]
    return {
        model: _Predictions(seasons, [checks.bands(each[model]) for each in found])
        for model in MODELS
    }


def _hindcast(bench: Bench, seasons: list[Season]) -> Part:
    found = _predict(bench, seasons, True, {})
    rows = [
        judged(
            "Model and trapping run parallel",
            "broadly",
            f"in the median year, log densities correlate by at least {PARALLEL}",
            _parallel,
            found,
        ),
        judged(
            "Their levels are off",
            "often",
            f"at least {OFTEN:.0%} of trapping sessions are off by more than {FAR_OFF} times",
            _levels,
            found,
        ),
        judged(
            f"{MISSED_YEAR} is missed",
            "missed",
            f"its typical error is above {FAR_OFF} times, and above the median year's",
            _missed_year,
            found,
        ),
    ]
    trapped = [
        (season.year, lead, observed)
        for season in seasons
        for lead, observed in zip(season.leads, season.observed, strict=True)
    ]
    tables = {
        "hindcast": _table(found),
        "trapped": pd.DataFrame(trapped, columns=["year", "lead", "density"]),
    }
    return Part(HINDCAST, rows, tables)


def _parallel(found: _Predictions) -> Reading:
    by_year = [checks.correlation(*map(np.log1p, pair)) for pair in found.at_sessions(MEDIAN)]
    typical = np.median(by_year, axis=0)
    text = f"{told(typical, checks.decimal)} over {len(by_year)} years"
    return Reading(text, typical >= PARALLEL)


def _levels(found: _Predictions) -> Reading:
    errors = np.concatenate(found.log_errors(MEDIAN), axis=1)
    share = (np.abs(errors) > np.log(FAR_OFF)).mean(axis=1)
    return Reading(f"{told(share, percent)} of {errors.shape[1]} sessions", share >= OFTEN)


def _missed_year(found: _Predictions) -> Reading:
    years = [season.year for season in found.seasons]
    if MISSED_YEAR not in years:
        return Reading("the record lacks that year")
    typical = np.exp([np.sqrt((errors**2).mean(axis=1)) for errors in found.log_errors(MEDIAN)])
    own, usual = typical[years.index(MISSED_YEAR)], np.median(typical, axis=0)
    text = f"{told(own, times)} times; the median year {times(usual[0])}"
    return Reading(text, (own > FAR_OFF) & (own > usual))


def _forecast(bench: Bench, seasons: list[Season]) -> Part:
    found = _predict(bench, seasons, False, {})
    uncertain = _predict(bench, seasons, False, UNCERTAIN_RATES)
    holds = f"it holds at least {MOSTLY:.0%} of trapping sessions"
    wide = f"after 7 to 12 months its top is typically over {TOO_WIDE} times its bottom"
    rows = [
        judged("The 95% band holds the truth", "mostly", holds, _coverage, found),
        judged("The same, with uncertain rates [ours]", "mostly", holds, _coverage, uncertain),
        judged("The band is too wide to use", "too wide", wide, _width, found),
    ]
    return Part(FORECAST, rows, {"forecast": _table(found)})


def _coverage(found: _Predictions) -> Reading:
    low, high = (np.concatenate(found.log_errors(end), axis=1) for end in (LOW, HIGH))
    share = ((low <= 0) & (high >= 0)).mean(axis=1)
    return Reading(told(share, percent), share >= MOSTLY)


def _width(found: _Predictions) -> Reading:
    late = np.array(found.bands)[:, :, 7:]
    ratio = np.median(fold(late[..., HIGH], late[..., LOW]), axis=(0, 2))
    return Reading(f"{told(ratio, times)} times", ratio > TOO_WIDE)


def _table(found: dict[str, _Predictions]) -> pd.DataFrame:
    rows = [
        (model, season.year, lead, *band[0, lead])
        for model, each in found.items()
        for season, band in zip(each.seasons, each.bands, strict=True)
        for lead in range(HORIZON + 1)
    ]
    return pd.DataFrame(rows, columns=["model", "year", "lead", "low", "median", "high"])
