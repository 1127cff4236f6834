"""Figures of `compare`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from abm.files.result import Result
from abm.model.compiled import Floats
from abm.model.months import MONTHS
from abm.studies.common.displays import gap_chart, options_of
from abm.studies.common.trait_views import trait_charts
from abm.studies.compare.study import Options
from abm.studies.compare.wording import (
    SHILLINGS,
    Wording,
    gaps_of,
    smallest_and_largest,
    wording_of,
)
from abm.views import curves, style
from abm.views.phrases import bounds, hectares
from abm.views.style import Chart


def charts(result: Result) -> Iterator[Chart]:
    gaps = gaps_of(result)
    names, remark = style.first_few(gaps["strategy"])
    if "calendars" in result.tables:
        yield _calendar_map(result.calendars, result.worst)
    if "plain" in gaps:
        yield _three_models(gaps, names, remark)
    yield _gap(gaps, options_of(result, Options).margin, names, remark)
    yield _density(result, names, remark)
    if "traits" in result.tables:
        area = gaps["area_ha"].max()
        for chart in trait_charts(on_one_area(result, area)):
            yield replace(chart, caption=f"On {hectares(area)}. {chart.caption}")


def on_one_area(result: Result, area_ha: float) -> Result:
    """The traits of one area, as `run` has them."""
    return replace(result, tables={"traits": result.traits[result.traits["area_ha"] == area_ha]})


def _scale(wording: Wording) -> tuple[float, str]:
    """What to multiply values by, and their unit then."""
    if wording.is_share:
        return 100, "% of populations"
    return (1e-3, "1,000 shillings per ha") if wording == SHILLINGS else (1, wording.unit)


def _gap(gaps: pd.DataFrame, margin: float, names: list[str], remark: str) -> Chart:
    wording, chart = wording_of(gaps), gap_chart(gaps, margin, names, remark)
    rats = "your rats" if "plain" in gaps else "whole rats"
    against = "less matrix (points)" if wording.is_share else "over matrix (%)"
    chart.figure.axes[0].set_ylabel(f"{wording.noun.capitalize()}: {rats} {against}")
    chart.figure.legends[0].get_texts()[0].set_text(f"within {wording.margin(margin)}")
    return replace(chart, caption=chart.caption.replace(SHILLINGS.noun, wording.noun, 1))


def _three_models(gaps: pd.DataFrame, names: list[str], remark: str) -> Chart:
    wording, areas = wording_of(gaps), smallest_and_largest(gaps)
    factor, unit = _scale(wording)
    figure, axes = style.panels(1, len(areas), 3.8, sharey=True)
    for axis, area in zip(axes[0], areas, strict=True):
        rows = gaps[(gaps["area_ha"] == area) & gaps["strategy"].isin(names)]
        for shift, column, label, colour, marker in (
            (-0.2, "matrix", "matrix model", style.VERMILION, "s"),
            (0, "plain", "plain rats", style.GREEN, "^"),
            (0.2, "whole", "your rats", style.BLUE, "o"),
        ):
            values = (factor * each for each in bounds(rows, column))
            look = {"label": label, "marker": marker, "markersize": 5}
            curves.points(axis, np.arange(len(rows)) + shift, *values, colour=colour, **look)
        labels = [style.short(name, 26) for name in names]
        axis.set_xticks(range(len(names)), labels, rotation=30, ha="right")
        axis.set(title=hectares(area), xlim=(-0.6, len(names) - 0.4))
        axis.grid(visible=False, axis="x")
    curves.finish(figure, "Strategy", f"{wording.noun.capitalize()} ({unit})")
    caption = (
        f"The {wording.noun} in the matrix model, for plain rats and for yours, all on the same "
        f"rain, with 95% intervals. Paired gaps are known more closely than these.{remark}"
    )
    return Chart("models", caption, figure)


def _calendar_map(calendars: pd.DataFrame, worst: pd.DataFrame) -> Chart:
    wording, areas = wording_of(calendars), smallest_and_largest(calendars)
    factor, unit = _scale(wording)
    label = f"Gap ({wording.unit if wording.is_share else unit})"
    figure, axes = style.panels(2, len(areas), 6.4, sharey="row")
    tables = [calendars[calendars["area_ha"] == area] for area in areas]
    grids = [factor * _by_month_and_count(rows) for rows in tables]
    reach = max(np.abs(grids).max(), 1e-9)
    for (above, below), area, rows, grid in zip(axes.T, areas, tables, grids, strict=True):
        counts = np.arange(1, len(grid) + 1)
        mesh = above.pcolormesh(range(12), counts, grid, cmap="RdBu", vmin=-reach, vmax=reach)
        above.set_xticks(range(12), [month[0] if len(areas) > 1 else month for month in MONTHS])
        above.set(title=hectares(area), yticks=counts, xlabel="Calendars that include this month")
        above.grid(visible=False)
        below.axhline(0, color=style.GREY, linewidth=0.8)
        for verdict, colour, marker in (
            ("differs", style.VERMILION, "o"),
            ("undecided", style.GREY, "x"),
            ("agrees", style.BLUE, "s"),
        ):
            some = rows[rows["verdict"] == verdict]
            look = {"color": colour, "label": verdict, "markersize": 3, "alpha": 0.7}
            below.plot(100 * some["extinct_share"], factor * some["difference"], marker, **look)
        again = worst[worst["area_ha"] == area]
        places = 100 * rows.set_index("strategy").loc[again["strategy"], "extinct_share"]
        values = (factor * each for each in bounds(again, "difference"))
        look = {"label": "the widest, on fresh replicates", "marker": "D", "markersize": 4}
        curves.points(below, places, *values, colour=style.BLACK, **look)
        below.set(xlabel="Populations extinct at the end (%)", xlim=(-3, 103))
    axes[0, 0].set_ylabel("Months of poison a year")
    axes[1, 0].set_ylabel(label)
    figure.colorbar(mesh, ax=axes[0], label=label)
    figure.legend(*axes[1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    caption = (
        f"Whole rats less the matrix model, in {wording.noun}. Above: the mean gap of the "
        "calendars of each size that include each month. Below: each calendar's gap and verdict, "
        "against how often its rats die out. The widest have 95% intervals."
    )
    return Chart("calendars", caption, figure)


def _by_month_and_count(calendars: pd.DataFrame) -> Floats:
    """The mean gap, by the number of months in a calendar and by a month that it includes."""
    includes = (calendars[calendars["strategy"].str.contains(month)] for month in MONTHS)
    return np.column_stack([rows.groupby("months")["difference"].mean() for rows in includes])


def _density(result: Result, names: list[str], remark: str) -> Chart:
    table, start = result.density, result.scenario.timeline.control_start
    areas, plain = smallest_and_largest(result.compare), result.tables.get("plain_density")
    height = 1.4 + 1.25 * len(names)
    figure, axes = style.panels(len(names), len(areas), height, sharex=True, sharey=True)
    is_matrix = table["engine"] == "matrix"
    for (row, column), axis in np.ndenumerate(axes):
        models = [(table[is_matrix], "matrix model", style.VERMILION, "--")]
        whole = table[~is_matrix & (table["area_ha"] == areas[column])]
        if plain is not None:
            models += [(plain[plain["area_ha"] == areas[column]], "plain rats", style.GREEN, ":")]
        models += [(whole, "whole rats" if plain is None else "your rats", style.BLUE, "-")]
        for chosen, label, colour, line in models:
            rows = chosen[chosen["strategy"] == names[row]]
            years = (rows["month"] - start) / 12
            median, band = f"{label}: median", f"{label}: 95% of runs"
            axis.plot(years, rows["median"], line, color=colour, linewidth=1, label=median)
            axis.fill_between(
                years, rows["low"], rows["high"], color=colour, alpha=0.2, lw=0, label=band
            )
        axis.set_title(f"{style.short(names[row])}, {hectares(areas[column])}")
    first = axes[0, 0]
    first.set_yscale("symlog", linthresh=1, linscale=0.6)
    highest = max(each["high"].max() for each in (table, plain) if each is not None)
    first.set_ylim(0, max(2 * highest, 1))
    style.plain_ticks(first.yaxis)
    figure.legend(*first.get_legend_handles_labels(), loc="outside upper center", ncols=len(models))
    figure.supxlabel("Time since control began (years)")
    figure.supylabel(f"{style.DENSITY_LABEL} (logarithmic above 1)")
    caption = (
        "Monthly density on the smallest and largest area: the median, and the band of 95% of "
        f"the first {table['replicates'].iloc[0]:,} replicates. Where the bands overlap their "
        f"colours mix. A median of 0 means that over half the populations have no rat.{remark}"
    )
    return Chart("density", caption, figure)
