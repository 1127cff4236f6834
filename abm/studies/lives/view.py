"""Tables and figures of `lives`."""

from collections.abc import Iterator

from abm.files.result import Result
from abm.studies.lives.study import follow_up_months
from abm.views import curves, style
from abm.views.answer import findings_starting
from abm.views.curves import BRACKETS, PLACE, with_interval
from abm.views.display import Display, display
from abm.views.phrases import estimate_in, percent
from abm.views.small_numbers import figures
from abm.views.style import Chart

TITLE = "The life of every rat"


def headline(result: Result) -> str:
    summary = result.summary[result.summary["followed"] > 0]
    if summary.empty:
        return "No rat was born early enough to be followed."
    longest, shortest = (summary.iloc[at] for at in (-summary["lifespan"]).argsort().iloc[[0, -1]])
    first = (
        f"Under '{longest.strategy}', a newborn female lives "
        f"{estimate_in(longest, 'lifespan', figures)} months and bears "
        f"{estimate_in(longest, 'daughters', figures)} daughters, on average."
    )
    if len(summary) == 1:
        return first
    return (
        f"{first} That is the longest mean life of the {len(summary):,} strategies; the shortest "
        f"is {estimate_in(shortest, 'lifespan', figures)}, under '{shortest.strategy}'."
    )


def cautions(result: Result) -> list[str]:
    notes = findings_starting(result, "No rat was born")
    if result.summary["agreeing"].sum() < result.summary["months"].sum():
        notes += findings_starting(result, "The table holds")
    return notes


def methods(result: Result) -> str:
    return (
        "Lives were summarised for the females born under control, at least "
        f"{follow_up_months(result.scenario)} months before the end."
    )


def displays(result: Result) -> Iterator[Display]:
    summary = result.summary[result.summary["followed"] > 0]
    yield display(
        "A newborn female's prospects",
        summary,
        {
            "strategy": PLACE["strategy"],
            "followed": lambda row: f"{row.followed:,}",
            "months lived": with_interval("lifespan", figures),
            "daughters": with_interval("daughters", figures),
            "matures": with_interval("matured_share", percent),
            "dies in a poisoned month": with_interval("poisoned_share", percent),
            "unfinished": lambda row: percent(row.unfinished_share),
        },
        f"Rats born under control, at least {follow_up_months(result.scenario)} months before the "
        "end. Unfinished lives, of rats that left or outlived the run, count as far as they were "
        f"seen. {BRACKETS}",
    )


def charts(result: Result) -> Iterator[Chart]:
    if not result.summary["followed"].any():
        return
    labels = "Age (months)", "Still alive (%)"
    yield _falling(result, "lifespan", "age_months", labels, "Survivorship")
    labels = "Daughters in a lifetime", "Females with more daughters (%)"
    yield _falling(result, "daughters", "daughters", labels, "Lifetime daughters")


def _falling(result: Result, name: str, unit: str, labels: tuple[str, str], what: str) -> Chart:
    names, remark = style.first_few(result.summary["strategy"])
    figure, (axis,) = curves.grid(1)
    table = result[name][(result[name]["share_beyond"] > 0) & result[name]["strategy"].isin(names)]
    for rows, colour, label in curves.by_strategy(table, names):
        shares = (100 * rows[column] for column in ("share_beyond", "low", "high"))
        curves.band(axis, rows[unit], *shares, colour=colour, label=label, marker=".", ms=4)
    if len(table):
        lowest = table["low"].where(table["low"] > 0, table["share_beyond"]).min()
        axis.set(yscale="log", ylim=(max(70 * lowest, table["share_beyond"].min()), 150))
        style.plain_ticks(axis.yaxis)
    axis.locator_params(axis="x", integer=True)
    curves.finish(figure, *labels)
    caption = (
        f"{what} of newborn females, with 95% intervals. These can be too narrow at the end of a "
        f"curve, which rests on a few rats.{remark}"
    )
    return Chart(name, caption, figure)
