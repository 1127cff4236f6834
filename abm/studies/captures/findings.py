"""The sentences of `captures`."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from abm.files.captures.reader import Captures
from abm.inference.marked import rates as marked
from abm.inference.marked.fitted_scenario import IMMIGRATION, WIDEST
from abm.inference.marked.rates import ALL, NO_RAIN
from abm.inference.priors import SATURATION
from abm.model.months import FULL_NAMES
from abm.model.scenario.root import Scenario
from abm.studies.captures.advice import CALENDARS, FINAL, MOST_APPLICATIONS
from abm.studies.captures.likeness import PEAK, RECAPTURED, SPAN
from abm.views.phrases import counted, estimate, estimate_in, listing

FITTED, SHIFTED = "fitted", "shifted"
NEVER_OCCURRED, UNSURE, KEPT = "never occurred", "too few records", "; the scenario's is kept"
FEW_RECAPTURES = 30  # animals caught again; with fewer, the estimates are rough
OUT_OF_SEASON = "The model breeds out of season"
Tables = Mapping[str, pd.DataFrame]


def chance(value: float) -> str:
    return f"{value:.2f}"


def came_back(seen: pd.DataFrame) -> int:
    return int((seen.groupby("animal").size() > 1).sum())


def spoken(rate: str) -> str:
    return rate.replace("_", " ")


def peak_month(month: float) -> str:
    """A month's number stands for its middle."""
    if not math.isfinite(month):
        return "none"
    whole, part = divmod(month - 0.5, 1)
    return f"{('early', 'mid', 'late')[int(3 * part)]} {FULL_NAMES[int(whole) % 12]}"


def findings(captures: Captures, seen: pd.DataFrame, tables: Tables, fitted: Scenario) -> list[str]:
    rates = tables["rates"]
    sentences = [_headline(captures, seen, rates), _sessions(tables["sessions"])]
    if rates["estimate"].notna().any():
        sentences += [*_against_published(rates), *_kept(rates), _scenario(fitted)]
    if "virtual" in tables:
        sentences += [_likeness(model, tables) for model in tables["virtual"]["model"].unique()]
    if "advice" in tables:
        sentences += _advice(tables)
    return sentences


def _headline(captures: Captures, seen: pd.DataFrame, rates: pd.DataFrame) -> str:
    noun = "marked female" if "female" in captures.records else "marked animal"
    who = counted(seen["animal"].nunique(), noun)
    stages = {"subadult_survival": " for subadults", "adult_survival": " for adults"}
    overall = rates[(rates["regime"] == ALL) & rates["rate"].str.endswith("survival")]
    said = [
        estimate(row["estimate"], row["low"], row["high"], chance) + stages.get(row["rate"], "")
        for row in overall.dropna(subset="estimate").to_dict("records")
    ]
    if not said:
        reason = marked.why_no_rates(captures.sessions, seen) or "too few were caught again"
        return f"The records give sessions, but no rates from {who}: {reason}."
    return (
        f"Monthly survival is {' and '.join(said)}, from {who}, of which {came_back(seen):,} "
        "came back in a later session. It is apparent survival: one that leaves the grid counts "
        "as dead."
    )


def _sessions(sessions: pd.DataFrame) -> str:
    grids = f" on {sessions['grid'].nunique():,} grids" if "grid" in sessions else ""
    sentence = (
        f"The nights make {counted(len(sessions), 'session')}{grids}, from "
        f"{sessions['date'].min()} to {sessions['date'].max()}. "
    )
    column, unit = "estimate", "on the grid"
    if sessions["per_ha"].notna().any():
        column, unit = "per_ha", "per ha"
    known = sessions[column].dropna()
    if known.empty:
        return f"{sentence}None has an estimate of numbers, which needs a recapture within it."
    extremes = dict.fromkeys(f"{each:,.0f}" for each in (known.min(), known.max()))
    return (
        f"{sentence}Recaptures within a session give an estimate for {len(known):,} of them: "
        f"{' to '.join(extremes)} animals {unit}."
    )


