"""Cells and curves for the columns that `common` makes."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from abm.views import style
from abm.views.phrases import estimate_in, plus_minus, signed_percent, span


def gap_of(name: str) -> Callable[[Any], str]:
    return lambda row: estimate_in(row, f"{name}_gap", signed_percent)


def mean_of(name: str) -> Callable[[Any], str]:
    return lambda row: plus_minus(getattr(row, f"{name}_mean"), getattr(row, f"{name}_se"))


def range_of(name: str) -> Callable[[Any], str]:
    return lambda row: span(getattr(row, f"{name}_low"), getattr(row, f"{name}_high"))


def side_by_side(sizes: Any, index: int, series: int) -> Any:
    """Places on a logarithmic axis at which the bars of several series do not hide each other."""
    step = max(np.ptp(np.log(sizes)), 1) * min(0.02, 0.06 / series)
    return sizes * np.exp(step * (index - (series - 1) / 2))


def draw_share(axis: Any, rows: pd.DataFrame, places: Any, name: str, **look: Any) -> None:
    """A share in per cent, with its interval as bars."""
    (line,) = axis.plot(places, 100 * rows[f"{name}_share"], markersize=4, **look)
    bounds = 100 * rows[f"{name}_low"], 100 * rows[f"{name}_high"]
    axis.vlines(places, *bounds, color=line.get_color(), linewidth=1)


def size_axis(axis: Any, sizes: Any, label: str) -> None:
    """A logarithmic x axis, with ticks at up to six of the sizes that were run."""
    places = np.unique(sizes)
    room = max(1.6, (places[-1] / places[0]) ** 0.07)
    axis.set(xscale="log", xlim=(places[0] / room, places[-1] * room), xlabel=label)
    axis.set_xticks(places[:: 1 + (len(places) - 1) // 6])
    style.plain_ticks(axis.xaxis)
