"""Tables and figures of `hindcast`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from abm.files.result import Result
from abm.inference.combination import COMBINED, MODEL_ALONE
from abm.studies.common import field_views as field
from abm.studies.hindcast.findings import ours_and_best_simple
from abm.views import style
from abm.views.answer import findings_starting
from abm.views.display import Cell, Display, display
from abm.views.phrases import percent
from abm.views.style import Chart

TITLE = "Forecasts scored on years that they had not seen"
_SCORES: dict[str, Cell] = {
    "forecasts": lambda row: f"{row.forecasts:,}",
    "error": lambda row: f"{row.error:.3f}",
    "bias": lambda row: f"{row.bias:+z.2f}",
    "CRPS": lambda row: f"{row.crps:.3f}",
    "in 95% band": lambda row: percent(row.coverage),
}


def _name(result: Result, method: str) -> str:
    return field.method_name(method, is_combined=MODEL_ALONE in result.summary["method"].tolist())


def _from_every_month(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["starts"].eq(table["starts"].iloc[-1])]


def _main_scores(result: Result) -> tuple[pd.DataFrame, str]:
    """From every month, and on drawn rain if the result has it; and the words for that rain."""
    if "drawn_rain" in result.tables:
        return _from_every_month(result["drawn_rain"]), "without knowing the rain to come"
    return _from_every_month(result.summary), "knowing the rain to come"


def headline(result: Result) -> str:
    table, rain = _main_scores(result)
    ours, best = ours_and_best_simple(table)
    verdict = "a gap that could be chance"
    if best["gain_low"] * best["gain_high"] > 0:
        verdict = "which is clearly worse" if best["gain"] > 0 else "which is clearly better"
    return (
        f"On sessions that they had not seen, and {rain}, forecasts were typically off by a factor "
        f"of {np.exp(ours['error']):.2f}, and their 95% band held {ours['coverage']:.0%}. The best "
        f"of three simple forecasts, the {best['method']}, was off by {np.exp(best['error']):.2f}, "
        f"{verdict}."
    )


def cautions(result: Result) -> list[str]:
    return findings_starting(result, "The rates are the scenario's own", "In ")


def methods(result: Result) -> str:
    return (
        "Forecasts were made from every month of the record's later years, each from the sessions "
        "up to its start, and scored on log(1 + rats per ha) beside forecasts without a model."
    )


def displays(result: Result) -> Iterator[Display]:
    columns: dict[str, Cell] = {
        "method": lambda row: _name(result, row.method),
        "starts": lambda row: row.starts,
        **_SCORES,
        "our gain": field.gain,
    }
    note = (
        "Error is the root mean square of the median less the observation; bias is its mean. "
        "Gain is the share of a method's error that our forecast removes, with a 95% interval over "
        "years."
    )
    if "drawn_rain" in result.tables:
        shown = {name: columns[name] for name in ("method", "error", "in 95% band", "our gain")}
        title = "Errors in log(1 + rats per ha), from every month and on drawn rain"
        yield display(title, _main_scores(result)[0], shown, note)
    title = "Scores of log(1 + rats per ha), over all leads"
    yield display(title, result.summary, columns, f"{note} The rain is real.")
    if "drawn_rain" in result.tables:
        yield display(
            "The same on drawn rain, as a forecast made on the day would be",
            result["drawn_rain"],
            columns,
            "Months after the start are drawn from the record up to then.",
        )
    table = _from_every_month(result.hindcast)
    by_lead = table.pivot(index="lead", columns="method", values="error")
    errors: dict[str, Cell] = {
        str(name): lambda row, name=name: f"{by_lead.loc[row.lead, name]:.3f}"  # type: ignore[misc]
        for name in table["method"].unique()[1:]
    }
    yield display(
        "The forecast by lead, from every month and on real rain; then the other methods' errors",
        table[table["method"] == COMBINED],
        {"months ahead": lambda row: row.lead, **_SCORES, **errors},
    )


def charts(result: Result) -> Iterator[Chart]:
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    table = _from_every_month(result.hindcast)
    figure, axes = style.panels(2, 2, 5.0, sharex=True)
    titles = {"error": "Error", "bias": "Bias", "crps": "CRPS", "coverage": "Share in the 95% band"}
    for axis, (score, title) in zip(axes.flat, titles.items(), strict=True):
        for index, (method, rows) in enumerate(table.groupby("method", sort=False)):
            look = {"marker": style.MARKERS[index], "ms": 3, "label": _name(result, str(method))}
            axis.plot(rows["lead"], rows[score], **look)
        axis.set(title=title, ylabel=None if score == "coverage" else "log(1 + rats per ha)")
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes[0, 1].axhline(0, color=style.GREY, linewidth=0.8)
    axes[1, 1].yaxis.set_major_formatter(PercentFormatter(1))
    axes[1, 1].axhline(0.95, color=style.GREY, linewidth=0.8)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("Months ahead")
    yield Chart("scores", "Scores of log(1 + rats per ha) by lead, from every month.", figure)

    own = result.forecasts[result.forecasts["method"] == COMBINED]
    shown = own[own["lead"] == own["month"]]  # from the December before
    if len(shown):
        figure, axes = style.panels()
        for index, (_, rows) in enumerate(shown.groupby("start")):
            field.plot_band(axes[0, 0], np.asarray(field.years_of(rows)), rows, labelled=not index)
        field.plot_sessions(axes[0, 0], shown, "observed")
        field.finish_densities(axes[0, 0])
        yield Chart("hindcast", "Each year as it was forecast the December before.", figure)
