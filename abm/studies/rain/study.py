"""What a rain record holds, beside Morogoro's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.files.result import Result
from abm.files.scenarios import load_scenario
from abm.model.chance.rain import draw_rain
from abm.model.compiled import Floats
from abm.model.months import MONTHS, Timeline
from abm.model.scenario.climate import Rain
from abm.model.scenario.regimes import Band
from abm.model.scenario.root import Scenario
from abm.studies.common.dated_table import dated_table
from abm.studies.rain.findings import findings

SERIES, YEARS = 2000, 10  # drawn for the shares of the rain classes


def rain_study(scenario: Scenario, _: Batch) -> Result:
    rain = scenario.rain
    morogoro = load_scenario(None, {"rain.lags": rain.lags}).rain
    seasons = _seasons(rain).join(_seasons(morogoro).add_prefix("morogoro_"))
    seasons.insert(0, "month", list(MONTHS))
    classes = scenario.regimes.rain_classes
    regimes = pd.DataFrame({"rain_class": [band.name for band in classes]})
    regimes["share"], regimes["share_se"] = _drawn_shares(scenario, rain)
    regimes["morogoro_share"], regimes["morogoro_share_se"] = _drawn_shares(scenario, morogoro)
    tables = {"seasons": seasons, "regimes": regimes}
    if dated := rain.dated:
        tables["rain"] = dated_table(list(dated), rain_mm=list(dated.values()))
        lagged = [[dated.get(month - lag, np.nan) for lag in rain.lags] for month in dated]
        recent = np.sum(lagged, axis=1)
        if len(known := recent[~np.isnan(recent)]):
            regimes["record_share"] = _shares(known, classes)
    return Result("rain", scenario, tables, findings(scenario, seasons, regimes))


def _seasons(rain: Rain) -> pd.DataFrame:
    rows = [(len(pool), np.mean(pool), *np.quantile(pool, [0.1, 0.9])) for pool in rain.pools]
    return pd.DataFrame(rows, columns=["known", "mean_mm", "p10_mm", "p90_mm"])


def _shares(recent: Floats, classes: Sequence[Band]) -> Floats:
    """The share of each class along the last axis, which the classes then replace."""
    found = np.searchsorted([band.limit for band in classes], recent)
    return np.stack([(found == number).mean(axis=-1) for number in range(len(classes))], axis=-1)


def _drawn_shares(scenario: Scenario, rain: Rain) -> tuple[Floats, Floats]:
    """Shares of the months of control, as the model draws them, and their standard errors."""
    start, years = scenario.timeline.control_start, min(scenario.time.years, YEARS)
    opening = scenario.timeline.calendar_month(start)
    series = draw_rain(rain, Timeline(opening, 0, 12 * years), scenario.run.seed, np.arange(SERIES))
    shares = _shares(series.recent[:, :-1], scenario.regimes.rain_classes)
    return shares.mean(axis=0), shares.std(axis=0, ddof=1) / np.sqrt(SERIES)
