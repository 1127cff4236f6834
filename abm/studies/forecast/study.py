"""How many rats will there be in the coming months, and what would poison save?"""

from functools import partial

import numpy as np
import pandas as pd

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.files.result import Result
from abm.inference.combination import FEWEST_MONTHS, TrackRecord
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
from abm.studies.forecast.crop_outlook import CropOutlook, shifted
from abm.studies.forecast.findings import findings, source_of_rates
from abm.studies.forecast.past_skill import past_skill

REPLICATES = 4800
OWN_FIT_MONTHS = 84  # with a session; a shorter history says less than Morogoro's does
_WORKLOAD = Workload(chunk_size=20 * PAIRS, replicate_seconds=5e-5)
_MEDIAN_GROUPS, _SHOWN_MONTHS = 16, 36


class Options(OutbreakOptions):
    months: Months = setting(12, "Months to forecast.")


def _sessions(origin: Origin, months: int, replicates: range) -> Arrays:
    future = Future(origin, replicates, months)
    return {"logs": future.sessions(future.states()), "start": future.start.T}


def _crops(origin: Origin, crop: CropOutlook, shifts: Floats, replicates: range) -> Arrays:
    """`shifts` are by month: the combined forecast's median log less the model's."""
    future = Future(origin, replicates, crop.last_harvest)
    states = future.states(crop.poisoned_months)
    return crop(shifted(origin.scenario, states, shifts), future.rain)


def forecast_study(scenario: Scenario, options: Options, history: History, batch: Batch) -> Result:
    count = replicate_count(scenario)
    check_rows(count * (options.months + 24))
    scenario, is_settled = ready_to_forecast(scenario, history, refit=options.refit)
    if not options.refit:
        history = with_own_level(scenario, history)
    first, origin = history.last + 1, Origin.last_of(scenario, history)[0]
    crop = CropOutlook(scenario, first, 12, history.past_rain())
    months = max(options.months, crop.last_harvest)
    runs = batch.gather("forecast", partial(_sessions, origin, months), range(count), _WORKLOAD)
    combined, skill = runs["logs"], {}
    if len(history.monthly_logs) >= FEWEST_MONTHS:
        [record] = TrackRecord.of(scenario, history, months, history.months_of_rain_ahead)
        combined = record.blend(history.last, runs["logs"])
        skill = past_skill(history, record, options.months)
    shifts = np.median(combined, axis=0) - np.median(runs["logs"], axis=0)
    task = partial(_crops, origin, crop, shifts)
    crops = batch.gather(f"crops\n{count} replicates", task, range(count), _WORKLOAD)
    per_ha = np.expm1(combined[:, : options.months])
    model_per_ha = np.expm1(runs["logs"][:, : options.months])
    recent = history.sessions[history.sessions["month"] > history.last - _SHOWN_MONTHS]
    low, median, high = np.quantile(runs["start"], BAND, axis=0)
    tables = {
        "forecast": _forecast_table(history, per_ha, model_per_ha),
        "outlook": _outlook(options, crop, per_ha, crops),
        "savings": _savings(scenario, first, crops["gain"]),
        "start": pd.DataFrame({"stage": STAGES, "median": median, "low": low, "high": high}),
        "sessions": dated_table(recent["month"], part=recent["part"], per_ha=recent["per_ha"]),
        **skill,
    }
    sentences = findings(history, tables) + source_of_rates(scenario, history, refit=options.refit)
    if not is_settled:
        sentences.append(UNSETTLED)
    return Result("forecast", scenario, tables, sentences, list(history.notes))


def _forecast_table(history: History, per_ha: Floats, model_per_ha: Floats) -> pd.DataFrame:
    months = history.last + 1 + np.arange(per_ha.shape[1])
    low, median, high, lower, upper = np.quantile(per_ha, [*BAND, 0.25, 0.75], axis=0)
    model_low, model_median, model_high = np.quantile(model_per_ha, BAND, axis=0)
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
        model_median=model_median,
        model_low=model_low,
        model_high=model_high,
    )


def _mean(values: Floats) -> intervals.Estimate:
    half_width = intervals.mean_interval(by_group(values)).half_width
    return intervals.Estimate.around(float(values.mean()), half_width)


def _outlook(options: Options, crop: CropOutlook, per_ha: Floats, arrays: Arrays) -> pd.DataFrame:
    chance = chance_of(per_ha.max(axis=1) > options.outbreak_density)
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
