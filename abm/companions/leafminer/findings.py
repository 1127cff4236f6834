"""What `leafminer` found and what it assumed, in sentences."""

import math
from collections.abc import Mapping

import pandas as pd

from abm.companions.leafminer.season import Season
from abm.companions.showing import gap_of, mean_of
from abm.views.curves import with_share
from abm.views.phrases import counted, hectares, money, percent


def findings(season: Season, tables: Mapping[str, pd.DataFrame]) -> list[str]:
    schedules, summary = tables["schedules"], tables["summary"]
    sentences = [_best(season, schedules), *_substitutes(season, schedules, tables["thresholds"])]
    for area in dict.fromkeys([summary["area_ha"].min(), summary["area_ha"].max()]):
        sentences.append(_plot(season, summary[summary["area_ha"] == area]))
    final = schedules["final_density"].iloc[0]
    if season.damage == "all" and final and math.isclose(final, season.injury_threshold):
        sentences.append(
            "The best schedule lands exactly on the injury threshold. Whole insects often "
            "overshoot it on any area, so their mean return does not approach the "
            "deterministic one."
        )
    return sentences


def _best(season: Season, schedules: pd.DataFrame) -> str:
    best = schedules.iloc[0]
    if best["sprays"]:
        unsprayed = schedules.loc[schedules["sprays"] == 0, "net_return"].iloc[0]
        *earlier, last = best["schedule"].split("+")
        sprayed = f"generations {', '.join(earlier)} and" if earlier else "generation"
        advice = (
            f"The best schedule sprays {sprayed} {last}, which gains "
            f"{money(best['net_return'] - unsprayed)} rupees per ha over not spraying"
        )
    elif best["outcome"] == "none needed":
        advice = "No spray is needed: the insects stay within the injury threshold"
    elif (schedules["outcome"] == "crop lost").all():
        advice = "The crop is lost whatever is done, so no spray pays"
    else:
        advice = "No spray pays: the pods that it would save are worth less than it costs"
    verdict = " Do not grow groundnut." if best["net_return"] < 0 else ""
    return (
        f"{advice}. The net return is {money(best['net_return'])} rupees per ha, and "
        f"{percent(best['pod_loss_kg'] / season.yield_kg)} of the pods are lost.{verdict}"
    )


def _substitutes(season: Season, schedules: pd.DataFrame, thresholds: pd.DataFrame) -> list[str]:
    """How much resistance or natural control replaces a spray, and all of them."""
    sprays, sentences = schedules["sprays"].iloc[0], []
    for factor in ("resistance", "natural_mortality"):
        rows = thresholds[
            (thresholds["factor"] == factor) & (thresholds["low"] > getattr(season, factor))
        ]
        fewer = rows[(rows["sprays"] < sprays) & (rows["outcome"] != "crop lost")]
        steps = [
            f"{counted(number, 'spray') if number else 'no spray'} from {low:.3f}"
            for number, low in fewer.drop_duplicates("sprays")[["sprays", "low"]].itertuples(False)
        ]
        if steps:
            name = factor.replace("_", " ")
            sentences.append(f"As {name} rises, the best becomes {', and '.join(steps)}.")
    return sentences


def _plot(season: Season, rows: pd.DataFrame) -> str:
    by_rule, by_schedule = rows.itertuples()
    area = rows["area_ha"].iloc[0]
    mean, lost = mean_of("net_return"), with_share("crop_lost")
    return (
        f"With whole insects on {hectares(area)} ({season.initial_density * area:,.10g} at the "
        f"start), the rule returns {mean(by_rule)} rupees per ha, a gap of "
        f"{gap_of('net_return')(by_rule)} from the deterministic model. It picks another schedule "
        f"in {with_share('other_schedule')(by_rule)} of seasons, and loses the crop in "
        f"{lost(by_rule)}. The fixed schedule returns {mean(by_schedule)}, and loses the crop in "
        f"{lost(by_schedule)}."
    )


def assumptions(season: Season) -> list[str]:
    notes = []
    if season.generations == 4:
        notes.append(
            "Four generations lie between the initial and the damaging density. The paper also "
            "allows three, but only four give its Table 3 [read]."
        )
    if season.loss_per_insect_kg == 1.5e-4:
        notes.append(
            "An insect destroys 0.15 g of pods. The printed 0.15 mg does not give Table 3 "
            "[departs]."
        )
    if season.first_generation == 2:
        notes.append("The first generation is never sprayed [read].")
    if season.damage == "excess":
        notes.append(
            "Only insects above the injury threshold do damage, unlike in the printed equation "
            "[departs]."
        )
    return [
        *notes,
        "Whole insects have Poisson offspring and independent fates on a closed plot. The rule "
        "sees the exact count, and makes no allowance for chance [assumed].",
        "The paper offers the model to guide research, not to advise farmers.",
    ]
