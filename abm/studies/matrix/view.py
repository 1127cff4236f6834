"""Tables of `matrix`."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from abm.files.result import Result
from abm.studies.matrix.comparison import CLOSE_CHANCES
from abm.studies.matrix.figures import charts
from abm.studies.matrix.findings import (
    head_count,
    rule,
    share_of_variance,
    size_with_interval,
    start_needed,
)
from abm.studies.matrix.scenario import MatrixScenario
from abm.views.answer import findings_starting
from abm.views.display import Cell, Display, display
from abm.views.phrases import counted, estimate, estimate_in, percent, signed_percent
from abm.views.small_numbers import figures

__all__ = ["SCENARIO_TYPE", "TITLE", "cautions", "charts", "displays", "headline", "methods"]

TITLE = "Does the matrix describe whole individuals?"
SCENARIO_TYPE = MatrixScenario
_CHANCES = ("extinction", "quasi_extinction")
# How the findings begin that say what is not defined, or cast doubt.
_ODDITIES = ("The matrix is", "The mean matrix is", "No stage leads", "None can die", "If '")
_DOUBTS = ("The one-step check FAILS", "A few runs", "Nobody breeds")


def headline(result: Result[MatrixScenario]) -> str:
    start, sizes = result.abundance["matrix"].iloc[0], result.good_enough["start"].dropna()
    least, most = head_count(sizes.min()), head_count(sizes.max())
    needs = f"need {least} to {most}" if least != most else "all need the same"
    ways = f"The {counted(len(sizes), 'way')} of breeding tried {needs}"
    answer = start_needed(result.scenario, result.good_enough, start)
    return f"{answer} {ways}; this start has {start:,.0f}."


def cautions(result: Result[Any]) -> list[str]:
    return findings_starting(result, *_DOUBTS, *_ODDITIES)


def methods(result: Result[MatrixScenario]) -> str:
    return (
        "Whole individuals were drawn from the survival and fecundity matrices as counts, and set "
        "beside the matrix in the same environments and, without crowding, beside its branching "
        f"process. The matrix was called good enough where {rule(result.scenario)}."
    )


def displays(result: Result[MatrixScenario]) -> Iterator[Display]:
    yield _summary(result)
    yield display(
        "The start from which the matrix is good enough",
        result.good_enough,
        {
            "offspring": _offspring,
            "breeders": lambda row: row.breeders,
            "individuals": lambda row: "" if row.impossible_because else size_with_interval(row),
            "impossible, because": lambda row: row.impossible_because,
        },
        f"It is good enough where {rule(result.scenario)}. The first row is this scenario's. "
        f"Replicates at each size: {result.sizes['replicates'].iloc[0]:,}.",
    )
    yield from _descriptors(result.descriptors)
    yield display(
        "Variance of the last total",
        result.variance,
        {
            "source": lambda row: row.source,
            "variance": lambda row: figures(row.variance),
            "share": share_of_variance,
            "method": lambda row: row.method,
        },
        on_terminal=False,
    )
    yield display(
        "The one-step check: individuals that reached each stage",
        result.one_step,
        {
            "environment": lambda row: row.environment,
            "stage": lambda row: row.stage,
            "observed": lambda row: f"{row.observed:,.0f}",
            "expected": lambda row: f"{row.expected:,.0f}",
            "z": lambda row: f"{row.z:z.1f}",
            "verdict": lambda row: row.verdict,
        },
        "Summed over all steps and replicates, and expected from the counts of the step before.",
        on_terminal=False,
    )


def _offspring(row: Any) -> str:
    if math.isnan(row.dispersion):
        return str(row.offspring)
    return f"{row.offspring}, k = {row.dispersion:g}"


def _gap(row: Any) -> str:
    if math.isnan(row.gap):
        return ""
    if row.quantity in _CHANCES:
        return estimate_in(row, "gap", lambda gap: f"{100 * gap:+z.1f}")
    return estimate_in(row, "gap", signed_percent)


def _summary(result: Result[MatrixScenario]) -> Display:
    scenario = result.scenario
    names = {
        "mean": "mean total",
        "median": "median total",
        "growth": "growth a step, if it lasts",
        "extinction": "died out",
        "quasi_extinction": f"fell below {scenario.below:,.10g}",
    }

    def spelling(row: Any) -> Callable[[float], str]:
        if row.quantity in _CHANCES:
            return percent
        return "{:.5g}".format if row.quantity == "growth" else figures

    title = f"Individuals against the matrix, at step {scenario.steps:,}. {scenario.description}"
    return display(
        title.strip(". "),
        result.summary,
        {
            "": lambda row: names[row.quantity],
            "matrix": lambda row: "" if math.isnan(row.reference) else spelling(row)(row.reference),
            "individuals": lambda row: estimate(row.simulated, row.low, row.high, spelling(row)),
            "gap": _gap,
            "verdict": lambda row: row.verdict,
        },
        f"Replicates: {result.summary['replicates'].iloc[0]:,}; 95% intervals. Close is within "
        f"{100 * scenario.tolerance:g}%, or for a chance {100 * CLOSE_CHANCES:g} points.\n"
        "Growth's gap is over all steps. The matrix dies out by its exact branching process.",
    )


def _value(value: float) -> str:
    return "not defined" if math.isnan(value) else f"{value:z.6g}"


def _with_any_interval(row: Any) -> str:
    if row.low < row.high:
        return estimate(row.value, row.low, row.high, "{:z.5f}".format)
    return _value(row.value)


def _descriptors(table: pd.DataFrame) -> Iterator[Display]:
    environments = list(table["environment"][table["quantity"] == "growth_rate"])
    which = "the mean matrix" if len(environments) > 1 else "the matrix"
    first = table[table["environment"].isin(["", environments[0]])]
    yield display(
        f"Descriptors of {which}",
        first[first["stage"] == ""],
        {
            "quantity": lambda row: row.quantity.replace("_", " "),
            "value": _with_any_interval,
            "definition": lambda row: row.definition,
        },
    )
    by_stage = first[(first["stage"] != "") & (first["from_stage"] == "")]
    defined = dict(zip(by_stage["quantity"], by_stage["definition"], strict=True))
    wide = by_stage.pivot(index="stage", columns="quantity", values="value")
    yield display(
        f"By stage, for {which}",
        wide.loc[by_stage["stage"].unique()].reset_index(),
        {"stage": lambda row: row.stage} | {name.replace("_", " "): _of(name) for name in defined},
        "\n".join(
            f"{name.replace('_', ' ').capitalize()}. {text}" for name, text in defined.items()
        ),
    )
    cells = first[(first["from_stage"] != "") & (first["value"] > 0)]
    if len(cells):
        yield display(
            f"Elasticities of {which}, the largest first",
            cells.sort_values("value", ascending=False, kind="stable"),
            {
                "from": lambda row: row.from_stage,
                "to": lambda row: row.stage,
                "elasticity": _of("value"),
            },
            cells["definition"].iloc[0],
            on_terminal=False,
            most_rows=15,
        )
    if len(environments) > 1:
        yield display(
            "Each environment, if it lasted",
            table[table["quantity"] == "growth_rate"].iloc[1:],
            {"environment": lambda row: row.environment, "growth rate": _of("value")},
            on_terminal=False,
        )


def _of(column: str) -> Cell:
    return lambda row: _value(getattr(row, column))
