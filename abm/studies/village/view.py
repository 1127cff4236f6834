"""Tables and figures of `village`."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize, SymLogNorm
from matplotlib.patches import Rectangle

from abm.files.result import Result
from abm.studies.common.displays import EXTINCT_COLUMN, PV_COLUMNS
from abm.studies.village import calendars as village_calendars
from abm.studies.village.cooperation import GROUPS, OTHERS, TAKERS, VILLAGE, only_poison
from abm.studies.village.map import FieldMap
from abm.views import style
from abm.views.answer import findings_with
from abm.views.curves import PLACE, with_interval
from abm.views.display import Cell, Display, display
from abm.views.phrases import behind_best, bounds, estimate_in, listing, plus_minus
from abm.views.style import Chart

TITLE = "What should this village do?"
_MOST_MAPPED = 4  # strategies with twelve maps each


class _Words(NamedTuple):
    """What the farmers do, as in "those who poison" and "poisoning together"."""

    act: str
    acting: str


def _words(result: Result) -> _Words:
    if only_poison(result.scenario, set(result.timing["strategy"])):
        return _Words("poison", "poisoning")
    return _Words("act", "acting")


def headline(result: Result) -> str:
    summary = result.summary
    best = summary.iloc[summary["pv_mean"].argmax()]
    earns = f"{plus_minus(best['pv_mean'], best['pv_se'])} shillings per ha of maize"
    given = f"Under '{best['strategy']}' the village earns {earns}."
    if len(summary) > 1:
        given = (
            f"Of the {len(summary):,} strategies given, '{best['strategy']}' earns most: {earns}."
        )
    if "calendars" not in result.tables:
        return given
    race = result.calendars[result.calendars["chooser"] == village_calendars.VILLAGE]
    first, others = race.iloc[0], race.iloc[1:]
    close = [f"'{name}'" for name in others.loc[others["behind_best_low"] <= 0, "calendar"]]
    doubt = f", but cannot be told from {listing(close, 2)}" if close else ""
    return (
        f"If all farmers follow one calendar, '{first.calendar}' is the best of those searched, "
        f"at {estimate_in(first, 'mean_pv')} shillings per ha of maize{doubt}. "
        + ("" if first.calendar == best["strategy"] else given)
    ).strip()


def cautions(result: Result) -> list[str]:
    return findings_with(
        result, "No rat moves between", "One field has no neighbours", "try a higher --most-months"
    )


def methods(result: Result) -> str:
    text = "Fields were simulated together, and every strategy met the same rain series."
    if "calendars" in result.tables:
        text += " Calendars were raced, and the finalists judged on fresh replicates."
    return text


def displays(result: Result) -> Iterator[Display]:
    yield display(
        "The village: present value, shillings per ha of maize",
        result.summary,
        {"strategy": PLACE["strategy"], **PV_COLUMNS, **EXTINCT_COLUMN},
        "Brackets hold 95% Monte Carlo intervals. Extinct means no rat in any field at the end.",
    )
    yield _by_strategy("Owners", result.owners, "owner", ["fields", "maize_ha"], 30)
    yield _by_strategy("Fields", result.fields, "field", ["owner", "crop", "area_ha"], 0)
    if "timing" in result.tables:
        act, acting = _words(result)
        groups = {TAKERS: act, OTHERS: f"do not {act}", VILLAGE: VILLAGE}
        yield display(
            f"{acting.capitalize()} together, against the same calendar at scattered times",
            result.timing,
            {
                "strategy": PLACE["strategy"],
                "scattered": lambda row: row.scatter,
                "gain from together": with_interval("gain"),
                "by the choice of months": with_interval("season_gain"),
                "by acting at once": with_interval("unison_gain"),
            },
            "Shillings per ha. Each owner shifts the whole calendar by a random number of months.",
        )
        yield display(
            "If only some take part",
            result.participation,
            {
                "strategy": PLACE["strategy"],
                f"farmers who {act}": lambda row: f"{row.farmers:,} ({row.share:.0%})",
                "group": lambda row: groups[row.group],
                "present value": with_interval("mean_pv"),
                f"gain over nobody {acting}": with_interval("gain"),
            },
            "Shillings per ha. Those who take part are drawn anew in every replicate.",
            on_terminal=False,
        )
    if "calendars" in result.tables:
        yield from _calendars(result.calendars)


def _by_strategy(
    title: str, table: pd.DataFrame, name: str, facts: list[str], most: int
) -> Display:
    """One row for each owner or field. It goes on the terminal if there are at most `most`."""
    strategies, remark = style.first_few(table["strategy"])
    wide = table[table["strategy"] == strategies[0]].reset_index(drop=True)
    columns: dict[str, Cell] = {
        fact.replace("_", " "): partial(_fact, name=fact) for fact in (name, *facts)
    }
    for strategy in strategies:
        rows = table[table["strategy"] == strategy]
        cells = list(map(plus_minus, rows["pv_mean"], rows["pv_se"]))
        columns[f"under {strategy}"] = lambda row, cells=cells: cells[row.Index]  # type: ignore[misc]
    title = f"{title}: mean present value ± s.e., shillings per ha"
    note = f"See {name}s.csv for medians and ranges.{remark.replace('drawn', 'shown')}"
    return display(title, wide, columns, note, on_terminal=len(wide) <= most)


def _fact(row: object, name: str) -> str:
    value = getattr(row, name)
    return value if isinstance(value, str) else f"{value:,.6g}"


def _gain(row: Any, name: str = "gain") -> str:
    return "nothing" if row.calendar == row.instead_of else estimate_in(row, name)


def _calendars(table: pd.DataFrame) -> Iterator[Display]:
    race: dict[str, Cell] = {
        "for": lambda row: "everyone" if row.chooser == village_calendars.VILLAGE else row.owner,
        "if neighbours follow": lambda row: row.neighbours,
        "calendar": lambda row: row.calendar,
        "present value": with_interval("mean_pv"),
    }
    yield display(
        "The best calendar for all, and for one farmer",
        table[table["rank"] == 1],
        {**race, "instead of": lambda row: row.instead_of, "gains": _gain},
        "Shillings per ha of the chooser's maize.",
    )
    yield display(
        "The finalists of each search",
        table,
        {
            **race,
            "behind by": behind_best,
            "instead of": lambda row: row.instead_of,
            "the village gains": partial(_gain, name="village_gain"),
        },
        "Paired differences, with 95% intervals that hold for all pairs of finalists at once.",
        on_terminal=False,
    )


def charts(result: Result) -> Iterator[Chart]:
    names, remark = style.first_few(result.summary["strategy"])
    fields = FieldMap(result.scenario.landscape)
    yield _pv_map(result.fields, fields, names, remark)
    yield from _density_maps(result.density, fields, names)
    if "timing" in result.tables:
        yield _participation(result.participation, _words(result))
        yield _timing(result.timing, _words(result))


def _frame(axis: Any, title: str) -> None:
    """Without a frame, a field with no neighbours seems to belong to the next map."""
    edge: Any = {"fill": False, "color": style.GREY, "linewidth": 0.4, "clip_on": False}
    axis.add_artist(Rectangle((0, 0), 1, 1, transform=axis.transAxes, **edge))
    axis.set_title(title)


def _pv_map(table: pd.DataFrame, fields: FieldMap, names: list[str], remark: str) -> Chart:
    columns = 3 if len(names) == 3 else min(len(names), 2)
    rows, row_height = math.ceil(len(names) / columns), 0.3 + 6.8 / max(columns, 2) * fields.aspect
    figure, axes = style.panels(rows, columns, max(0.3 + rows * row_height, 3.0))
    pv = np.array([table["pv_mean"][table["strategy"] == name] for name in names]) / 1000
    if fields.is_maize.any():
        pv[:, ~fields.is_maize] = np.nan
    norm = Normalize(np.nanmin(pv), np.nanmax(pv))
    for axis in axes.flat:
        axis.set_axis_off()
    for axis, name, values in zip(axes.flat, names, pv, strict=False):
        squares = fields.draw(axis, values, norm, named=True)
        _frame(axis, style.short(name))
    figure.colorbar(squares, ax=axes, label=style.PV_LABEL, shrink=0.9)
    caption = f"Mean present value of each field. Any in grey are fallow.{fields.remark}{remark}"
    return Chart("pv_map", caption, figure)


def _density_maps(table: pd.DataFrame, fields: FieldMap, names: list[str]) -> Iterator[Chart]:
    lowest, highest = table["density"].min(), max(table["density"].max(), 10)
    norm = SymLogNorm(1, linscale=0.5, vmin=min(lowest, highest / 10), vmax=highest)
    ticks = [0, *(step * 10**power for power in range(16) for step in (1, 3))]
    remark = fields.remark
    if len(names) > _MOST_MAPPED:
        remark += f" Only the first {_MOST_MAPPED} strategies are mapped."
    for number, name in enumerate(names[:_MOST_MAPPED], 1):
        figure, axes = style.panels(3, 4, max(3 * (0.3 + 1.65 * fields.aspect) + 0.3, 3))
        months = table[table["strategy"] == name].groupby("calendar_month", sort=False)
        for axis, (month, rows) in zip(axes.flat, months, strict=True):
            squares = fields.draw(axis, rows["density"].to_numpy(), norm)
            _frame(axis, f"1 {month!s}")
        bar = figure.colorbar(squares, ax=axes, label=style.DENSITY_LABEL, shrink=0.8, ticks=ticks)
        style.plain_ticks(bar.ax.yaxis)
        figure.suptitle(f"Strategy: {style.short(name, 80)}", x=0.005, ha="left", size=10)
        caption = (
            f"Rats through the cropping year under '{name}': the mean over years and replicates, "
            f"on a logarithmic scale.{remark}"
        )
        yield Chart(f"density_map_{number}", caption, figure)


def _participation(table: pd.DataFrame, words: _Words) -> Chart:
    names, remark = style.first_few(table["strategy"])
    figure, axes = style.panels(len(names), height=1.2 + 2.4 * len(names), sharex=True, sharey=True)
    labels = (f"those who {words.act}", "those who do not", "the village")
    colours = (style.BLUE, style.VERMILION, style.BLACK)
    for axis, name in zip(axes[:, 0], names, strict=True):
        for group, label, colour, line in zip(
            GROUPS, labels, colours, ("o-", "s-", ":"), strict=True
        ):
            rows = table[(table["strategy"] == name) & (table["group"] == group)]
            share = 100 * rows["share"]
            axis.plot(share, rows["mean_pv"] / 1000, line, color=colour, label=label, markersize=4)
            ends = rows["mean_pv_low"] / 1000, rows["mean_pv_high"] / 1000
            axis.fill_between(share, *ends, color=colour, alpha=0.15, linewidth=0)
        axis.set_title(style.short(name))
    axes[-1, 0].set_xlabel("Farmers who take part (%)")
    figure.supylabel(style.PV_LABEL)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    caption = (
        f"Mean present value against the share who {words.act}, with 95% intervals. Fields with a "
        f"policy of their own count only towards the village.{remark}"
    )
    return Chart("participation", caption, figure)


def _timing(table: pd.DataFrame, words: _Words) -> Chart:
    names, remark = style.first_few(table["strategy"])
    table = table[table["strategy"].isin(names)]
    figure, axes = style.panels(height=1.3 + 0.55 * len(table))
    axis, places = axes[0, 0], np.arange(len(table))
    for name, label, colour, offset in (
        ("season_gain", "by the choice of months", style.SKY, -0.19),
        ("unison_gain", "by acting at once", style.ORANGE, 0.19),
    ):
        gain, low, high = np.array(bounds(table, name)) / 1000
        reach = np.array([gain - low, high - gain])
        errors = reach if np.isfinite(reach).all() else None
        axis.barh(places + offset, gain, 0.36, xerr=errors, color=colour, label=label)
    rows = zip(table["strategy"], table["scatter"], strict=True)
    axis.set_yticks(places, [f"{style.short(name)}\nscattered {how}" for name, how in rows])
    axis.axvline(0, color=style.GREY, linewidth=0.8)
    axis.invert_yaxis()
    axis.set_xlabel(f"Gain from {words.acting} together (1,000 shillings per ha)")
    figure.legend(loc="outside upper center", ncols=2)
    caption = f"The two parts of the gain over scattered times, with 95% intervals.{remark}"
    return Chart("timing", caption, figure)
