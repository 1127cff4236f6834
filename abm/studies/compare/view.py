"""Tables and figures of `compare`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from abm.files.result import Result
from abm.model.scenario.policy import SYMPTOMATIC
from abm.studies.common.displays import EXTINCT_COLUMN, gap_chart, options_of
from abm.studies.compare.study import Options
from abm.views import style
from abm.views.curves import PLACE, with_interval
from abm.views.display import Display, display
from abm.views.phrases import behind, bounds, hectares, money, signed_percent, span
from abm.views.style import Chart

TITLE = "The matrix model against whole rats"
_SYMPTOMATIC = f" 'symptomatic' is today's practice: {SYMPTOMATIC} rats per ha."


def displays(result: Result) -> Iterator[Display]:
    gaps = result.compare
    legend = _SYMPTOMATIC if "symptomatic" in set(gaps["strategy"]) else ""
    yield display(
        "Mean present value, shillings per ha",
        gaps,
        {
            **PLACE,
            "matrix": lambda row: money(row.matrix_pv),
            "whole rats": lambda row: money(row.individual_pv),
            "gap": with_interval("gap", signed_percent),
            "verdict": lambda row: _verdict(row.verdict, row.replicates_to_decide),
        },
        f"Paired on rain; replicates: {gaps['replicates'].iloc[0]:,}. Brackets hold 95% "
        "intervals; after 'undecided', about how many replicates would decide 19 times in 20."
        f"{legend}",
    )
    yield display(
        "Median present value, the statistic of Skonhoft et al.",
        gaps,
        {
            **PLACE,
            "matrix": lambda row: money(row.matrix_median),
            "whole rats": lambda row: money(row.individual_median),
            "gap": with_interval("median_gap", signed_percent),
            "verdict": lambda row: _verdict(row.median_verdict, row.median_replicates_to_decide),
        },
    )
    yield display(
        "Range of 95% of runs, and populations extinct at the end",
        gaps,
        {
            **PLACE,
            "matrix": lambda row: span(row.matrix_low, row.matrix_high),
            "whole rats": lambda row: span(row.individual_low, row.individual_high),
            **EXTINCT_COLUMN,
        },
    )
    yield display(
        "Distance behind the best strategy, shillings per ha",
        result.leads,
        {
            **PLACE,
            "engine": lambda row: row.engine,
            "behind by": lambda row: behind(*bounds(row, "behind_best")),
        },
        "Paired differences, with 95% intervals that hold for all pairs of strategies at once.",
        on_terminal=False,
    )
    yield _one_step(result.one_step)


def _verdict(verdict: str, needed: int) -> str:
    return f"{verdict} ({needed:,})" if verdict == "undecided" else verdict


def _one_step(table: pd.DataFrame) -> Display:
    rows = []
    for rate, tests in table.groupby("rate", sort=False):
        verdicts = tests["verdict"].value_counts()
        z = tests.loc[tests["verdict"] != "too few", "z"].abs().to_numpy()
        counts = (verdicts.get(name, 0) for name in ("passes", "exact", "too few", "fails"))
        rows.append([str(rate), *map(str, counts), f"{z.max(initial=0):.1f}"])
    headers = ["rate", "pass", "exact", "too few rats", "fail", "largest |z|"]
    note = "One test for each area, strategy, regime, and month with or without poison."
    return Display("One-step check", headers, rows, note, on_terminal=False)


def charts(result: Result) -> Iterator[Chart]:
    names, remark = style.first_few(result.compare["strategy"])
    yield gap_chart(result.compare, options_of(result, Options).margin, names, remark)
    yield _density(result, names, remark)


def _density(result: Result, names: list[str], remark: str) -> Chart:
    table, start = result.density, result.scenario.timeline.control_start
    areas = sorted(result.compare["area_ha"].unique())
    areas = list(dict.fromkeys([areas[0], areas[-1]]))
    height = 1.4 + 1.25 * len(names)
    figure, axes = style.panels(len(names), len(areas), height, sharex=True, sharey=True)
    is_matrix = table["engine"] == "matrix"
    for (row, column), axis in np.ndenumerate(axes):
        whole = ~is_matrix & (table["area_ha"] == areas[column])
        for chosen, label, colour, line in (
            (is_matrix, "matrix model", style.VERMILION, "--"),
            (whole, "whole rats", style.BLUE, "-"),
        ):
            rows = table[chosen & (table["strategy"] == names[row])]
            years = (rows["month"] - start) / 12
            median, band = f"{label}: median", f"{label}: 95% of runs"
            axis.plot(years, rows["median"], line, color=colour, linewidth=1, label=median)
            axis.fill_between(
                years, rows["low"], rows["high"], color=colour, alpha=0.2, lw=0, label=band
            )
        axis.set_title(f"{style.short(names[row])}, {hectares(areas[column])}")
    first = axes[0, 0]
    first.set_yscale("symlog", linthresh=1, linscale=0.6)
    first.set_ylim(0, max(2 * table["high"].max(), 1))
    style.plain_ticks(first.yaxis)
    figure.legend(*first.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.supxlabel("Time since control began (years)")
    figure.supylabel(f"{style.DENSITY_LABEL} (logarithmic above 1)")
    caption = (
        "Monthly density on the smallest and largest area: the median, and the band of 95% of "
        f"the first {table['replicates'].iloc[0]:,} replicates. Where the bands overlap they are "
        f"grey. A median of 0 means that over half of the populations have no rat.{remark}"
    )
    return Chart("density", caption, figure)
