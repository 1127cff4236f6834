"""The figures of `sweep`."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from abm.studies.sweep.options import describe
from abm.views import curves, style
from abm.views.style import Chart

_DODGE_POINTS = 5
_MOST_SHAPES = 2000  # more dots than this are drawn as a picture, which keeps the files small
_MOST_PANELS = 12
_UNITS = {
    "economics.maize_price": "shillings per kg",
    "economics.poison_price": "shillings per kg",
    "economics.fertiliser_price": "shillings per kg",
    "economics.fixed_cost": "shillings per ha and year",
    "economics.discount_rate": "per year",
    "rats.immigration": "females per ha and month",
    "rats.dispersal": "monthly chance",
    "poison.survival": "monthly chance",
}  # the names of most other keys hold their unit


def _reach(rows: pd.DataFrame) -> Any:
    """Half of each mean's 95 % interval."""
    student = special.stdtrit(np.maximum(rows["replicates"] - 1, 1), 0.975)
    return np.where(np.isfinite(rows["pv_se"]), student * rows["pv_se"], 0)


def _with_unit(key: str, between: str = " ") -> str:
    return f"{key}{between}({_UNITS[key]})" if key in _UNITS else style.short(key, 44)


def grid_chart(table: pd.DataFrame, keys: list[str]) -> Chart:
    from matplotlib.transforms import offset_copy

    across = max(keys, key=lambda name: table[name].nunique())
    others = [name for name in keys if name != across]
    panels = list(table.groupby(others, sort=False)) if others else [((), table)]
    names, remark = style.first_few(table["strategy"])
    if len(panels) > _MOST_PANELS:
        remark += f" Only the first {_MOST_PANELS} of {len(panels):,} panels are drawn."
        panels = panels[:_MOST_PANELS]
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    figure, axes = style.panels(rows, columns, 1.6 + 2.3 * rows, sharey=True)
    are_numbers = pd.api.types.is_numeric_dtype(table[across])
    for axis, (values, part) in zip(axes.flat, panels, strict=False):
        for index, name in enumerate(names):
            line = part[part["strategy"] == name]
            line = line.sort_values(across) if are_numbers else line
            places = line[across] if are_numbers else np.arange(len(line))
            bars = axis.errorbar(
                places, line["pv_mean"] / 1000, _reach(line) / 1000, label=style.short(name),
                marker=style.MARKERS[index], markersize=4, linestyle="",
            )  # fmt: skip
            aside = _DODGE_POINTS * (index - (len(names) - 1) / 2)
            for artist in bars.get_children():
                artist.set_transform(offset_copy(axis.transData, figure, aside, units="points"))
        axis.margins(x=0.03 * (len(names) + 1))
        if not are_numbers:
            labels = [style.short(label, 20) for label in line[across]]
            axis.set_xticks(places, labels, rotation=20, ha="right")
        elif 0 < 50 * table[across].min() < table[across].max():
            axis.set_xscale("log")
            style.plain_ticks(axis.xaxis)
        parts = (describe({name: value}) for name, value in zip(others, values, strict=True))
        axis.set_title("\n".join(style.short(each, 100 // columns) for each in parts), fontsize=9)
    for axis in axes.flat[len(panels) :]:
        axis.set_visible(False)
    figure.supxlabel(_with_unit(across))
    figure.supylabel(style.PV_LABEL)
    handles = axes[0, 0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside upper center", ncols=min(len(names), 4))
    caption = f"Mean present value, with 95% intervals. Strategies stand side by side.{remark}"
    return Chart("sweep", caption, figure)


def rows_chart(table: pd.DataFrame, labels: list[str]) -> Chart:
    """A row for each setting of a short design."""
    names, remark = style.first_few(table["strategy"])
    figure, axes = style.panels(height=1.4 + len(labels) * (0.12 + 0.08 * len(names)))
    axis = axes[0, 0]
    for index, (rows, colour, label) in enumerate(curves.by_strategy(table, names)):
        places = np.arange(len(labels)) + 0.7 * ((index + 0.5) / len(names) - 0.5)
        axis.errorbar(
            rows["pv_mean"] / 1000, places, xerr=_reach(rows) / 1000, label=label, color=colour,
            marker=style.MARKERS[index], markersize=4, linestyle="",
        )  # fmt: skip
    for place in np.flatnonzero(rows["pv_mean"].isna()):
        look = {"color": style.GREY, "va": "center", "transform": axis.get_yaxis_transform()}
        axis.text(0.01, place, "failed", **look)
    axis.set_yticks(range(len(labels)), [style.short(label, 60) for label in labels])
    axis.set_ylim(len(labels) - 0.5, -0.5)
    axis.grid(False, axis="y")
    for row in range(1, len(labels)):
        axis.axhline(row - 0.5, color="#e8e8e8", linewidth=0.8)
    curves.finish(figure, style.PV_LABEL, "")
    return Chart("sweep", f"Mean present value by setting, with 95% intervals.{remark}", figure)


def scatter_chart(table: pd.DataFrame, keys: list[str]) -> Chart:
    """A panel for each key of a long design."""
    names, remark = style.first_few(table["strategy"])
    if len(keys) > _MOST_PANELS:
        remark += f" Only the first {_MOST_PANELS} of {len(keys):,} keys are drawn."
    figure, axes = curves.grid(min(len(keys), _MOST_PANELS), sharey=True)
    for axis, key in zip(axes, keys, strict=False):
        are_numbers = pd.api.types.is_numeric_dtype(table[key])
        words = pd.Index(table[key].unique())
        for index, (rows, colour, label) in enumerate(curves.by_strategy(table, names)):
            places: Any = rows[key]
            if not are_numbers:
                places = words.get_indexer(places) + 0.5 * ((index + 0.5) / len(names) - 0.5)
            axis.plot(places, rows["pv_mean"] / 1000, label=label, **_dots(table, index, colour))
        if not are_numbers:
            shown = [style.short(word, 16) for word in words[:_MOST_PANELS]]
            axis.set_xticks(range(len(shown)), shown, rotation=20, ha="right")
        axis.set_xlabel(_with_unit(key))
    curves.finish(figure, "", style.PV_LABEL)
    caption = (
        "Mean present value at each setting, against each key. The other keys vary too, which "
        f"spreads the dots.{remark}"
    )
    return Chart("sweep", caption, figure)


def best_chart(table: pd.DataFrame, leaders: pd.DataFrame, keys: list[str]) -> Chart:
    """Which strategy leads, over the two numeric keys that best tell the leaders apart."""
    ranks = leaders[keys].rank()
    between = ranks.groupby(leaders["strategy"]).transform("mean").var() / ranks.var()
    across, upward = between.sort_values(ascending=False, kind="stable").index[:2]
    names, remark = style.first_few(table["strategy"])
    figure, axes = style.panels(height=4.5)
    axis = axes[0, 0]
    for index, (rows, colour, label) in enumerate(curves.by_strategy(leaders, names)):
        clear, close = rows[rows["is_clear"]], rows[~rows["is_clear"]]
        look = _dots(leaders, index, colour)
        if len(rows):
            axis.plot(clear[across], clear[upward], label=label, **look)
            axis.plot(close[across], close[upward], **look | {"mfc": "none", "mew": 0.8})
    curves.finish(figure, _with_unit(across), _with_unit(upward))
    if len(keys) > 2:
        remark += f" Of the {len(keys)} numeric keys, these two best tell the leaders apart."
    caption = (
        "The strategy with the highest mean present value at each setting. A hollow mark is a "
        f"lead within sampling error.{remark}"
    )
    return Chart("best", caption, figure)


def _dots(table: pd.DataFrame, index: int, colour: str) -> dict[str, Any]:
    is_crowded = len(table) > _MOST_SHAPES
    return {
        "marker": style.MARKERS[index],
        "markersize": 2.5 if is_crowded else 4,
        "color": colour,
        "alpha": 0.5 if is_crowded else 0.8,
        "mew": 0,
        "linestyle": "",
        "rasterized": is_crowded,
    }
