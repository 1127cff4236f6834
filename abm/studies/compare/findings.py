"""What `compare` found, in sentences made from its tables."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from abm.model.scenario.root import Scenario
from abm.studies.common.agreement import would_decide
from abm.studies.compare.one_step import one_step_sentence
from abm.studies.compare.wording import SHILLINGS, Wording, by_area, wording_of
from abm.views.phrases import case, counted, estimate_in, hectares, listing, percent, signed_percent

_ON_EXTINCTION = (
    " Whole rats can die out, and then do no more harm, which a fraction of a rat never does."
    " That gain shrinks as more rats move in (rats.immigration)."
)


def findings(scenario: Scenario, tables: Mapping[str, pd.DataFrame], margin: float) -> list[str]:
    """What was asked for comes first. The sentences on shillings are always there."""
    wording, sentences = wording_of(tables["gaps"]), []
    if "calendars" in tables:
        sentences += _on_calendars(scenario, tables, margin)
    if wording != SHILLINGS:
        sentences += [_verdicts(rows, margin, wording) for rows in by_area(tables["gaps"])]
    if "behaviour_best" in tables:
        sentences += [_survival(row, scenario) for row in tables["behaviour_best"].itertuples()]
    one_step = one_step_sentence(tables["one_step"], has_behaviours=bool(scenario.behaviours))
    return [*sentences, *_on_shillings(scenario, tables, margin), one_step]


def _on_shillings(
    scenario: Scenario, tables: Mapping[str, pd.DataFrame], margin: float
) -> list[str]:
    gaps = tables["compare"]
    sentences = [_verdicts(rows, margin, SHILLINGS) for rows in by_area(gaps)]
    widest = gaps.iloc[gaps["gap"].abs().argmax()]
    if widest["gap"]:
        gap = estimate_in(widest, "gap", signed_percent)
        sentence = (
            f"Of those tried, the widest gap is for {case(widest)}: with whole rats, mean present "
            f"value differs by {gap}, and {percent(widest.extinct_share)} of populations end "
            "extinct."
        )
        # Behaviours open a gap of their own, which extinction does not explain.
        if widest["gap"] > 0 and widest["extinct_share"] > 0.05 and not scenario.behaviours:
            sentence += _ON_EXTINCTION
        sentences.append(sentence)
    if gaps["strategy"].nunique() > 1:
        sentences += [_best(row) for _, row in tables["best"].iterrows()]
    return sentences


def _verdicts(rows: pd.DataFrame, margin: float, wording: Wording) -> str:
    def named(verdict: str) -> str:
        return listing(f"'{name}'" for name in rows.loc[rows["verdict"] == verdict, "strategy"])

    held = (rows["verdict"] == "agrees").sum()
    sentence = (
        f"On {hectares(rows['area_ha'].iloc[0])} the matrix model's {wording.noun} is shown "
        f"to hold within {wording.margin(margin)} for {held} of {len(rows)} "
        f"{'strategy' if len(rows) == 1 else 'strategies'}"
    )
    sentence += f" ({named('agrees')})." if 0 < held < len(rows) else "."
    if named("differs"):
        sentence += f" It differs for: {named('differs')}."
    if named("undecided"):
        sentence += f" Undecided: {named('undecided')}."
        if math.isfinite(rows["gap_high"].max()):
            sentence += f" {would_decide(rows['replicates_to_decide'].max())}"
    return sentence


def _best(row: "pd.Series[Any]") -> str:
    area, ours, theirs = hectares(row["area_ha"]), row["individual_best"], row["matrix_best"]
    if ours == theirs:
        doubt = "" if row["verdict"] == "same" else ", though its lead is within sampling error"
        return (
            f"On {area} both models rank '{ours}' first of those tried{doubt}, so following the "
            "matrix model costs nothing."
        )
    change = "changes" if row["verdict"] == "changes" else "may change, within sampling error"
    if row["verdict"] != "changes" and row["cost_low"] > 0:
        change = "may change, though the matrix model's own choice is within sampling error"
    cost = estimate_in(row, "cost")
    return (
        f"On {area} the best strategy {change}: the matrix model picks '{theirs}', whole rats "
        f"'{ours}'. Following the matrix model costs {cost} shillings per ha."
    )


def _survival(row: Any, scenario: Scenario) -> str:
    outcome = {"same": "survives", "changes": "does not survive"}.get(
        row.verdict, "may not survive"
    )
    behaviours = ", ".join(scenario.behaviours or ())
    opening = f"the plain rats' best, '{row.plain_best}', {outcome} {behaviours}"
    return (
        f"On {hectares(row.area_ha)} {opening}. Its lead over '{row.rival}' is "
        f"{estimate_in(row, 'plain_lead')} shillings per ha with plain rats, and "
        f"{estimate_in(row, 'lead')} with yours."
    )


def _on_calendars(
    scenario: Scenario, tables: Mapping[str, pd.DataFrame], margin: float
) -> list[str]:
    wording, sentences = wording_of(tables["calendars"]), []
    for rows, again in zip(by_area(tables["calendars"]), by_area(tables["worst"]), strict=True):
        counts, worst = rows["verdict"].value_counts(), again.iloc[0]
        sentences.append(
            f"On {hectares(worst['area_ha'])}, of {len(rows):,} calendars of up to "
            f"{counted(rows['months'].max(), 'month')}, the matrix model's {wording.noun} is shown "
            f"to be off by over {wording.margin(margin)} for {counts.get('differs', 0):,}, and to "
            f"hold for {counts.get('agrees', 0):,}; {counts.get('undecided', 0):,} are undecided. "
            f"The gap is widest for '{worst['strategy']}': on fresh replicates "
            f"it is {wording.both_gaps(worst)}."
        )
        if not worst["is_widest_share"]:
            worst = again[again["is_widest_share"]].iloc[0]
            sentences[-1] += (
                f" As a share it is widest for '{worst['strategy']}': {wording.gap(worst)}, "
                "likewise on fresh replicates."
            )
    among = []
    if "best_calendar" in tables:
        among += [_best(row) for _, row in tables["best_calendar"].iterrows()]
    if "behaviour_best_calendar" in tables:
        among += [
            _survival(row, scenario) for row in tables["behaviour_best_calendar"].itertuples()
        ]
    return [*sentences, *(f"Among those calendars, o{each[1:]}" for each in among)]
