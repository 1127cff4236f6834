"""Figures of `herd`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from abm.companions.herd.accounts import PARTS
from abm.companions.herd.scenario import HerdScenario
from abm.companions.showing import draw_share, side_by_side, size_axis
from abm.files.result import Result
from abm.views import style
from abm.views.phrases import counted
from abm.views.style import Chart

_HEAD_LABEL = "Opening size of the herd (head)"
_LIMIT: dict[str, Any] = {"color": style.BLACK, "linewidth": 0.8, "linestyle": "--"}


def charts(result: Result[HerdScenario]) -> Iterator[Chart]:
    _, remark = style.first_few(result.benefits["control"])
    for draw in (_growth, _benefit, _spread, _risks):
        chart = draw(result)
        yield Chart(chart.name, chart.caption + remark, chart.figure)


def _series(table: pd.DataFrame, first: int = 0) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """Each case's rows and look. The first is the herd without control."""
    names, _ = style.first_few(table["control"])
    for index, name in list(enumerate(names))[first:]:
        look = {"color": style.COLOURS[index - 1], "marker": style.MARKERS[index - 1]}
        yield table[table["control"] == name], look | {"label": style.short(name)}


def _from_year_0(axis: Any, rows: pd.DataFrame, start: float, column: str, **look: Any) -> None:
    axis.plot([0, *rows["year"]], [start, *rows[column]], markersize=3, **look)
    axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    axis.set_xlabel("End of year")
    style.plain_ticks(axis.yaxis)


def _legend(figure: Any, axis: Any) -> None:
    figure.legend(*axis.get_legend_handles_labels(), loc="outside right upper")


def _last_period(result: Result[HerdScenario]) -> tuple[pd.DataFrame, str]:
    years = max(result.scenario.economics.years)
    return result.summary[result.summary["years"] == years], counted(years, "year")


def _growth(result: Result[HerdScenario]) -> Chart:
    herd = result.scenario.herd
    panels = {"closing_without_cap": "Without a cap"}
    if herd.capped:
        panels["closing"] = "With the surplus sold"
    figure, axes = style.panels(1, len(panels), height=3.4, sharey=True)
    for axis, (column, title) in zip(axes[0], panels.items(), strict=True):
        for rows, look in _series(result.projection):
            _from_year_0(axis, rows, herd.head, column, **look)
        if herd.capped:
            axis.axhline(herd.cap_head, label="cap", **_LIMIT)
        axis.set_title(title)
    axes[0, 0].set_ylabel("Head")
    _legend(figure, axes[0, 0])
    return Chart("herd_size", "The size of the deterministic herd.", figure)


def _benefit(result: Result[HerdScenario]) -> Chart:
    figure, axes = style.panels(1, 2, height=3.8)
    parts, benefit = axes[0]
    names, _ = style.first_few(result.benefits["control"])
    columns = [f"{part}_value" for part in PARTS]
    totals = result.projection.groupby("control")[columns].sum().loc[names].to_numpy().T / 1e6
    above, below = np.zeros((2, len(names)))
    for part, values, colour in zip(PARTS, totals, style.COLOURS, strict=False):
        parts.barh(range(len(names)), values, left=np.where(values < 0, below, above), label=part,
                   color=colour, height=0.6)  # fmt: skip
        above, below = above + values.clip(min=0), below + values.clip(max=0)
    parts.set_yticks(range(len(names)), [style.short(name, 16) for name in names])
    parts.set(title="Undiscounted output", xlabel="Million CFA francs")
    parts.invert_yaxis()
    figure.legend(*parts.get_legend_handles_labels(), loc="outside lower left", ncols=len(PARTS))
    for rows, look in _series(result.projection, first=1):
        _from_year_0(benefit, rows, 0, "benefit_to_date", **look)
    benefit.axhline(result.scenario.economics.cost_per_ha, label="cost", **_LIMIT)
    benefit.set(title="Discounted benefit", ylabel="CFA francs per ha")
    _legend(figure, benefit)
    caption = (
        f"The parts of output over {_last_period(result)[1]}, and the benefit to date against "
        "the cost of control."
    )
    return Chart("benefit", caption, figure)


def _spread(result: Result[HerdScenario]) -> Chart:
    table, period = _last_period(result)
    figure, axes = style.panels(height=3.8)
    axis, series = axes[0, 0], list(_series(table, first=1))
    for index, (rows, look) in enumerate(series):
        places = side_by_side(rows["head"], index, len(series))
        axis.plot(places, rows["benefit_mean"], linestyle="", markersize=5, **look)
        axis.vlines(places, rows["benefit_low"], rows["benefit_high"], color=look["color"])
        axis.axhline(rows["benefit_deterministic"].iloc[0], color=look["color"], linewidth=0.8)
    axis.axhline(result.scenario.economics.cost_per_ha, label="cost", **_LIMIT)
    size_axis(axis, table["head"], _HEAD_LABEL)
    axis.set_ylabel("Discounted benefit (CFA francs per ha)")
    style.plain_ticks(axis.yaxis)
    _legend(figure, axis)
    caption = (
        f"The benefit over {period} in herds of individual animals: the mean, and the range of "
        "95% of runs. Level lines are the deterministic benefits."
    )
    return Chart("spread", caption, figure)


def _risks(result: Result[HerdScenario]) -> Chart:
    table, period = _last_period(result)
    figure, axes = style.panels(1, 2, height=3.4)
    money, herd = axes[0]
    series = list(_series(table))
    for index, (rows, look) in enumerate(series):
        places = side_by_side(rows["head"], index, len(series))
        draw_share(herd, rows, places, "herd_lost", **look)
        if index:
            draw_share(money, rows, places, "loses_money", **look)
            unpaired = 100 * rows["loses_money_unpaired_share"]
            money.plot(places, unpaired, "x:", color=look["color"], markersize=3)
    herd.plot([], [], "x:", color=style.BLACK, markersize=3, label="unpaired")
    for axis, title in ((money, "Control loses money"), (herd, "The herd is lost")):
        size_axis(axis, table["head"], _HEAD_LABEL)
        axis.set(title=title, ylabel="Share of herds (%)")
    _legend(figure, herd)
    caption = (
        f"Risks over {period}, with 95% intervals. Dotted lines are unpaired: they set the herd "
        "against another one without control, not against the same animals."
    )
    return Chart("risks", caption, figure)
