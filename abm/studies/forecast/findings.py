"""What a forecast shows, in sentences."""

import numpy as np
import pandas as pd

from abm.inference.combination import COMBINED, MODEL_ALONE
from abm.inference.fitting import has_seen_beyond
from abm.inference.history import History
from abm.inference.simple_forecasts import METHODS
from abm.model.dated import spell_dated_month
from abm.model.scenario.root import Scenario
from abm.studies.common.over_years import spell_gain
from abm.studies.forecast.past_skill import FEWEST_SKILL_MONTHS
from abm.views.phrases import estimate_in, percent, span


def findings(history: History, tables: dict[str, pd.DataFrame]) -> list[str]:
    table, savings, outlook = tables["forecast"], tables["savings"], tables["outlook"].iloc[0]
    peak, best = int(table["median"].argmax()), int(savings["net"].argmax())
    top, known = table.iloc[peak], int(table["rain_known"].sum())
    first = history.last + 1
    planting = int(12 * outlook["planting_year"] + outlook["planting_month"] - 1)

    rain = f"The rain behind the forecast is {'real' if known else 'drawn from the record'}."
    if 0 < known < len(table):
        rain = f"The rain behind {known} of the {len(table)} months is real, and the rest is drawn."
    poison = "No single month of poison is expected to pay."
    if savings["net"].iloc[best] > 0:
        poison = (
            f"The best single month for poison is {spell_dated_month(first + best)}, with "
            f"a net gain of {estimate_in(savings.iloc[best], 'net')} shillings per ha."
        )
    return [
        f"The forecast is highest in {spell_dated_month(first + peak)}, at "
        f"{top['median']:,.0f} rats per ha (95% band {span(top['low'], top['high'])}).",
        _past_skill(history, tables),
        f"The chance of an outbreak, a monthly session above {outlook['outbreak_density']:,g} per "
        f"ha in that time, is {estimate_in(outlook, 'outbreak_chance', percent)}.",
        f"Without poison, the expected loss at the planting of "
        f"{spell_dated_month(planting)} is "
        f"{estimate_in(outlook, 'loss_share', percent)} of the crop; 95% of runs lose "
        f"{span(outlook['loss_share_least'], outlook['loss_share_most'], percent)}. The rats' "
        f"part of it is worth {estimate_in(outlook, 'rat_loss_shillings')} shillings per ha.",
        poison,
        f"The last density, in {spell_dated_month(history.sessions['month'].iloc[-1])}, was "
        f"{history.sessions['per_ha'].iloc[-1]:,.1f} rats per ha. {rain}",
    ]


def _past_skill(history: History, tables: dict[str, pd.DataFrame]) -> str:
    if "past_skill" not in tables:
        kind = "is the model's alone"
        if "weights" in tables:
            kind = "combines the model with simpler forecasts, on little evidence"
        return (
            f"The record is too short to tell how good this forecast is: that needs sessions in "
            f"{FEWEST_SKILL_MONTHS} months, near enough together to score, and it has "
            f"{len(history.monthly_logs)}. The forecast {kind}."
        )
    skill, weights = tables["past_skill"].set_index("method"), tables["weights"]
    ours, best = skill.loc[COMBINED], skill.loc[[*METHODS]].sort_values("error").iloc[0]
    share = weights.loc[weights["method"] == MODEL_ALONE, "weight"].mean()
    return (
        f"On this record's sessions of {ours['first_year']:.0f} to {ours['last_year']:.0f}, such "
        f"forecasts were typically off by a factor of {np.exp(ours['error']):.1f}, and the band "
        f"held {ours['coverage']:.0%} of sessions. Their error was {spell_gain(best)} than that of "
        f"the best simple forecast, the {best.name}. The model has {share:.0%} of the weight, and "
        "forecasts from the sessions alone have the rest."
    )


def source_of_rates(scenario: Scenario, history: History, *, refit: bool) -> list[str]:
    record = scenario.variation.fit
    if refit:
        return [f"Rates: fitted for this forecast, to the whole of {history.source}."]
    if not (record and record.rates):
        return [
            "Rates: the scenario's own, not fitted. At Morogoro the published rates alone forecast "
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
            "them. The model's seasons are still the fit's."
        )
    return sentences
