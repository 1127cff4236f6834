"""Tables and figures of `captures`."""

import math
from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from abm.files.result import Result
from abm.model.months import MONTHS
from abm.studies.captures.findings import (
    FITTED,
    OUT_OF_SEASON,
    SHIFTED,
    chance,
    peak_month,
    published,
    spoken,
)
from abm.studies.captures.likeness import PEAK, RECAPTURED, SPAN
from abm.studies.common import field_views as field
from abm.views import style
from abm.views.answer import findings_starting
from abm.views.display import Cell, Display, display
from abm.views.phrases import estimate, estimate_in, listing
from abm.views.style import Chart

TITLE = "Rates from marked rats"
SIMULATES = False
_MEASURES = {
    SPAN: ("months from first to last capture", "{:.2f}".format),
    RECAPTURED: ("share caught in a second session", "{:.3f}".format),
    PEAK: ("peak of the adult share", peak_month),
}
_CHANCE_MISFITS = 2  # of twelve months, so many may fall outside their ranges by chance
_MODELS = (
    "'shifted' has the first model's rates, with the rain acting later, so that its rats breed "
    "when the real ones do."
)


def headline(result: Result) -> str:
    return result.findings[0]


def cautions(result: Result) -> list[str]:
    said = findings_starting(result, "These regimes never", "These rates have", "No rate is")
    said += _misfits(result) + findings_starting(result, OUT_OF_SEASON)
    return said + findings_starting(result, "Every command")


def _misfits(result: Result) -> list[str]:
    if "virtual" not in result.tables:
        return []
    said = []
    for model, rows in result.virtual.query("model != 'shifted'").groupby("model", sort=False):
        off = [_MEASURES[measure][0] for measure in rows["measure"][rows["is_misfit"]]]
        if "adult_share" in result.tables:
            months = result.adult_share["is_misfit"][result.adult_share["model"] == model]
            if months.sum() > _CHANCE_MISFITS:
                off.append(f"adult share in {months.sum()} of {len(months)} months")
        verdict = f"differ from the real ones in: {listing(off)}" if off else "show no misfit"
        said.append(f"Virtually trapped rats with the {model} rates {verdict}.")
    return said


def methods(result: Result) -> str:
    text = (
        "Nights were grouped into sessions, and numbers estimated by Schnabel's method. Monthly "
        "apparent survival, maturation and capture chances were fitted by maximum likelihood, in "
        "a multistate capture-recapture model conditional on first capture, with "
        "profile-likelihood intervals."
    )
    if "virtual" in result.tables:
        text += (
            " Individual rats in the model of Skonhoft et al. were then trapped virtually, on the "
            "same dates, and set against the real captures."
        )
    return text


def displays(result: Result) -> Iterator[Display]:
    rates: dict[str, Cell] = {
        "rate": lambda row: spoken(row.rate),
        "regime": lambda row: row.regime,
        "estimate": lambda row: _or_blank(row.estimate, row.low, row.high, chance),
        "published": lambda row: published(row._asdict()),
        "released": lambda row: f"{row.released:,}",
        "note": lambda row: "" if row.status == FITTED else row.status,
    }
    note = (
        "Brackets hold 95% intervals. Survival and maturation are monthly, and survival is "
        "apparent. Capture is the chance in a session of the commonest length. 'released' counts "
        "an animal once for each session that caught her."
    )
    if result.rates["estimate"].notna().any():
        occurred = result.rates[result.rates["intervals"] > 0]
        if (occurred["status"] == FITTED).all():
            del rates["note"]
        yield display("Rates [fitted]", occurred, rates, note)
    yield _sessions(result.sessions)
    if "virtual" in result.tables:
        yield _virtual(result.virtual)
    if "advice" in result.tables:
        yield _advice(result.advice)
    if len(result.doubtful):
        columns = {name: attrgetter(name) for name in result.doubtful.columns}
        yield display("Doubtful records", result.doubtful, columns, on_terminal=False, most_rows=30)


def _or_blank(value: float, low: float, high: float, spell: Any) -> str:
    return "" if math.isnan(value) else estimate(value, low, high, spell)


def _count(value: float) -> str:
    return "" if math.isnan(value) else f"{value:,.0f}"


