"""Tables and figures of `hindcast`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter

from abm.files.result import Result
from abm.studies.common import field_views as field
from abm.studies.common.over_years import spell_over_years
from abm.studies.hindcast.study import MODEL
from abm.views import style
from abm.views.display import Cell, Display, display
from abm.views.phrases import percent, signed_percent
from abm.views.style import Chart

TITLE = "Forecasts scored on years that they had not seen"
_SCORES: dict[str, Cell] = {
    "forecasts": lambda row: f"{row.forecasts:,}",
    "error": lambda row: f"{row.error:.3f}",
    "bias": lambda row: f"{row.bias:+z.2f}",
    "CRPS": lambda row: f"{row.crps:.3f}",
    "in 95% band": lambda row: percent(row.coverage),
}


def _gain(row: Any) -> str:
    if row.method == MODEL:
        return ""
    return spell_over_years(row.gain, row.gain_low, row.gain_high, signed_percent)


def displays(result: Result) -> Iterator[Display]:
    columns: dict[str, Cell] = {
        "method": lambda row: row.method,
        "starts": lambda row: row.starts,
        **_SCORES,
        "model's gain": _gain,
    }
    yield display(
        "Scores of log(1 + rats per ha), over all leads",
        result.summary,
        columns,
        "Error is the root mean square of the median less the observation; bias is its mean. "
        "Gain is the share of a method's error that the model removes, with a 95% interval over "
        "years. The rain is real.",
    )
    if "drawn_rain" in result.tables:
        yield display(
            "The same on drawn rain, as a forecast made on the day would be",
            result["drawn_rain"],
            columns,
            "Months after the start are drawn from the record up to then.",
        )
    table = result.hindcast[result.hindcast["starts"] == result.hindcast["starts"].iloc[-1]]
    rivals = table[table["method"] != MODEL].pivot(index="lead", columns="method", values="error")
    errors: dict[str, Cell] = {
        str(name): lambda row, name=name: f"{rivals.loc[row.lead, name]:.3f}"  # type: ignore[misc]
        for name in table["method"].unique()[1:]
    }
    yield display(
        "The model by lead, from every month and on real rain; then the simple forecasts' errors",
        table[table["method"] == MODEL],
        {"months ahead": lambda row: row.lead, **_SCORES, **errors},
    )


def charts(result: Result) -> Iterator[Chart]:
    table = result.hindcast[result.hindcast["starts"] == result.hindcast["starts"].iloc[-1]]
    figure, axes = style.panels(2, 2, 5.0, sharex=True)
    titles = {"error": "Error", "bias": "Bias", "crps": "CRPS", "coverage": "Share in the 95% band"}
    for axis, (score, title) in zip(axes.flat, titles.items(), strict=True):
        for index, (method, rows) in enumerate(table.groupby("method", sort=False)):
            axis.plot(rows["lead"], rows[score], marker=style.MARKERS[index], ms=3, label=method)
        axis.set(title=title, ylabel=None if score == "coverage" else "log(1 + rats per ha)")
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes[0, 1].axhline(0, color=style.GREY, linewidth=0.8)
    axes[1, 1].yaxis.set_major_formatter(PercentFormatter(1))
    axes[1, 1].axhline(0.95, color=style.GREY, linewidth=0.8)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel("Months ahead")
    yield Chart("scores", "Scores of log(1 + rats per ha) by lead, from every month.", figure)

    own = result.forecasts[result.forecasts["method"] == MODEL]
    shown = own[own["lead"] == own["month"]]  # from the December before
    if len(shown):
        figure, axes = style.panels()
        for index, (_, rows) in enumerate(shown.groupby("start")):
            field.plot_band(axes[0, 0], np.asarray(field.years_of(rows)), rows, labelled=not index)
        field.plot_sessions(axes[0, 0], shown, "observed")
        field.finish_densities(axes[0, 0])
        yield Chart("hindcast", "Each year as the model forecast it the December before.", figure)
