"""Figures of `leafminer`."""

from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator
from scipy import special

from abm.companions.leafminer.scenario import LeafminerScenario
from abm.companions.showing import draw_share, side_by_side, size_axis
from abm.files.result import Result
from abm.views import style
from abm.views.phrases import counted
from abm.views.style import Chart

_LOST = -1  # in place of the number of sprays, where zero would mislead
_MORTALITY_LABEL = "Mortality factor (share killed)"
_RESISTANCE_LABEL = "Resistance (share killed)"


class _SprayColours:
    """One colour for each number of sprays, the same in every figure."""

    def __init__(self, most: int) -> None:
        shades = mpl.colormaps[style.COLOUR_MAP](np.linspace(1, 0.1, most + 1))
        self.map = ListedColormap(["#cccccc", *shades])
        self.norm = BoundaryNorm(np.arange(_LOST - 0.5, most + 1), most + 2)

    def fill(self, axis: Any, grid: pd.DataFrame) -> None:
        axis.pcolormesh(grid.columns, grid.index, grid, cmap=self.map, norm=self.norm,
                        shading="nearest", rasterized=True)  # fmt: skip

    def legend(self, figure: Figure, rows: pd.DataFrame) -> None:
        patches = [
            Patch(
                color=self.map(self.norm(level)),
                label="crop lost" if level == _LOST else counted(level, "spray"),
            )
            for level in sorted(rows["level"].unique())
        ]
        figure.legend(handles=patches, loc="outside upper center", ncols=min(len(patches), 6))


def charts(result: Result[LeafminerScenario]) -> Iterator[Chart]:
    yield _season(result)
    yield _whole_insects(result)
    table = result.experiments
    table = table.assign(level=table["sprays"].mask(table["outcome"] == "crop lost", _LOST))
    colours = _SprayColours(max(table["sprays"].max(), 1))
    experiments = dict(list(table.groupby("experiment")))
    yield _resistance(experiments["resistance"], colours)
    yield _density(experiments["density"], colours)
    yield _efficacy(experiments["efficacy"], colours)
    yield _enemies(experiments["enemies"])


def _grid(rows: pd.DataFrame, up: str, across: str) -> pd.DataFrame:
    return rows.pivot(index=up, columns=across, values="level")


def _season(result: Result[LeafminerScenario]) -> Chart:
    figure, axes = style.panels(height=3.6)
    axis, table = axes[0, 0], result.generations
    axis.set_yscale("symlog", linthresh=1)
    axis.plot(table["generation"], table["unsprayed_density"], "s--", color=style.VERMILION,
              markersize=4, label="never sprayed")  # fmt: skip
    axis.plot(table["generation"], table["density"], "o-", color=style.BLUE, label="best schedule")
    threshold = result.scenario.crop.injury_threshold
    axis.axhline(threshold, color=style.BLACK, linewidth=0.8, label="injury threshold")
    # Only the ranges for the states that the best schedule passes through.
    states = result.rule["generation"].map(lambda generation: table["sprayed"][generation - 1])
    ranges = result.rule[result.rule["sprayed_before"] == states]
    if len(ranges):
        tops = ranges["up_to"].replace(np.inf, axis.get_ylim()[1])
        axis.vlines(ranges["generation"] - 1, ranges["above"], tops, linewidth=12,
                    color=style.ORANGE, alpha=0.5, zorder=1,
                    label="spray the next generation")  # fmt: skip
    axis.set(xticks=table["generation"], xlabel="Generation", ylabel="Insects left per ha")
    axis.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
    figure.legend(loc="outside upper center", ncols=4)
    caption = (
        "The density that each generation leaves. Where it falls in a bar, the rule sprays the "
        "next generation."
    )
    return Chart("season", caption, figure)


def _whole_insects(result: Result[LeafminerScenario]) -> Chart:
    figure, axes = style.panels(1, 3, height=3.2)
    returns, losses, choices = axes[0]
    table = result.summary
    for index, (policy, rows) in enumerate(table.groupby("policy", sort=False)):
        look = {"color": style.COLOURS[index], "marker": style.MARKERS[index]}
        if policy == "schedule":
            look |= {"linestyle": "--", "markerfacecolor": "none"}
        critical = special.stdtrit(np.maximum(rows["replicates"] - 1, 1), 0.975)  # Student's t
        error = critical * rows["net_return_se"].replace(np.inf, 0)
        places = side_by_side(rows["area_ha"], index, table["policy"].nunique())
        returns.errorbar(places, rows["net_return_mean"], error, markersize=4,
                         label=f"sprayed by the {policy}", **look)  # fmt: skip
        draw_share(losses, rows, places, "crop_lost", **look)
        if policy == "rule":
            draw_share(choices, rows, rows["area_ha"], "other_schedule", **look)
    deterministic = table["net_return_deterministic"].iloc[0]
    returns.axhline(deterministic, color=style.BLACK, linewidth=0.8, label="deterministic")
    titles = "Mean net return", "Crop lost", "Another schedule picked"
    for axis, title in zip(axes[0], titles, strict=True):
        size_axis(axis, table["area_ha"], "Plot (ha)")
        axis.set(title=title, ylabel="Rupees per ha" if axis is returns else "Share of seasons (%)")
        axis.tick_params(axis="x", labelrotation=30)
        style.plain_ticks(axis.yaxis)
    figure.legend(loc="outside upper center", ncols=3)
    return Chart("whole_insects", "Whole insects by size of plot, with 95% intervals.", figure)


