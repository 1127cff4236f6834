"""Tables and figures of `rain`."""

from collections.abc import Iterator

import numpy as np

from abm.files.result import Result
from abm.model.seasons import growing_months
from abm.studies.rain.study import SERIES
from abm.views import style
from abm.views.answer import findings_starting
from abm.views.display import Cell, Display, display
from abm.views.phrases import percent
from abm.views.style import Chart

TITLE = "The rain, as it was understood"
SIMULATES = False
_SITES = (("", "Your rain", style.BLUE), ("morogoro_", "Morogoro", style.GREY))


def headline(result: Result) -> str:
    own, theirs = result.seasons["mean_mm"], result.seasons["morogoro_mean_mm"]
    crop = growing_months(result.scenario.crop)
    return (
        f"A mean year has {own.sum():,.0f} mm of rain, against Morogoro's {theirs.sum():,.0f}. "
        f"The crop's months get {own[crop].sum():,.0f} mm, against {theirs[crop].sum():,.0f}."
    )


def cautions(result: Result) -> list[str]:
    return findings_starting(result, "Read ")


def methods(result: Result) -> str:
    return (
        "The rain was summarised by calendar month. The share of months in each rain regime was "
        f"estimated from {SERIES:,} series, drawn as the model draws them."
    )


def displays(result: Result) -> Iterator[Display]:
    months: dict[str, Cell] = {
        "month": lambda row: row.month,
        "values": lambda row: f"{row.known:,}",
        "mean": lambda row: f"{row.mean_mm:,.1f}",
        "80% of years": lambda row: f"{row.p10_mm:,.0f} to {row.p90_mm:,.0f}",
        "Morogoro's mean": lambda row: f"{row.morogoro_mean_mm:,.1f}",
    }
    yield display("Rain by month, mm", result.seasons, months)
    shares: dict[str, Cell] = {
        "regime": lambda row: row.rain_class,
        "as drawn": lambda row: f"{percent(row.share)} ± {row.share_se:.2%}",
        "Morogoro": lambda row: f"{percent(row.morogoro_share)} ± {row.morogoro_share_se:.2%}",
    }
    if "record_share" in result.regimes:
        shares["in your record"] = lambda row: percent(row.record_share)
    note = f"Classes of recent rain in {SERIES:,} drawn series, ± the Monte Carlo standard error."
    yield display("Share of months in each rain regime", result.regimes, shares, note)


def charts(result: Result) -> Iterator[Chart]:
    yield _seasons(result)
    yield _regimes(result)
    if "rain" in result.tables:
        yield _record(result)


def _seasons(result: Result) -> Chart:
    figure, ((axis,),) = style.panels(height=3.6)
    table = result.seasons
    for number, month in enumerate(growing_months(result.scenario.crop)):
        label = None if number else "Crop in the field"
        axis.axvspan(month - 0.5, month + 0.5, color=style.GREEN, alpha=0.12, lw=0, label=label)
    for (site, label, colour), shift in zip(_SITES, (-0.2, 0.2), strict=True):
        places = np.arange(12) + shift
        axis.bar(places, table[f"{site}mean_mm"], 0.38, color=colour, label=label)
        axis.vlines(places, table[f"{site}p10_mm"], table[f"{site}p90_mm"], style.BLACK, lw=0.8)
    axis.set_xticks(range(12), table["month"])
    axis.set(xlabel="Calendar month", ylabel="Rain (mm a month)", xlim=(-0.5, 11.5), ylim=(0, None))
    axis.grid(visible=False, axis="x")
    figure.legend(loc="outside upper center", ncols=3)
    return Chart("seasons", "Mean rain of each month. Lines span 80% of years.", figure)


def _regimes(result: Result) -> Chart:
    names, remark = style.first_few(result.regimes["rain_class"])
    figure, ((axis,),) = style.panels(height=1.3 + 0.55 * len(names))
    for (site, label, colour), shift in zip(_SITES, (-0.2, 0.2), strict=True):
        shares = 100 * result.regimes[f"{site}share"][: len(names)]
        bars = axis.barh(np.arange(len(names)) + shift, shares, 0.38, color=colour, label=label)
        axis.bar_label(bars, fmt="{:.0f}%", padding=3)
    axis.set_yticks(range(len(names)), map(style.short, names))
    axis.set(xlabel="Share of months (%)", ylabel="Rain regime")
    axis.invert_yaxis()
    axis.grid(visible=False, axis="y")
    figure.legend(loc="outside upper center", ncols=2)
    caption = f"How often recent rain falls in each class, as the model draws it.{remark}"
    return Chart("regimes", caption, figure)


def _record(result: Result) -> Chart:
    figure, ((axis,),) = style.panels(height=2.8)
    table = result.rain
    known = table["rain_mm"].set_axis(12 * table["year"] + table["month"] - 1)
    months = np.arange(known.index[0], known.index[-1] + 2)
    rain_mm = known.reindex(months[:-1]).to_numpy()
    axis.stairs(np.nan_to_num(rain_mm), months / 12, fill=True, color=style.BLUE)
    gaps = (months[:-1][np.isnan(rain_mm)] + 0.5) / 12
    if len(gaps):
        axis.plot(gaps, 0 * gaps, "x", color=style.VERMILION, clip_on=False, in_layout=False)
    axis.set(xlabel="Year", ylabel="Rain (mm a month)", ylim=(0, None))
    axis.locator_params(axis="x", integer=True, min_n_ticks=1)
    axis.ticklabel_format(axis="x", useOffset=False)
    remark = " Crosses mark missing months." if len(gaps) else ""
    return Chart("record", f"Every month of the record.{remark}", figure)
