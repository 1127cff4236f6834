"""Tables and figures of `shyness`."""

import math
from collections.abc import Iterator

from abm.files.result import Result
from abm.views import curves, style
from abm.views.answer import findings_with
from abm.views.curves import BRACKETS, PLACE, with_interval
from abm.views.display import Display, display
from abm.views.phrases import bounds, case, estimate_in, money, percent
from abm.views.small_numbers import open_ended
from abm.views.style import Chart

TITLE = "Bait shyness, and what it costs"


def headline(result: Result) -> str:
    table = result.shyness
    if not table["pv_lost"].any():
        return "Bait shyness cost none of the strategies tried anything."
    row = table.iloc[table["pv_lost"].argmax()]
    lost = f"{estimate_in(row, 'pv_lost')} shillings per ha"
    if row.pv_lost_low <= 0:
        return (
            f"The greatest cost of bait shyness in the cases tried is within sampling error: "
            f"{lost} for {case(row)}."
        )
    most = ", the most of the cases tried" if len(table) > 1 else ""
    return (
        f"Bait shyness costs {case(row)} {percent(row.lost_share)} of its present value. That is "
        f"{lost}{most}."
    )


def cautions(result: Result) -> list[str]:
    return findings_with(result, "shyness moves the highest mean")


def methods(result: Result) -> str:
    return (
        "Each strategy was run with and without heritable bait shyness, on the same rain and the "
        "same draws for each rat."
    )


def displays(result: Result) -> Iterator[Display]:
    yield display(
        "Mean present value, shillings per ha",
        result.shyness,
        {
            **PLACE,
            "without shyness": lambda row: money(row.pv_without),
            "with": lambda row: money(row.pv_with),
            "lost": with_interval("pv_lost"),
            "share lost": with_interval("lost_share", percent),
        },
        f"Paired on rain and on each rat's luck. {BRACKETS}",
    )
    yield display(
        "The trait's spread, and extinction",
        result.shyness,
        {
            **PLACE,
            "shy at the end": lambda row: (
                with_interval("final_shy_share", percent)(row) if row.populations_left else "no rat"
            ),
            "months until half are shy": lambda row: (
                open_ended(*bounds(row, "months_to_half"))
                if math.isfinite(row.months_to_half)
                else "not reached"
            ),
            "extinct without": with_interval("extinct_without", percent),
            "with": with_interval("extinct_with", percent),
        },
        "The shy share is the mean over the populations that still have rats. Extinct means no "
        "rat at the end.",
    )


def charts(result: Result) -> Iterator[Chart]:
    names, remark = style.first_few(result.shyness["strategy"])
    areas, more = style.first_few(result.shyness["area_ha"])
    table, start = result.frequency, result.scenario.timeline.control_start
    figure, _ = curves.shares_by_year(table, "shy_share", names, areas, start)
    curves.finish(figure, "Time since control began (years)", "Shy females (%)")
    caption = "The shy share in living populations, with 95% intervals. The trait is assumed."
    yield Chart("frequency", f"{caption}{remark}{more}", figure)
