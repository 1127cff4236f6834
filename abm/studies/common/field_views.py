"""What the views of trapping data share."""

from typing import Any

import pandas as pd

from abm.inference.combination import COMBINED
from abm.model.months import MONTHS
from abm.studies.common.over_years import spell_over_years
from abm.views import style
from abm.views.phrases import signed_percent


def month_name(row: Any) -> str:
    return f"{MONTHS[row.month - 1]} {row.year}"


def rats(per_ha: float) -> str:
    return f"{per_ha:,.1f}" if per_ha < 100 else f"{per_ha:,.0f}"


def method_name(method: str, *, is_combined: bool) -> str:
    """Results from before the combination have the model alone under its label."""
    return "combined" if is_combined and method == COMBINED else method


def gain(row: Any) -> str:
    if row.method == COMBINED:
        return ""
    return spell_over_years(row.gain, row.gain_low, row.gain_high, signed_percent)


def years_of(table: pd.DataFrame) -> Any:
    """Each row's place on a time axis: its day if it has one, else the middle of its month."""
    return table["year"] + (table["month"] - 1 + table.get("part", 0.5)) / 12


def plot_sessions(axis: Any, table: pd.DataFrame, column: str = "per_ha") -> None:
    look = {"color": style.BLACK, "markersize": 3, "clip_on": False}
    axis.plot(years_of(table), table[column], "o", label="trapped", **look)


def plot_band(axis: Any, places: Any, table: pd.DataFrame, *, labelled: bool = True) -> None:
    """The columns `median`, `low` and `high`."""
    band, line = ("95% band", "median") if labelled else (None, None)
    look = {"color": style.BLUE, "alpha": 0.2, "linewidth": 0}
    axis.fill_between(places, table["low"], table["high"], label=band, **look)
    axis.plot(places, table["median"], color=style.BLUE, linewidth=1.2, label=line)


def finish_densities(axis: Any) -> None:
    """Call this last, on a plot of rats against years."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    top = max(axis.dataLim.y1, 1.0)
    axis.set_yscale("symlog", linthresh=1, linscale=0.4)
    axis.set_ylim(0, 1.4 * top)
    style.plain_ticks(axis.yaxis)
    axis.set(xlabel="Date", ylabel="Trappable rats per ha (logarithmic above 1)")
    first, last = axis.get_xlim()
    if last - first > 5:
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        step = next(step for step in (1, 2, 3, 6, 12) if (last - first) * 12 / step <= 10)
        months = range(int(first * 12) + 1, int(last * 12) + 1)
        axis.set_xticks([month / 12 for month in months if month % step == 0])
        axis.xaxis.set_major_formatter(FuncFormatter(_first_of_month))
    axis.figure.legend(*axis.get_legend_handles_labels(), loc="outside upper center", ncols=4)


def _first_of_month(years: float, _: object) -> str:
    year, month = divmod(round(12 * years), 12)
    return f"1 {MONTHS[month]}\n{year}"