def _resistance(table: pd.DataFrame, colours: _SprayColours) -> Chart:
    figure, axes = style.panels(1, 2, height=2.9, sharey=True)
    for axis, (price, rows) in zip(axes[0], table.groupby("pod_price"), strict=True):
        grid = _grid(rows, "natural_mortality", "resistance")
        colours.fill(axis, grid)
        for row in rows[rows["level"] != _LOST].to_dict("records"):
            ink = "white" if row["sprays"] > 0.45 * colours.norm.boundaries[-1] else "black"
            axis.text(row["resistance"], row["natural_mortality"], row["sprays"], color=ink,
                      ha="center", va="center")  # fmt: skip
        axis.set(xticks=grid.columns, yticks=grid.index, xlabel=_RESISTANCE_LABEL)
        axis.set_title(f"Pods at {price:g} rupees per kg")
    axes[0, 0].set_ylabel("Natural mortality (share killed)")
    colours.legend(figure, table)
    caption = "The best number of sprays by resistance and natural mortality."
    return Chart("resistance", caption, figure)


def _terraces(centres: Any) -> Any:
    """Both edges of each cell, so that a surface has flat steps and upright walls."""
    middles = (centres[:-1] + centres[1:]) / 2
    return np.concatenate([centres[:1], np.repeat(middles, 2), centres[-1:]])


def _density(table: pd.DataFrame, colours: _SprayColours) -> Chart:
    figure, axes = style.panels(1, 2, height=3.8)
    grid = _grid(table, "initial_density", "mortality_factor")
    grid.index = grid.index / 1000
    labels = {"xlabel": _MORTALITY_LABEL, "ylabel": "Initial density (1,000 per ha)"}
    axes[0, 0].remove()
    surface: Any = figure.add_subplot(axes[0, 0].get_subplotspec(), projection="3d")
    heights = grid.clip(lower=0).to_numpy().repeat(2, axis=0).repeat(2, axis=1)
    floor = np.meshgrid(_terraces(grid.columns), _terraces(grid.index))
    levels = grid.to_numpy().repeat(2, axis=0).repeat(2, axis=1)
    surface.plot_surface(*floor, heights, facecolors=colours.map(colours.norm(levels)), rstride=1,
                         cstride=1, shade=True, antialiased=False, rasterized=True)  # fmt: skip
    surface.set(**labels, zlabel="Sprays", zlim=(0, max(heights.max(), 1)))
    surface.xaxis.labelpad = surface.yaxis.labelpad = 7
    surface.zaxis.set_major_locator(MaxNLocator(integer=True))
    surface.set_box_aspect(None, zoom=0.88)
    colours.fill(axes[0, 1], grid)
    axes[0, 1].set(**labels)
    colours.legend(figure, table)
    caption = (
        "The best number of sprays by initial density and mortality factor, the share that "
        "resistance and natural enemies kill together: as a surface, and from above."
    )
    return Chart("density", caption, figure)


def _efficacy(table: pd.DataFrame, colours: _SprayColours) -> Chart:
    figure, axes = style.panels(1, 3, height=3.2, sharey=True)
    for axis, (density, rows) in zip(axes[0], table.groupby("initial_density"), strict=True):
        colours.fill(axis, _grid(rows, "efficacy", "mortality_factor"))
        axis.set(title=f"{density:,.0f} insects per ha at the start", xlabel=_MORTALITY_LABEL)
    axes[0, 0].set_ylabel("Efficacy of a spray (share killed)")
    colours.legend(figure, table)
    return Chart("efficacy", "The best number of sprays by efficacy and mortality factor.", figure)


def _enemies(table: pd.DataFrame) -> Chart:
    figure, axes = style.panels(1, 3, height=2.8, sharey=True)
    for axis, (mortality, panel) in zip(axes[0], table.groupby("natural_mortality"), strict=True):
        for remaining, colour, line in ((1.0, style.BLUE, "-"), (0.4, style.VERMILION, "--")):
            rows = panel[panel["enemies_remaining"] == remaining]
            axis.step(rows["resistance"], rows["level"], line, where="post", color=colour,
                      label=f"{remaining:.0%} of natural mortality outlasts a spray")  # fmt: skip
        axis.set(title=f"Natural mortality {mortality:g}", xlabel=_RESISTANCE_LABEL)
    levels = range(min(table["level"].min(), 0), max(table["level"].max(), 1) + 1)
    axes[0, 0].set_yticks(levels, ["crop lost" if level == _LOST else level for level in levels])
    axes[0, 0].set_ylabel("Best number of sprays")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    caption = "What harm to natural enemies costs in sprays, at an efficacy of 0.8."
    return Chart("enemies", caption, figure)