def _sessions(table: pd.DataFrame) -> Display:
    columns: dict[str, Cell] = {"grid": lambda row: row.grid} if "grid" in table else {}
    columns |= {
        "date": lambda row: row.date,
        "nights": lambda row: row.nights,
        "caught": lambda row: _count(row.individuals),
        "females": lambda row: _count(row.females),
        "on the grid": lambda row: _or_blank(
            row.estimate, row.estimate_low, row.estimate_high, _count
        ),
        "per ha": lambda row: _or_blank(row.per_ha, row.per_ha_low, row.per_ha_high, field.rats),
    }
    for header, name in (("females", "females"), ("on the grid", "estimate"), ("per ha", "per_ha")):
        if table[name].isna().all():
            del columns[header]
    note = "Schnabel estimates with 95% intervals. One needs a recapture within its session."
    return display("Sessions", table, columns, note, most_rows=30)


def _virtual(table: pd.DataFrame) -> Display:
    columns: dict[str, Cell] = {
        "measure": lambda row: _MEASURES[row.measure][0],
        "rates": lambda row: row.model,
        "real": lambda row: _MEASURES[row.measure][1](row.real),
        "simulated": lambda row: _or_blank(
            row.simulated, row.low, row.high, _MEASURES[row.measure][1]
        ),
        "misfit": lambda row: "yes" if row.is_misfit else "",
    }
    note = (
        "Brackets hold about 95% of virtual studies, each of at most as many animals as the real."
    )
    if SHIFTED in table["model"].to_numpy():
        note += f" {_MODELS}"
    ordered = table.sort_values(
        "measure", key=lambda names: names.map(list(_MEASURES).index), kind="stable"
    )
    return display("Real and virtually trapped rats", ordered, columns, note)


def _advice(table: pd.DataFrame) -> Display:
    columns: dict[str, Cell] = {
        "rates": lambda row: row.model,
        "best calendar": lambda row: row.best,
        "its gain": lambda row: estimate_in(row, "best_gain"),
        f"gain of {table['usual'].iloc[0]}": lambda row: estimate_in(row, "usual_gain"),
    }
    note = "Mean present value over no poison, in shillings on 1 ha, with 95% intervals."
    return display("What that does to the advice", table, columns, note)


def charts(result: Result) -> Iterator[Chart]:
    yield _numbers_chart(result.sessions)
    if "adult_share" in result.tables:
        figure, axis = _beside_real(result.adult_share, "month")
        axis.set_xticks(range(1, 13), MONTHS)
        axis.set(xlabel="Month", ylabel="Adult share of those trapped", ylim=(0, 1))
        caption = (
            "The share in breeding condition, and the adult share of virtually trapped rats. Bands "
            "hold about 95% of virtual studies."
        )
        yield Chart("adult_share", caption, figure)
    if "lasting" in result.tables:
        lasting = result.lasting
        figure, axis = _beside_real(lasting[lasting["months"].between(1, 8)], "months")
        axis.set(xlabel="Months from first to last capture", ylabel="Share with at least so many")
        axis.set_ylim(bottom=0)
        caption = "How long real and virtually trapped rats stay in the catch."
        yield Chart("lasting", caption, figure)


def _numbers_chart(sessions: pd.DataFrame) -> Chart:
    figure, axes = style.panels()
    axis, days = axes[0, 0], pd.DatetimeIndex(sessions["date"])
    years = days.year + (days.month - 1 + (days.day - 0.5) / days.days_in_month) / 12
    look = {"color": style.BLUE, "linewidth": 0.7, "alpha": 0.4}
    axis.vlines(years, sessions["estimate_low"], sessions["estimate_high"], **look)
    dots = {"markersize": 3 if len(sessions) > 50 else 5, "clip_on": False}
    axis.plot(years, sessions["estimate"], "o", color=style.BLUE, label="estimated", **dots)
    axis.plot(years, sessions["individuals"], "x", color=style.BLACK, label="caught", **dots)
    if np.ptp(years) < 0.25:
        axis.set_xlim(years.min() - 0.125, years.max() + 0.125)
    field.finish_densities(axis)
    axis.set_ylabel("Animals on a grid (logarithmic above 1)")
    return Chart("sessions", "Each session's catch, and its estimate with a 95% interval.", figure)


def _beside_real(table: pd.DataFrame, across: str) -> tuple[Any, Any]:
    figure, ((axis,),) = style.panels()
    by_model = table.groupby("model", sort=False)
    for (model, rows), colour in zip(by_model, style.COLOURS, strict=False):
        axis.fill_between(rows[across], rows["low"], rows["high"], color=colour, alpha=0.2, lw=0)
        axis.plot(rows[across], rows["simulated"], ".-", color=colour, label=f"{model} rates")
    real = table.drop_duplicates(across)
    axis.plot(real[across], real["real"], "o", color=style.BLACK, label="real", clip_on=False)
    figure.legend(loc="outside upper center", ncols=4)
    return figure, axis
