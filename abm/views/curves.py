"""Table cells with intervals, and curves with bands."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from abm.views import style
from abm.views.display import Cell
from abm.views.phrases import estimate_in, hectares, money, share_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLACE: dict[str, Cell] = {
    "strategy": lambda row: row.strategy,
    "ha": lambda row: f"{row.area_ha:,.10g}",
}
BRACKETS = "Brackets hold 95% Monte Carlo intervals."


def with_interval(name: str, spell: Callable[[float], str] = money) -> Cell:
    return lambda row: estimate_in(row, name, spell)


def with_share(name: str) -> Cell:
    return lambda row: share_in(row, name)


def band(axis: Any, x: Any, *values: Any, colour: str, **look: Any) -> None:
    y, low, high = values
    axis.fill_between(x, low, high, where=np.isfinite(high - low), color=colour, alpha=0.2, lw=0)
    if len(x) == 1:  # a band would have no width
        axis.vlines(x, low, high, color=colour, alpha=0.4, linewidth=3)
    axis.plot(x, y, color=colour, linewidth=1.3, **look)


def points(axis: Any, x: Any, *values: Any, colour: str, **look: Any) -> None:
    """Estimates with their intervals, where nothing is known of what lies between them."""
    y, low, high = (np.asarray(each) for each in values)
    known = np.isfinite(high - low)
    axis.vlines(np.asarray(x)[known], low[known], high[known], color=colour, linewidth=1.2)
    axis.plot(x, y, color=colour, linestyle="none", **look)


def by_strategy(table: pd.DataFrame, names: list[str]) -> Iterator[tuple[Any, str, str]]:
    """Each strategy's rows, colour and label."""
    for name, colour in zip(names, style.COLOURS, strict=False):
        yield table[table["strategy"] == name], colour, style.short(name)


def shares_by_year(
    table: pd.DataFrame, column: str, names: list[str], areas: list[float], start: int
) -> tuple["Figure", list[Any]]:
    """A panel for each area and a curve for each strategy, from `month`, `low` and `high`."""
    figure, axes = grid(len(areas), sharex=True, sharey=True)
    for axis, area in zip(axes, areas, strict=True):
        strategies = by_strategy(table[table["area_ha"] == area], names)
        for marker, (rows, colour, label) in zip(style.MARKERS, strategies, strict=False):
            look = {"label": label, "marker": marker, "ms": 4, "markevery": max(len(rows) // 10, 1)}
            shares = (100 * rows[each] for each in (column, "low", "high"))
            band(axis, (rows["month"] - start) / 12, *shares, colour=colour, **look)
        axis.set(title=hectares(area), ylim=(-2, 102))
    return figure, axes


def grid(count: int, **shared: Any) -> tuple["Figure", list[Any]]:
    """Panels in two columns."""
    rows = (count + 1) // 2
    figure, axes = style.panels(rows, min(count, 2), 1.4 + 2.1 * rows, **shared)
    for spare in axes.flat[count:]:
        spare.remove()
        axes[-2, -1].tick_params(labelbottom=True)
    return figure, list(axes.flat[:count])


def finish(figure: "Figure", x_label: str, y_label: str) -> None:
    """Label the axes, and make one legend from the first panel."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        columns = len(labels) if len(labels) < 6 and len("".join(labels)) < 60 else 3
        figure.legend(handles, labels, loc="outside upper center", ncols=columns)
    figure.supxlabel(x_label)
    figure.supylabel(y_label)
