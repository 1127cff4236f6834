"""How many rats will there be in the coming months, and what would poison save?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.files.result import Result
from abm.inference.fitting import UNSETTLED, ready_to_forecast, with_own_level
from abm.inference.history import History, Months, OutbreakOptions
from abm.inference.projection import BAND, PAIRS, Future, Origin, by_group, chance_of
from abm.model.compiled import Floats
from abm.model.scenario.rats import STAGES
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import setting
from abm.stats import intervals
from abm.studies.common.dated_table import dated_table
from abm.studies.common.replicates import check_rows, replicate_count
from abm.studies.forecast.crop_outlook import CropOutlook
from abm.studies.forecast.findings import findings, source_of_rates

REPLICATES = 4800
OWN_FIT_MONTHS = 84  # with a session; a shorter history says less than Morogoro's does
_WORKLOAD = Workload(chunk_size=20 * PAIRS, replicate_seconds=5e-5)
_MEDIAN_GROUPS, _SHOWN_MONTHS = 16, 36


class Options(OutbreakOptions):
    months: Months = setting(12, "Months to forecast.")


@dataclass(frozen=True)
class _Replicates:
    origin: Origin
    months: int
    crop: CropOutlook

    def __call__(self, replicates: range) -> Arrays:
        future = Future(self.origin, replicates, max(self.months, self.crop.last_harvest))
        states = future.states(self.crop.poisoned_months)
        per_ha = np.expm1(future.sessions(states)[:, : self.months])
        return {"per_ha": per_ha, "start": future.start.T, **self.crop(states, future.rain)}


def forecast_study(scenario: Scenario, options: Options, history: History, batch: Batch) -> Result:
    count = replicate_count(scenario)
    check_rows(count * (options.months + 12))
    scenario, is_settled = ready_to_forecast(scenario, history, refit=options.refit)
    if not options.refit:
        history = with_own_level(scenario, history)
    first = history.last + 1
    crop = CropOutlook(scenario, first, 12, history.past_rain())
    task = _Replicates(Origin.last_of(scenario, history)[0], options.months, crop)
    arrays = batch.gather("forecast", task, range(count), _WORKLOAD)
    recent = history.sessions[history.sessions["month"] > history.last - _SHOWN_MONTHS]
    low, median, high = np.quantile(arrays["start"], BAND, axis=0)
    tables = {
        "forecast": _forecast_table(history, arrays["per_ha"]),
        "outlook": _outlook(options, crop, arrays),
        "savings": _savings(scenario, first, arrays["gain"]),
        "start": pd.DataFrame({"stage": STAGES, "median": median, "low": low, "high": high}),
        "sessions": dated_table(recent["month"], part=recent["part"], per_ha=recent["per_ha"]),
    }
    sentences = findings(history, tables) + source_of_rates(scenario, history, refit=options.refit)
    if not is_settled:
        sentences.append(UNSETTLED)
    return Result("forecast", scenario, tables, sentences, list(history.notes))


def _forecast_table(history: History, per_ha: Floats) -> pd.DataFrame:
    months = history.last + 1 + np.arange(per_ha.shape[1])
    low, median, high, lower, upper = np.quantile(per_ha, [*BAND, 0.25, 0.75], axis=0)
    medians = by_group(per_ha, np.median, _MEDIAN_GROUPS)
    dated, lags = history.rain.dated, history.rain.lags
    return dated_table(
        months,
        median=median,
        low=low,
        high=high,
        lower_quartile=lower,
        upper_quartile=upper,
        median_se=[intervals.standard_error(column) for column in medians.T],
        rain_known=[all(month - lag in dated for lag in lags) for month in months.tolist()],
    )


def _mean(values: Floats) -> intervals.Estimate:
    value, half_width = float(values.mean()), intervals.mean_interval(by_group(values)).half_width
    return intervals.Estimate(value, value - half_width, value + half_width)


def _outlook(options: Options, crop: CropOutlook, arrays: Arrays) -> pd.DataFrame:
    chance = chance_of(arrays["per_ha"].max(axis=1) > options.outbreak_density)
    price = crop.scenario.economics.maize_price
    least, most = np.quantile(arrays["loss_share"], BAND[::2])
    year, month = divmod(crop.first + crop.next_planting, 12)
    row = {
        "outbreak_density": options.outbreak_density,
        **chance.columns("outbreak_chance"),
        "planting_year": year,
        "planting_month": month + 1,
        **_mean(arrays["loss_share"]).columns("loss_share"),
        "loss_share_least": least,
        "loss_share_most": most,
        **_mean(arrays["rat_loss_kg"]).columns("rat_loss_kg"),
        **_mean(price * arrays["rat_loss_kg"]).columns("rat_loss_shillings"),
    }
    return pd.DataFrame([row])


def _savings(scenario: Scenario, first: int, gains: Floats) -> pd.DataFrame:
    prices = scenario.economics
    cost = scenario.poison.bait_kg * (prices.poison_price + prices.environmental_cost)
    rows = [
        {
            "saved": gain.mean() + cost,
            "cost": cost,
            **_mean(gain).columns("net"),
            **chance_of(gain > 0).columns("chance_pays"),
        }
        for gain in gains.T
    ]
    return dated_table(first + np.arange(len(rows))).join(pd.DataFrame(rows))