def _against_published(rates: pd.DataFrame) -> list[str]:
    finest = rates if (rates["regime"] == ALL).all() else rates[rates["regime"] != ALL]
    both = finest.dropna(subset=["estimate", "published"])
    nearest = both["estimate"].clip(both["published_least"], both["published_most"])
    above, below = both["high"] - both["estimate"], both["estimate"] - both["low"]
    own = above.where(nearest > both["estimate"], below)
    gaps = (nearest - both["estimate"]).abs() - (own**2 + (2 * both["published_se"]) ** 2) ** 0.5
    if not (gaps > 0).any():
        return []
    worst = [
        f"{spoken(row['rate'])} ({row['regime']}) {chance(row['estimate'])} against "
        f"{published(row)}"
        for row in both.loc[gaps[gaps > 0].nlargest(3).index].to_dict("records")
    ]
    return [
        f"Of {counted(len(both), 'rate')}, the published value is off by more than both errors "
        f"allow for {(gaps > 0).sum()}. Furthest off: {listing(worst)}."
    ]


def published(row: Mapping[Any, Any]) -> str:
    least, most = row["published_least"], row["published_most"]
    if math.isnan(least):
        return ""
    return chance(least) if least == most else f"{chance(least)} to {chance(most)}"


def _kept(rates: pd.DataFrame) -> list[str]:
    absent = rates["regime"][rates["status"] == NEVER_OCCURRED + KEPT].unique()
    unsure = rates[rates["status"] == UNSURE + KEPT]
    sentences = []
    if len(absent):
        sentences.append(
            f"These regimes never occurred, and keep the scenario's rates: {listing(absent)}."
        )
    if len(unsure):
        named = (
            f"{spoken(rate)}, {regime}" for rate, regime in unsure[["rate", "regime"]].to_numpy()
        )
        sentences.append(
            f"These rates have intervals wider than {WIDEST:g}, so the scenario keeps its own: "
            f"{listing(named)}."
        )
    return sentences


def _scenario(fitted: Scenario) -> str:
    if not (record := fitted.regimes.marked):
        return "No rate is sure enough to go into the result's scenario.toml."
    sentence = (
        "Every command takes the result's scenario.toml, and calibrate starts from it. Its births "
        "and the survival of the young are not fitted."
    )
    if IMMIGRATION in record.after:
        sentence += (
            f" Alone these rates give too few rats, so {record.after[IMMIGRATION]:g} females per "
            "ha arrive in it each month [fitted]."
        )
    if SATURATION in record.after:
        sentence += (
            f" Alone these rates give far too many rats, so it has a saturation density of "
            f"{record.after[SATURATION]:g} [fitted]."
        )
    return sentence


def _rates_named(model: str) -> str:
    names = {
        SHIFTED: "the rats' year shifted to the real season",
        "scenario": "the scenario's rates",
    }
    return names.get(model, f"the {model} rates")


def _likeness(model: str, tables: Tables) -> str:
    virtual = tables["virtual"]
    rows = {row["measure"]: row for row in virtual[virtual["model"] == model].to_dict("records")}
    if math.isnan(rows[SPAN]["simulated"]):
        return f"With {_rates_named(model)}, the rats die out, and virtual trapping catches none."

    def verdict(row: Mapping[Any, Any]) -> str:
        return "a misfit" if row["is_misfit"] else "within chance"

    span, again = rows[SPAN], rows[RECAPTURED]
    sentence = (
        f"Virtual trapping with {_rates_named(model)}: {again['simulated']:.0%} are caught again, "
        f"against the real {again['real']:.0%} ({verdict(again)}). First to last capture takes "
        f"{span['simulated']:.2f} months, against {span['real']:.2f} ({verdict(span)})."
    )
    if "adult_share" in tables:
        months = tables["adult_share"][tables["adult_share"]["model"] == model]
        gaps = (months["simulated"] - months["real"]).abs().dropna()
        if len(gaps):
            worst = months.loc[[gaps.idxmax()]].iloc[0]
            sentence += (
                f" The adult share is a misfit in {months['is_misfit'].sum()} of "
                f"{counted(len(months), 'month')}, and furthest off in "
                f"{FULL_NAMES[worst['month'] - 1]}: {worst['simulated']:.2f} against "
                f"{worst['real']:.2f}."
            )
    if PEAK in rows and not math.isnan(early := rows[PEAK]["real"] - rows[PEAK]["simulated"]):
        sentence += f" Its season is {_early(early)} ({verdict(rows[PEAK])})."
    return sentence


