"""Tables and figures of `noise`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator

from abm.files.result import Result
from abm.studies.common.displays import gap_chart, options_of
from abm.studies.noise.findings import area_needed, share_on_area
from abm.studies.noise.study import Options
from abm.views import curves, style
from abm.views.answer import findings_starting
from abm.views.curves import BRACKETS, PLACE, with_interval
from abm.views.display import Cell, Display, display
from abm.views.phrases import bounds, hectares, money, percent, signed_percent
from abm.views.style import Chart

TITLE = "Rain, rates and the luck of single rats"
_COLOURS = {"rain": style.BLUE, "rates": style.GREEN, "chance": style.VERMILION}


def headline(result: Result) -> str:
    parts = result.noise
    if np.isinf(parts["variance_high"].max()) or not parts["variance"].any():
        return result.findings[0]  # why there is nothing to split
    name = parts["strategy"].iloc[0]
    first = parts[parts["strategy"] == name]
    is_matrix = result.gap["engine"].iloc[0] == "matrix"
    part, cause = ("rain", "rain") if is_matrix else ("chance", "the luck of single rats")
    rows = first[first["part"] == part].sort_values("area_ha")
    ends = [rows.iloc[0]] if is_matrix or len(rows) == 1 else [rows.iloc[0], rows.iloc[-1]]
    return (
        f"Under '{name}', the share of the variance of present value that comes from {cause} is "
        f"{', and '.join(map(share_on_area, ends))}."
    )


def cautions(result: Result) -> list[str]:
    return findings_starting(
        result, "The matrix model has no", "Chance does not fade", "Area in ha above", "Rates were"
    )


def methods(result: Result) -> str:
    return (
        "Several populations were run on each rain series, and the variance of present value was "
        "split among rain, the rates if they varied, and demographic chance."
    )


def displays(result: Result) -> Iterator[Display]:
    parts, gaps = result.noise, result.gap
    rows = {(row.strategy, row.area_ha, row.part): row for row in parts.itertuples()}

    def of(part: str, cell: Cell) -> Cell:
        return lambda row: cell(rows[row.strategy, row.area_ha, part])

    order = {name: place for place, name in enumerate(gaps["strategy"].unique())}
    gaps = gaps.sort_values("strategy", key=lambda names: names.map(order), kind="stable")
    yield display(
        "Shares of the variance of present value",
        gaps,
        {
            **PLACE,
            **{part: of(part, with_interval("share", percent)) for part in parts["part"].unique()},
            "s.d. of chance": of("chance", lambda row: money(np.sqrt(row.variance))),
        },
        f"{BRACKETS} The standard deviation is in shillings per ha.",
    )
    if gaps["engine"].iloc[0] == "matrix":
        return
    yield display(
        "Area above which the matrix model is good enough",
        result.good_enough,
        {"strategy": PLACE["strategy"], "ha": lambda row: area_needed(row, gaps["area_ha"].min())},
        "Interpolated between the areas that were run. Add --area values near it to sharpen it.",
    )
    yield display(
        "Mean present value over the matrix model's, and where it comes from",
        gaps,
        {
            **PLACE,
            "gap": with_interval("gap", signed_percent),
            "verdict": lambda row: row.verdict,
            "from those that died out": with_interval("from_extinct"),
            "from the rest": with_interval("from_alive"),
        },
        "The two parts are in shillings per ha, and add up to the gap.",
        on_terminal=False,
    )


def charts(result: Result) -> Iterator[Chart]:
    names, remark = style.first_few(result.gap["strategy"])
    yield _shares(result, names, remark)
    yield _plateau(result, names, remark)
    yield gap_chart(result.gap, options_of(result, Options).margin, names, remark)
    yield _density(result, names, remark)


def _against_area(axis: Any) -> None:
    axis.set_xscale("log")
    style.plain_ticks(axis.xaxis)


def _percentages(rows: Any) -> Iterator[Any]:
    return (100 * each for each in bounds(rows, "share"))


def _shares(result: Result, names: list[str], remark: str) -> Chart:
    figure, axes = curves.grid(len(names), sharex=True, sharey=True)
    for axis, (table, _, label) in zip(axes, curves.by_strategy(result.noise, names), strict=True):
        for part, rows in table.groupby("part", sort=False):
            look = {"colour": _COLOURS[part], "label": part, "marker": "o", "markersize": 3}
            curves.points(axis, rows["area_ha"], *_percentages(rows), **look)
        axis.set(title=label, ylim=(-2, 102))
        _against_area(axis)
    curves.finish(figure, "Area (ha)", "Share of the variance of present value (%)")
    return Chart("shares", f"Each part's share, with 95% intervals.{remark}", figure)


def _plateau(result: Result, names: list[str], remark: str) -> Chart:
    figure, (axis,) = curves.grid(1)
    table = result.noise.query("part == 'chance' and variance > 0")
    for rows, colour, label in curves.by_strategy(table, names):
        spread, low, high = np.sqrt(bounds(rows, "variance"))
        low = np.where(low > 0, low, np.nan)  # a log axis cannot show zero
        areas, look = rows["area_ha"].to_numpy(), {"label": label, "marker": "o", "markersize": 3}
        curves.points(axis, areas, spread, low, high, colour=colour, **look)
        axis.plot(areas, spread[:1] * np.sqrt(areas[:1] / areas), ":", color=colour, lw=1)
    if table["strategy"].isin(names).any():
        axis.plot([], [], ":", color=style.GREY, label="variance as 1 / area")
        axis.set_yscale("log")
        axis.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=12))
        _against_area(axis)
        style.plain_ticks(axis.yaxis)
    curves.finish(figure, "Area (ha)", "Present value: s.d. due to chance\n(shillings per ha)")
    caption = (
        "The spread of present value among populations on the same rain, with 95% intervals. "
        f"Dotted: where it would be if its variance fell as 1 / area.{remark}"
    )
    return Chart("plateau", caption, figure)


def _density(result: Result, names: list[str], remark: str) -> Chart:
    table = result.density_noise.query("part == 'chance'")
    areas, start = table["area_ha"].unique(), table["month"].min()
    areas = list(dict.fromkeys(areas[[0, len(areas) // 2, -1]]))
    figure, axes = curves.grid(len(names), sharex=True, sharey=True)
    for axis, (months, _, label) in zip(axes, curves.by_strategy(table, names), strict=True):
        for area, colour in zip(areas, (style.ORANGE, style.PURPLE, style.BLACK), strict=False):
            rows = months[months["area_ha"] == area]
            years = (rows["month"] - start) / 12
            curves.band(axis, years, *_percentages(rows), colour=colour, label=hectares(area))
        axis.set(title=label, ylim=(-2, 102))
    curves.finish(
        figure, "Time since control began (years)", "Chance's share of the variance of density (%)"
    )
    caption = (
        "Month by month, with 95% intervals. These can be far too narrow in a month whose variance "
        f"comes from a few runs. On 10,000 ha, about one month in four is like that.{remark}"
    )
    return Chart("density", caption, figure)
