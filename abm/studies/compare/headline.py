"""The answer of `compare` in a few words. Of many areas, it names the smallest and the largest."""

import pandas as pd

from abm.files.result import Result
from abm.studies.common.displays import options_of
from abm.studies.compare.study import Options
from abm.studies.compare.wording import (
    SHILLINGS,
    Wording,
    by_area,
    gaps_of,
    smallest_and_largest,
    wording_of,
)
from abm.views.answer import findings_starting
from abm.views.phrases import counted, hectares, listing

_LONGEST_NAME = 12  # words


def headline(result: Result) -> str:
    gaps, margin = gaps_of(result), options_of(result, Options).margin
    wording = wording_of(gaps)
    if "calendars" in result.tables:
        return _on_calendars(result, wording, margin)
    first, *last = _extremes(gaps)
    clauses = [f"On {_area_of(first)} the matrix model {_how_it_does(first, wording, margin)}"]
    clauses += [f"on {_area_of(rows)} it {_how_it_does(rows, wording, margin)}" for rows in last]
    on_model = "; ".join(clauses) + "."
    if (gaps["verdict"] == "undecided").all():
        on_model = (
            f"On {counted(gaps['replicates'].iloc[0], 'replicate')} it is undecided whether the "
            f"matrix model gets {wording.plainly} within {wording.margin(margin)}."
        )
    if "plain" in gaps:
        on_model = f"With your rats, o{on_model[1:]}"
    if wording != SHILLINGS or len(first) == 1:
        return on_model
    if "behaviour_best" in result.tables:
        return f"{_on_behaviours(result.behaviour_best)} {on_model}"
    return f"{on_model} {_on_best(result.best)}"


def cautions(result: Result) -> list[str]:
    doubts = findings_starting(
        result, "The one-step check FAILS", "The one-step check had", "The matrix model ran without"
    )
    losses = findings_starting(result, "Burn-in: individual")
    doubts += [each for each in losses if "flatters" in each]
    if "calendars" in result.tables:
        undecided = by_area(result.calendars[result.calendars["verdict"] == "undecided"])
        if counts := listing(f"{len(rows):,} on {_area_of(rows)}" for rows in undecided):
            doubts.append(f"Calendars that are undecided, and so not counted above: {counts}.")
    return doubts


def _extremes(table: pd.DataFrame) -> list[pd.DataFrame]:
    return [table[table["area_ha"] == area] for area in smallest_and_largest(table)]


def _quoted(name: str) -> str:
    if len(name.split()) > _LONGEST_NAME:
        name = " ".join(name.split()[:_LONGEST_NAME]) + "..."
    return f"'{name}'"


def _of(some: pd.DataFrame, rows: pd.DataFrame) -> str:
    if len(rows) == 1:
        return _quoted(rows["strategy"].iloc[0])
    if len(some) == len(rows):
        return "both strategies" if len(rows) == 2 else f"all {len(rows):,} strategies"
    return f"{len(some):,} of {len(rows):,} strategies"


def _area_of(rows: pd.DataFrame) -> str:
    return hectares(rows["area_ha"].iloc[0])


def _how_it_does(rows: pd.DataFrame, wording: Wording, margin: float) -> str:
    differs, agrees = (rows[rows["verdict"] == each] for each in ("differs", "agrees"))
    if len(differs):
        verb = "misjudges"
        if (differs["gap"] > 0).all():
            verb = "underrates"
        elif (differs["gap"] < 0).all():
            verb = "overrates"
        return f"{verb} {wording.plainly} for {_of(differs, rows)}"
    within = f"{wording.plainly} within {wording.margin(margin)}"
    return (
        f"gets {within} for {_of(agrees, rows)}" if len(agrees) else f"may or may not get {within}"
    )


def _on_best(best: pd.DataFrame) -> str:
    changed = best[best["matrix_best"] != best["individual_best"]]
    if len(changed):
        row = changed.sort_values("verdict", kind="stable").iloc[0]  # a clear change first
        return (
            f"On {hectares(row['area_ha'])} it picks {_quoted(row['matrix_best'])}, but whole rats "
            f"{'' if row['verdict'] == 'changes' else 'may '}favour "
            f"{_quoted(row['individual_best'])}."
        )
    doubt = "" if (best["verdict"] == "same").all() else ", though not clearly"
    return f"Both models rank {_quoted(best['matrix_best'].iloc[0])} first{doubt}."


def _on_behaviours(best: pd.DataFrame) -> str:
    order = best["verdict"].map({"changes": 0, "undecided": 1, "same": 2})
    row = best.iloc[order.argmin()]
    area, plain = hectares(row["area_ha"]), _quoted(row["plain_best"])
    if row["verdict"] == "changes":
        yours = _quoted(row["behaviour_best"])
        return f"On {area} the behaviours change the best strategy from {plain} to {yours}."
    if row["verdict"] == "undecided":
        return f"On {area} it is undecided whether {plain}, first for plain rats, stays best."
    if best["plain_best"].nunique() > 1:
        return "On each area the best strategy for plain rats stays best."
    return f"The best strategy for plain rats, {plain}, stays best."


def _on_calendars(result: Result, wording: Wording, margin: float) -> str:
    table, areas = result.calendars, _extremes(result.calendars)
    counts = " and ".join(
        f"{(rows['verdict'] == 'differs').sum():,} on {_area_of(rows)}" for rows in areas
    )
    worst_area = table["area_ha"].iloc[table["difference"].abs().argmax()]
    worst = result.worst[result.worst["area_ha"] == worst_area].iloc[0]
    rats = " for your rats" if "plain" in table else ""
    months = counted(table["months"].max(), "month")
    return (
        f"Of all {len(areas[0]):,} poison calendars of up to {months}, "
        f"the matrix model clearly misjudges {wording.plainly}{rats} by over "
        f"{wording.margin(margin)} for {counts}. The gap was widest for '{worst['strategy']}' on "
        f"{hectares(worst_area)}: on fresh replicates, {wording.both_gaps(worst)}."
    )