def _early(months: float) -> str:
    return f"{abs(months):.1f} months {'early' if months > 0 else 'late'}"


def _advice(tables: Tables) -> list[str]:
    rows: list[Any] = list(tables["advice"].itertuples())
    first, *others = rows
    sentences = [
        f"Of {len(CALENDARS)} calendars of up to {MOST_APPLICATIONS} months, on 1 ha of maize, "
        f"{_rates_named(first.model)} favour {first.best}, which gains "
        f"{estimate_in(first, 'best_gain')} shillings of present value over no poison."
    ]
    for row in others:
        opening = f"With {_rates_named(row.model)}, "
        if row.model == SHIFTED:
            peaks = tables["virtual"].set_index(["measure", "model"])[["real", "simulated"]]
            real, simulated = peaks.loc[[(PEAK, first.model)]].to_numpy()[0]
            opening = (
                f"{OUT_OF_SEASON}: {_rates_named(first.model)} are {_early(real - simulated)}, "
                f"and favour {row.usual}. {opening}"
            )
        gain = estimate_in(row, "usual_gain")
        if row.best == row.usual:
            sentences.append(f"{opening}that is still the best, and gains {gain}.")
            continue
        best = "not to poison" if row.best == "none" else row.best
        sentences.append(
            f"{opening}{row.usual} gains {gain} shillings over no poison. The best is then "
            f"{best}, ahead of it by {estimate_in(row, 'loss')}."
        )
    return sentences


def warnings(
    scenario: Scenario, seen: pd.DataFrame, rates: pd.DataFrame, grid_ha: float | None
) -> list[str]:
    notes = []
    again = came_back(seen)
    if rates["estimate"].notna().any() and again < FEW_RECAPTURES:
        notes.append(
            f"Only {again} came back in a later session. Go by the intervals, not the estimates."
        )
    if scenario.rain.record is not None and not grid_ha:
        notes.append("Without --grid-ha there is no density, so regimes are of rain alone.")
    if len(unknown := rates[rates["regime"] == NO_RAIN]):
        intervals = counted(unknown["intervals"].iloc[0], "interval")
        notes.append(
            f"The rain record lacks the months before {intervals} "
            f"between sessions. Their regime is '{NO_RAIN}', and its rates are not used."
        )
    return notes


def assumptions(tables: Tables, grid_ha: float | None) -> list[str]:
    notes = [
        "Animals of one stage and regime have the same rates, keep their marks, and are as easy to "
        "catch on every night and grid. Where that fails, the intervals are too narrow."
    ]
    if "maturation" in tables["rates"]["rate"].to_numpy():
        notes.append(
            "An animal is adult from her first capture in breeding condition, and subadult before."
        )
    if (tables["rates"]["regime"] != ALL).any():
        notes.append(
            "The weeks after a session have the regime of the month in which it starts. The "
            "95% intervals allow for a regime that changes sooner, and for a density in doubt."
        )
    if grid_ha:
        notes.append(
            f"Densities are Schnabel estimates over {grid_ha:g} ha, with no boundary strip. For "
            "the regimes and the scenario, a session without one has its catch over the chance of "
            "capture."
        )
    else:
        notes.append(
            "Without --grid-ha, a fitted scenario is given the mean density of the one that it "
            "started from [assumed]."
        )
    if "advice" in tables:
        notes.append(
            f"Gains are means of {len(FINAL):,} runs that had no part in choosing calendars. "
            "Their intervals take each model's rates as exact."
        )
    return notes
