"""Tables and figures of `run`."""

from collections.abc import Iterator

import numpy as np

from abm.files.result import Result
from abm.stats.intervals import mean_interval
from abm.studies.common.displays import EXTINCT_COLUMN, PV_COLUMNS
from abm.studies.common.trait_views import trait_charts, trait_displays
from abm.views import style
from abm.views.answer import findings_starting
from abm.views.display import Display, display
from abm.views.phrases import estimate, hectares
from abm.views.style import Chart

TITLE = "What each poison strategy earns"


def headline(result: Result) -> str:
    summary, runs = result.summary, result.replicates
    best = summary.iloc[summary["pv_mean"].argmax()]
    mean = estimate(*mean_interval(runs["pv"][runs["strategy"] == best["strategy"]].to_numpy()))
    where = f"On {hectares(best['area_ha'])}, '{best['strategy']}' earns"
    if len(summary) == 1:
        return f"{where} {mean} shillings per ha on average."
    first = f"{where} most of the {len(summary):,} strategies tried: {mean} shillings per ha."
    return " ".join([first, *findings_starting(result, "On the same rain")])


def methods(result: Result) -> str:
    return "Every strategy met the same rain series, so differences between strategies are paired."


def displays(result: Result) -> Iterator[Display]:
    yield display(
        "Present value, shillings per ha",
        result.summary,
        {"strategy": lambda row: row.strategy, **PV_COLUMNS, **EXTINCT_COLUMN},
        "Brackets hold 95% Monte Carlo intervals. Extinct means no rat at the end.",
    )
    yield from trait_displays(result)


def charts(result: Result) -> Iterator[Chart]:
    names, remark = style.first_few(result.summary["strategy"])
    yield _distribution(result, names, remark)
    yield from trait_charts(result)
    if "example_months" in result.tables:
        yield _rats(result, names, remark)
        yield _harvest(result, names, remark)


def _distribution(result: Result, names: list[str], remark: str) -> Chart:
    figure, axes = style.panels(len(names), height=1.4 + 0.8 * len(names), sharex=True)
    runs = result.replicates
    values = [runs["pv"][runs["strategy"] == name].to_numpy() / 1000 for name in names]
    low, high = min(pv.min() for pv in values), max(pv.max() for pv in values)
    edges = np.linspace(low - 1, high + 1, 81)
    for axis, name, pv, colour in zip(axes[:, 0], names, values, style.COLOURS, strict=False):
        axis.stairs(100 * np.histogram(pv, edges)[0] / len(pv), edges, fill=True, color=colour)
        axis.axvline(np.median(pv), color=style.BLACK, linewidth=1)
        axis.set_title(style.short(name))
    axes[-1, 0].set_xlabel(style.PV_LABEL)
    figure.supylabel("Replicates (%)")
    caption = f"Present value over all replicates. The line is the median.{remark}"
    return Chart("pv_distribution", caption, figure)


def _rats(result: Result, names: list[str], remark: str) -> Chart:
    figure, axes = style.panels(len(names) + 1, height=2.2 + 1.2 * len(names), sharex=True)
    table, start = result.example_months, result.scenario.timeline.control_start
    most = max(1.05 * table["density"][table["strategy"].isin(names)].max(), 1)
    for axis, name, colour in zip(axes[1:, 0], names, style.COLOURS, strict=False):
        rows = table[table["strategy"] == name]
        years, poisoned = (rows["month"] - start) / 12, rows["poisoned"]
        axis.plot(years, rows["density"], color=colour)
        marks = {"color": style.BLACK, "markersize": 4, "clip_on": False, "in_layout": False}
        axis.plot(years[poisoned], rows["density"][poisoned], "v", **marks)
        if "applied" in rows:
            treated = rows["applied"].fillna("") != ""
            axis.plot(years[treated], rows["density"][treated], "o", fillstyle="none", **marks)
        axis.axvline(0, color=style.GREY, linestyle=":")
        axis.set(title=style.short(name), ylabel="Rats per ha", ylim=(0, most))
    axes[0, 0].fill_between(years, rows["rain_mm"], step="post", color=style.SKY, linewidth=0)
    axes[0, 0].set(title="Rain of the first replicate", ylabel="mm a month", ylim=(0, None))
    axes[-1, 0].set_xlabel("Time since control began (years)")
    if "applied" in table:
        remark = f" Circles mark the applications of other controls.{remark}"
    caption = (
        "The first replicate: its rain, and subadults and adults of both sexes under each "
        f"strategy. Triangles mark poison.{remark}"
    )
    return Chart("rats", caption, figure)


def _harvest(result: Result, names: list[str], remark: str) -> Chart:
    figure, axes = style.panels(1, 2, height=3.6)
    harvest, profit = axes[0]
    table = result.example_years
    for name, marker in zip(names, style.MARKERS, strict=False):
        rows = table[table["strategy"] == name]
        harvest.plot(rows["year"], rows["harvest_kg"], marker=marker, label=style.short(name))
        profit.plot(rows["year"], rows["profit"] / 1000, marker=marker)
    harvest.set(xlabel="Cropping year", ylabel="Harvest (kg per ha)", ylim=(0, None))
    profit.set(xlabel="Cropping year", ylabel="Profit (1,000 shillings per ha)")
    for axis in axes[0]:
        axis.set_title("First replicate only")
        axis.locator_params(axis="x", integer=True, min_n_ticks=1)
    figure.legend(loc="outside upper center", ncols=min(len(names), 4))
    return Chart("harvest", f"Yearly harvest and profit in the first replicate.{remark}", figure)
