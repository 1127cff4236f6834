"""Columns, tables and figures that several studies show."""

from typing import TypeVar

import numpy as np
import pandas as pd

from abm.files.result import Result
from abm.model.scenario.schema import Section
from abm.views import style
from abm.views.curves import PLACE, points, with_interval, with_share
from abm.views.display import Cell, Display, display
from abm.views.phrases import bounds, estimate_in, percent, plus_minus, span
from abm.views.small_numbers import figures
from abm.views.style import Chart

Options = TypeVar("Options", bound=Section)
PV_COLUMNS: dict[str, Cell] = {
    "mean ± s.e.": lambda row: plus_minus(row.pv_mean, row.pv_se),
    "median": lambda row: estimate_in(row, "pv_median"),
    "95% of runs": lambda row: span(row.pv_low, row.pv_high),
}
EXTINCT_COLUMN: dict[str, Cell] = {"extinct": with_share("extinct")}


def options_of(result: Result, kind: type[Options]) -> Options:
    """The options with which a result was made."""
    return kind.parse(result.scenario.study[result.study], result.study)


def growth_display(result: Result) -> Display:
    return display(
        "Stochastic growth rate when rare",
        result.growth,
        {
            "strategy": PLACE["strategy"],
            "factor a year": with_interval("yearly_factor", figures),
            "its logarithm": lambda row: (
                with_interval("log_growth", figures)(row) if row.yearly_factor else "no rat is left"
            ),
        },
    )


def gap_chart(gaps: pd.DataFrame, margin: float, names: list[str], remark: str) -> Chart:
    figure, axes = style.panels(height=4.0)
    axis, table = axes[0, 0], gaps.sort_values("area_ha", kind="stable")
    band = {"color": "#dddddd", "label": f"within {percent(margin)}", "zorder": 0}
    axis.axhspan(-100 * margin, 100 * margin, **band)
    axis.axhline(0, color=style.GREY, linewidth=0.8)
    areas = table["area_ha"].unique()
    width = max(areas[-1] / areas[0], 2.0)
    spacing = 0.06 / max(len(areas), 2)
    for index, name in enumerate(names):
        rows = table[(table["strategy"] == name) & np.isfinite(table["gap"])]
        places = rows["area_ha"] * width ** (spacing * (index - (len(names) - 1) / 2))
        # No line joins the areas: it would cross the margin where nothing was run.
        look = {"marker": style.MARKERS[index], "markersize": 5, "label": style.short(name)}
        percentages = (100 * values for values in bounds(rows, "gap"))
        points(axis, places, *percentages, colour=style.COLOURS[index], **look)
    axis.set(xscale="log", xlim=(areas[0] / width**0.2, areas[-1] * width**0.2))
    axis.set_xticks(areas)
    style.plain_ticks(axis.xaxis)
    axis.set(xlabel="Area (ha)", ylabel="Mean present value: whole rats over matrix (%)")
    figure.legend(loc="outside right upper")
    caption = (
        "The gap in mean present value on each area that was run, with 95% intervals. Strategies "
        f"stand side by side.{remark}"
    )
    return Chart("gap", caption, figure)
