"""Figures of `matrix`."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, LogLocator

from abm.files.result import Result
from abm.model.compiled import Floats
from abm.studies.matrix.model import build_model
from abm.studies.matrix.scenario import MatrixScenario
from abm.studies.matrix.sizes import SHARE_OF_RUNS
from abm.views import style
from abm.views.small_numbers import figures
from abm.views.style import BLACK, BLUE, GREY, ORANGE, VERMILION, Chart

_MOST_STAGES_AS_ARROWS, _MOST_LABELS = 10, 24


def charts(result: Result[MatrixScenario]) -> Iterator[Chart]:
    yield _gap_by_size(result)
    yield _trajectories(result)
    yield _extinction(result)
    yield _life_cycle(result)


def _short_ticks(axis: Any) -> None:
    """For a logarithmic axis, which may span less than a power of ten, or a dozen."""

    def label(value: float, _: Any) -> str:
        return figures(value) if value < 1e6 else re.sub(r"e\+0?", "e", f"{value:.0e}")

    low, high = axis.get_view_interval()
    if high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    style.plain_ticks(axis)
    axis.set_major_formatter(FuncFormatter(label))


def _gap_by_size(result: Result[MatrixScenario]) -> Chart:
    figure, ((axis,),) = style.panels()
    laws = result.sizes.groupby(["offspring", "breeders"], sort=False)
    for index, ((offspring, breeders), rows) in enumerate(laws):
        gaps = 100 * rows[["gap", "gap_low", "gap_high"]].clip(1e-6, 100)
        label, colour = f"{offspring}, {breeders}", style.COLOURS[index]
        look = {"color": colour, "marker": style.MARKERS[index], "markersize": 4}
        axis.plot(rows["start"], gaps["gap"], label=label, linewidth=1 if index else 2, **look)
        axis.vlines(rows["start"], gaps["gap_low"], gaps["gap_high"], color=colour, linewidth=1)
    axis.axhline(100 * result.scenario.tolerance, color=GREY, linestyle="--", label="tolerance")
    axis.axvline(result.abundance["matrix"].iloc[0], color=GREY, linestyle=":", label="this start")
    axis.set(xscale="log", yscale="log", xlabel="Individuals at the start")
    axis.set_ylabel("Gap from the matrix (%)")
    _short_ticks(axis.xaxis)
    _short_ticks(axis.yaxis)
    figure.legend(loc="outside right upper", title="Offspring, breeders")
    caption = (
        f"The gap that {SHARE_OF_RUNS:.0%} of populations stay within at every step, with its 95% "
        "interval. The matrix is good enough below the dashed line. Gaps are cut off at "
        "10,000%."
    )
    return Chart("gap_by_size", caption, figure)


def _trajectories(result: Result[MatrixScenario]) -> Chart:
    figure, ((axis,),) = style.panels()
    table, paths = result.abundance, result.trajectories.groupby("replicate")
    steps = table["step"]
    axis.fill_between(
        steps, table["low"], table["high"], color=BLUE, alpha=0.15, linewidth=0, label="95% of runs"
    )
    for _, path in paths:
        axis.plot(path["step"], path["individuals"], color=BLUE, linewidth=0.5, alpha=0.4)
    axis.plot(steps, table["mean"], color=ORANGE, linewidth=3, label="individuals: mean")
    axis.plot(steps, table["median"], color=BLUE, linewidth=2, label="individuals: median")
    varies = (table["matrix_low"] < table["matrix_high"]).any()
    label = "matrix: mean" if varies else "matrix"
    axis.plot(steps, table["matrix"], color=BLACK, linestyle="--", label=label)
    if varies:
        axis.plot(steps, table["matrix_median"], color=BLACK, linestyle=":", label="matrix: median")
    axis.set_yscale("symlog", linthresh=1, linscale=0.3)
    axis.set(xlabel="Step", ylabel="Individuals in all stages", xlim=(0, steps.iloc[-1]))
    axis.set_ylim(bottom=0.8 * min(table["low"].min(), result.trajectories["individuals"].min()))
    _short_ticks(axis.yaxis)
    figure.legend(loc="outside right upper")
    caption = f"Whole individuals and the matrix. Thin lines are the first {len(paths)} runs."
    return Chart("trajectories", caption, figure)


def _extinction(result: Result[MatrixScenario]) -> Chart:
    figure, ((axis,),) = style.panels()
    table, below = result.extinction.set_index("step") * 100, f"below {result.scenario.below:,.10g}"
    for name, prefix, colour, label in (
        ("quasi", "quasi_", ORANGE, f"{below}: individuals"),
        ("simulated", "", BLUE, "died out: individuals"),
    ):
        axis.plot(table[name], color=colour, label=label)
        band = table[f"{prefix}low"], table[f"{prefix}high"]
        axis.fill_between(table.index, *band, color=colour, alpha=0.2, linewidth=0)
    axis.plot(table["matrix_quasi"], color=VERMILION, linestyle=":", label=f"{below}: matrix")
    if table["exact"].notna().any():
        axis.plot(table["exact"].dropna(), color=BLACK, linestyle="--", label="died out: exact")
    axis.set(xlabel="Step", ylabel="Populations, by this step (%)", xlim=(0, table.index[-1]))
    figure.legend(loc="outside right upper")
    return Chart("extinction", "Extinction and quasi-extinction, with 95% intervals.", figure)


def _life_cycle(result: Result[MatrixScenario]) -> Chart:
    scenario = result.scenario
    survival, fecundity = build_model(scenario).mean_pair()
    which = (
        " The matrices are means over the environments." if len(scenario.environments) > 1 else ""
    )
    if len(survival) > _MOST_STAGES_AS_ARROWS:
        figure, (axes,) = style.panels(1, 2)
        matrices = {"Survival, U": survival, "Fecundity, F": fecundity}
        for axis, (title, matrix) in zip(axes, matrices.items(), strict=True):
            edges = (0.5, len(matrix) + 0.5, len(matrix) + 0.5, 0.5)
            filled = np.ma.masked_equal(matrix, 0)
            image = axis.imshow(filled, extent=edges, vmin=0, cmap=f"{style.COLOUR_MAP}_r")
            axis.set(title=title, xlabel="From stage", ylabel="To stage")
            figure.colorbar(image, shrink=0.7)
        return Chart("life_cycle", f"The life cycle, cell by cell.{which}", figure)
    figure, ((axis,),) = style.panels()
    axis.set(xlim=(-0.6, len(survival) - 0.4), ylim=(-1, 1))
    axis.set_axis_off()
    has_labels = bool(np.count_nonzero([survival, fecundity]) <= _MOST_LABELS)
    _arrows(axis, survival, BLUE, -1, has_labels)
    _arrows(axis, fecundity, VERMILION, 1, has_labels)
    box = {"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": BLACK}
    for place, stage in enumerate(scenario.stages):
        name = style.short(stage, 110 // max(len(survival), 4) - 1)
        axis.text(place, 0, name, ha="center", va="center", bbox=box, fontsize=8)
    caption = f"The life cycle: births above, and survival and growth below.{which}"
    return Chart("life_cycle", caption, figure)


def _arrows(axis: Any, matrix: Floats, colour: str, side: int, has_labels: bool) -> None:
    """Arches on one `side` of the row of stages, the higher the further they reach."""
    longest = max(np.abs(np.subtract(*np.nonzero(matrix))).max(initial=0), 2)
    for to, origin in np.argwhere(matrix):
        span = to - origin
        height = side * (0.14 + 0.72 * (abs(span) + (0.45 if span < 0 else 0)) / (longest + 0.45))
        offset = 0.04 if span == 0 else -np.sign(span) * (0.08 + 0.025 * min(abs(span), 4))
        first, last, edge = origin - offset, to + offset, side * 0.07
        pull = edge + height / 0.75  # the curve rises three quarters of the way to its corners
        corners = [(first, edge), (first, pull), (last, pull), (last, edge)]
        path = Path(corners, [Path.MOVETO, *[Path.CURVE4] * 3])
        axis.add_patch(
            FancyArrowPatch(
                path=path,
                arrowstyle="-|>",
                mutation_scale=9,
                color=colour,
                linewidth=0.9,
                clip_on=False,
            )
        )
        if has_labels:
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
            place = (first + last) / 2, edge + height + (side * 0.05 if span == 0 else 0)
            axis.text(
                *place,
                f"{matrix[to, origin]:.3g}",
                color=colour,
                ha="center",
                va="center",
                fontsize=7,
                bbox=backing,
            )
