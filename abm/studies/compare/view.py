"""Tables and figures of `compare`."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from abm.files.result import Result
from abm.model.scenario.policy import SYMPTOMATIC
from abm.studies.common.displays import EXTINCT_COLUMN, options_of
from abm.studies.common.trait_views import trait_displays
from abm.studies.compare.figures import charts, on_one_area
from abm.studies.compare.headline import cautions, headline
from abm.studies.compare.study import Options
from abm.studies.compare.wording import (
    SHILLINGS,
    Wording,
    by_area,
    gaps_of,
    shilling_gaps,
    wording_of,
)
from abm.views.answer import findings_starting
from abm.views.curves import PLACE, with_interval
from abm.views.display import Cell, Display, display
from abm.views.phrases import behind_best, hectares, money, signed_percent, span

__all__ = ["TITLE", "cautions", "charts", "displays", "headline", "methods"]

TITLE = "The matrix model against whole rats"
_SYMPTOMATIC = f" 'symptomatic' is today's practice: {SYMPTOMATIC} rats per ha."


def methods(result: Result) -> str:
    wording, margin = wording_of(gaps_of(result)), options_of(result, Options).margin
    text = (
        "Whole rats and the matrix model ran on the same rain, replicate by replicate, and were "
        f"taken to agree if the 95% interval of the paired gap in {wording.noun} lay within "
        f"{wording.margin(margin)}."
    )
    if "plain_summary" in result.tables:
        text += " Rats without the behaviours ran on the same rain and draws."
    if "calendars" in result.tables:
        text += (
            " Intervals over all calendars were made simultaneous by Bonferroni's rule, and the "
            "widest gaps were estimated again on independent replicates."
        )
    return text


def displays(result: Result) -> Iterator[Display]:
    gaps, margin = gaps_of(result), options_of(result, Options).margin
    wording = wording_of(gaps)
    if "calendars" in result.tables:
        yield _worst(result.worst, wording, margin)
        yield _verdicts_by_months(result.calendars)
    note = _note(gaps, wording, margin)
    if findings_starting(result, "The one-step check passes"):
        note += " The engine's one-step check passes."
    if "symptomatic" in set(gaps["strategy"]):
        note += _SYMPTOMATIC
    yield display(wording.title, gaps, _side_by_side(gaps, wording), note)
    if "plain" in gaps:
        yield from _behaviours(result, wording)
    if wording != SHILLINGS:
        in_shillings = shilling_gaps(result.compare)
        yield display(SHILLINGS.title, in_shillings, _side_by_side(in_shillings, SHILLINGS))
    yield from _side_tables(result)


def _side_by_side(gaps: pd.DataFrame, wording: Wording) -> dict[str, Cell]:
    columns: dict[str, Cell] = {**PLACE, "matrix": lambda row: wording.value(row.matrix)}
    if "plain" in gaps:
        columns["plain rats"] = lambda row: wording.value(row.plain)
    columns["your rats" if "plain" in gaps else "whole rats"] = lambda row: wording.value(row.whole)
    return columns | {"gap": wording.gap, "verdict": lambda row: row.verdict}


def _note(gaps: pd.DataFrame, wording: Wording, margin: float) -> str:
    rats = "your rats" if "plain" in gaps else "whole rats"
    return (
        f"Gap: {rats} against the matrix, with its 95% interval from "
        f"{gaps['replicates'].iloc[0]:,} paired replicates. The margin is {wording.margin(margin)}."
    )


def _behaviours(result: Result, wording: Wording) -> Iterator[Display]:
    yield display(
        f"What the behaviours change in {wording.noun}",
        result.gaps,
        {
            **PLACE,
            "plain rats against matrix": lambda row: wording.gap(row, "plain_gap"),
            "yours against plain": lambda row: wording.gap(row, "effect"),
        },
        "Plain rats have the same rain and draws as yours, but no behaviour.",
    )
    if "behaviour_best" in result.tables:
        yield display(
            "Does the best strategy survive? Its lead, shillings per ha",
            result.behaviour_best,
            {
                "best for plain rats": lambda row: row.plain_best,
                "ha": PLACE["ha"],
                "rival": lambda row: row.rival,
                "lead, plain rats": with_interval("plain_lead"),
                "lead, your rats": with_interval("lead"),
                "verdict": lambda row: row.verdict,
            },
            "The rival is the best of the others for your rats. The 95% intervals hold for all "
            "pairs of strategies at once.",
        )
    for rows in by_area(result.traits):
        area = rows["area_ha"].iloc[0]
        for each in trait_displays(on_one_area(result, area)):
            yield replace(each, title=f"{each.title}, on {hectares(area)}")


def _worst(worst: pd.DataFrame, wording: Wording, margin: float) -> Display:
    picked = f"Picked when all were run: the widest in {wording.unit} first"
    picked += "." if wording.is_share else ", and the widest as a share."
    return display(
        f"The widest gaps, on fresh replicates. {wording.title}",
        worst,
        _side_by_side(worst, wording),
        f"{picked} {_note(worst, wording, margin)}",
    )


def _verdicts_by_months(calendars: pd.DataFrame) -> Display:
    verdicts = ["differs", "undecided", "agrees"]
    counts = pd.crosstab([calendars["area_ha"], calendars["months"]], calendars["verdict"])
    return display(
        "Calendars by verdict",
        counts.reindex(columns=verdicts, fill_value=0).reset_index(),
        {
            "ha": PLACE["ha"],
            "months of poison": lambda row: row.months,
            "differ": lambda row: f"{row.differs:,}",
            "undecided": lambda row: f"{row.undecided:,}",
            "agree": lambda row: f"{row.agrees:,}",
        },
        "From 95% intervals that hold for all calendars and areas at once. The stored table "
        "'calendars' has each one's gap.",
    )


def _side_tables(result: Result) -> Iterator[Display]:
    """These are in shillings, whatever is judged, and of the rats with their behaviours."""
    gaps = result.compare
    yield display(
        "Median present value, the statistic of Skonhoft et al.",
        gaps,
        {
            **PLACE,
            "matrix": lambda row: money(row.matrix_median),
            "whole rats": lambda row: money(row.individual_median),
            "gap": with_interval("median_gap", signed_percent),
            "verdict": lambda row: row.median_verdict,
        },
    )
    yield display(
        "Range of 95% of runs, and populations extinct at the end",
        gaps,
        {
            **PLACE,
            "matrix": lambda row: span(row.matrix_low, row.matrix_high),
            "whole rats": lambda row: span(row.individual_low, row.individual_high),
            **EXTINCT_COLUMN,
        },
    )
    yield display(
        "Distance behind the best strategy, shillings per ha",
        result.leads,
        {
            **PLACE,
            "engine": lambda row: row.engine,
            "behind by": behind_best,
        },
        "Paired differences, with 95% intervals that hold for all pairs of strategies at once.",
        on_terminal=False,
    )
    yield _one_step(result.one_step)


def _one_step(table: pd.DataFrame) -> Display:
    rows = []
    for rate, tests in table.groupby("rate", sort=False):
        verdicts = tests["verdict"].value_counts()
        z = tests.loc[tests["verdict"] != "too few", "z"].abs().to_numpy()
        counts = (verdicts.get(name, 0) for name in ("passes", "exact", "too few", "fails"))
        rows.append([str(rate), *map(str, counts), f"{z.max(initial=0):.1f}"])
    headers = ["rate", "pass", "exact", "too few rats", "fail", "largest |z|"]
    note = "One test for each area, strategy, regime, and month with or without poison."
    return Display("One-step check", headers, rows, note, on_terminal=False)
