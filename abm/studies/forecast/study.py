"""How many rats will there be in the coming months, and what would poison save?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from abm.batch.runner import Batch, Workload
from abm.batch.store import Arrays
from abm.files.result import Result
from abm.inference.fitting import UNSETTLED, has_seen_beyond, ready_to_forecast, with_own_level
from abm.inference.history import ForecastingOptions, History, Months
from abm.inference.projection import BAND, PAIRS, Future, Origin, by_group, chance_of
from abm.model.compiled import Floats
from abm.model.dated import spell_dated_month
from abm.model.scenario.rats import STAGES
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Positive, setting
from abm.stats import intervals
from abm.studies.common.replicates import check_rows, replicate_count
from abm.studies.forecast.stakes import Stakes
from abm.views.phrases import estimate_in, percent, span

REPLICATES = 4800
OWN_FIT_MONTHS = 84  # with a session; a shorter history says less than Morogoro's does
_WORKLOAD = Workload(chunk_size=20 * PAIRS, replicate_seconds=5e-5)
_MEDIAN_GROUPS, _SHOWN_MONTHS = 16, 36


class OutbreakOptions(ForecastingOptions):
    outbreak_density: Positive = setting(
        200.0, "An outbreak is a session above so many rats per ha."
    )


class Options(OutbreakOptions):
    months: Months = setting(12, "Months to forecast.")


@dataclass(frozen=True)
class _Replicates:
    origin: Origin
    months: int
    stakes: Stakes

    def __call__(self, replicates: range) -> Arrays:
        future = Future(self.origin, replicates, max(self.months, self.stakes.last_harvest))
        states = future.states(self.stakes.poisoned_months)
        per_ha = np.expm1(future.sessions(states)[:, : self.months])
        return {"per_ha": per_ha, "start": future.start.T, **self.stakes(states, future.rain)}


def forecast_study(scenario: Scenario, options: Options, history: History, batch: Batch) -> Result:
    count = replicate_count(scenario)
    check_rows(count * (options.months + 12))
    scenario, is_settled = ready_to_forecast(scenario, history, refit=options.refit)
    if not options.refit:
        history = with_own_level(scenario, history)
    first = history.last + 1
    stakes = Stakes(scenario, first, 12, history.past_rain())
    task = _Replicates(Origin.last_of(scenario, history)[0], options.months, stakes)
    arrays = batch.gather("forecast", task, range(count), _WORKLOAD)
    recent = history.sessions[history.sessions["month"] > history.last - _SHOWN_MONTHS]
    low, median, high = np.quantile(arrays["start"], BAND, axis=0)
    tables = {
        "forecast": _forecast_table(history, arrays["per_ha"]),
        "outlook": _outlook(options, stakes, arrays),
        "savings": _savings(scenario, first, arrays["gain"]),
        "start": pd.DataFrame({"stage": STAGES, "median": median, "low": low, "high": high}),
        "sessions": dated_table(recent["month"], part=recent["part"], per_ha=recent["per_ha"]),
    }
    sentences = [
        *_findings(options, history, stakes, tables),
        *_rate_sentences(scenario, options, history),
        *[UNSETTLED] * (not is_settled),
    ]
    return Result("forecast", scenario, tables, sentences, list(history.notes))


def dated_table(months: Any, **columns: Any) -> pd.DataFrame:
    """`year` and `month` (1 to 12) of dated months, then the columns."""
    year, month = np.divmod(np.asarray(months, dtype=np.int64), 12)
    rest = {name: np.asarray(column) for name, column in columns.items()}
    return pd.DataFrame({"year": year, "month": month + 1, **rest})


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


def _outlook(options: Options, stakes: Stakes, arrays: Arrays) -> pd.DataFrame:
    chance = chance_of(arrays["per_ha"].max(axis=1) > options.outbreak_density)
    price = stakes.scenario.economics.maize_price
    least, most = np.quantile(arrays["loss_share"], BAND[::2])
    year, month = divmod(stakes.first + stakes.next_planting, 12)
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


def _rate_sentences(scenario: Scenario, options: Options, history: History) -> list[str]:
    record = scenario.variation.fit
    if options.refit:
        return [f"Rates: fitted for this forecast, to the whole of {history.source}."]
    if not (record and record.rates):
        return [
            "Rates: the scenario's own, not fitted. At Morogoro the published rates forecast "
            "worse than the seasonal average; give no scenario, or --refit, for fitted ones."
        ]
    sentences = [f"Rates: fitted earlier, to {record.data}."]
    if has_seen_beyond(scenario, history.last):
        sentences.append(
            "That fit used sessions later than this start, so this forecast is no test of it. "
            "hindcast makes such tests."
        )
    if history.level_doubt > 1:
        sentences.append(
            "These densities stand far from those that were fitted, so the level was taken from "
            "them. The seasons are still the fit's."
        )
    return sentences


def _findings(
    options: Options, history: History, stakes: Stakes, tables: dict[str, pd.DataFrame]
) -> list[str]:
    table, savings, outlook = tables["forecast"], tables["savings"], tables["outlook"].iloc[0]
    peak, best = int(table["median"].argmax()), int(savings["net"].argmax())
    top, known = table.iloc[peak], int(table["rain_known"].sum())

    rain = f"The rain behind the forecast is {'real' if known else 'drawn from the record'}."
    if 0 < known < len(table):
        rain = f"The rain behind {known} of the {len(table)} months is real, and the rest is drawn."
    poison = "No single month of poison is expected to pay."
    if savings["net"].iloc[best] > 0:
        poison = (
            f"The best single month for poison is {spell_dated_month(stakes.first + best)}, with "
            f"a net gain of {estimate_in(savings.iloc[best], 'net')} shillings per ha."
        )
    return [
        f"The forecast is highest in {spell_dated_month(stakes.first + peak)}, at "
        f"{top['median']:,.0f} rats per ha (95% band {span(top['low'], top['high'])}).",
        f"The chance of an outbreak, a monthly session above {options.outbreak_density:,g} per "
        f"ha in that time, is {estimate_in(outlook, 'outbreak_chance', percent)}.",
        f"Without poison, the expected loss at the planting of "
        f"{spell_dated_month(stakes.first + stakes.next_planting)} is "
        f"{estimate_in(outlook, 'loss_share', percent)} of the crop; 95% of runs lose "
        f"{span(outlook['loss_share_least'], outlook['loss_share_most'], percent)}. The rats' "
        f"part of it is worth {estimate_in(outlook, 'rat_loss_shillings')} shillings per ha.",
        poison,
        f"The last density, in {spell_dated_month(history.sessions['month'].iloc[-1])}, was "
        f"{history.sessions['per_ha'].iloc[-1]:,.1f} rats per ha. {rain}",
    ]
