"""What `compare` found, in sentences made from its tables."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from abm.studies.common.agreement import would_decide
from abm.studies.compare.one_step import one_step_sentence
from abm.views.phrases import estimate_in, hectares, listing, percent, signed_percent

_ON_EXTINCTION = (
    " Whole rats can die out, and then do no more harm, which a fraction of a rat never does."
    " That gain shrinks as more rats move in (rats.immigration)."
)


def findings(tables: Mapping[str, pd.DataFrame], margin: float) -> list[str]:
    gaps = tables["compare"]
    sentences = [_verdicts(rows, margin) for _, rows in gaps.groupby("area_ha", sort=False)]
    widest = gaps.iloc[gaps["gap"].abs().argmax()]
    if widest["gap"]:
        gap = estimate_in(widest, "gap", signed_percent)
        sentence = (
            f"Of those tried, the widest gap is for '{widest['strategy']}' on "
            f"{hectares(widest['area_ha'])}: with whole rats, mean present value differs by {gap}, "
            f"and {percent(widest['extinct_share'])} of populations end extinct."
        )
        if widest["gap"] > 0 and widest["extinct_share"] > 0.05:
            sentence += _ON_EXTINCTION
        sentences.append(sentence)
    if gaps["strategy"].nunique() > 1:
        sentences += [_best(row) for _, row in tables["best"].iterrows()]
    return [*sentences, one_step_sentence(tables["one_step"])]


def _verdicts(rows: pd.DataFrame, margin: float) -> str:
    def named(verdict: str) -> str:
        return listing(f"'{name}'" for name in rows.loc[rows["verdict"] == verdict, "strategy"])

    held = (rows["verdict"] == "agrees").sum()
    sentence = (
        f"On {hectares(rows['area_ha'].iloc[0])} the matrix model's mean present value is shown "
        f"to hold within {100 * margin:g}% for {held} of {len(rows)} "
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
