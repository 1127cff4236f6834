"""The table and figure of `sweep`."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from abm.files.result import Result
from abm.studies.common.displays import EXTINCT_COLUMN, options_of
from abm.studies.sweep.study import Options, describe, spelt
from abm.views import style
from abm.views.display import Cell, Display, display
from abm.views.phrases import behind, bounds, plus_minus
from abm.views.style import Chart

TITLE = "Strategies over a grid of settings"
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


def displays(result: Result) -> Iterator[Display]:
    keys = options_of(result, Options).vary

    def value_of(position: int) -> Cell:
        return lambda row: spelt(row[position])

    yield display(
        "Mean present value, shillings per ha",
        result.sweep,
        {
            **{name: value_of(position) for position, name in enumerate(keys, 1)},
            "strategy": lambda row: row.strategy,
            "mean ± s.e.": lambda row: plus_minus(row.pv_mean, row.pv_se),
            "behind the best": lambda row: behind(*bounds(row, "behind_best")),
            **EXTINCT_COLUMN,
        },
        "Brackets hold 95% intervals. Differences are paired on rain, within each setting.",
    )


def charts(result: Result) -> Iterator[Chart]:
    table, keys = result.sweep, list(options_of(result, Options).vary)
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
            student = special.stdtrit(np.maximum(line["replicates"] - 1, 1), 0.975)
            reach = np.where(np.isfinite(line["pv_se"]), student * line["pv_se"], 0)
            axis.errorbar(
                places, line["pv_mean"] / 1000, reach / 1000, label=style.short(name),
                marker=style.MARKERS[index], markersize=4, linestyle="",
            )  # fmt: skip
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
    figure.supxlabel(f"{across} ({_UNITS[across]})" if across in _UNITS else across)
    figure.supylabel(style.PV_LABEL)
    handles = axes[0, 0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside upper center", ncols=min(len(names), 4))
    yield Chart("sweep", f"Mean present value, with 95% intervals.{remark}", figure)
