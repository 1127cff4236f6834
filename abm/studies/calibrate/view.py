"""Tables and figures of `calibrate`."""

from collections.abc import Iterator

import numpy as np

from abm.files.result import Result
from abm.inference.fitting import UNSETTLED
from abm.model.months import MONTHS
from abm.studies.calibrate.findings import LEARNED, log_error
from abm.studies.common import field_views as field
from abm.views import style
from abm.views.answer import findings_starting
from abm.views.display import Cell, Display, display
from abm.views.phrases import counted, estimate, estimate_in
from abm.views.style import Chart

TITLE = "The model fitted to trapping data"
_SPELL = "{:z.3g}".format
_COLUMNS: dict[str, Cell] = {
    "key": lambda row: row.key,
    "before": lambda row: _SPELL(row.before),
    "fitted": lambda row: estimate(row.fitted, row.low, row.high, _SPELL),
    "prior": lambda row: estimate_in(row, "prior", _SPELL),
    "narrowed by": lambda row: f"{row.narrowed_by:z.0%}",
}


def headline(result: Result) -> str:
    sessions = result.sessions
    learned = (result.parameters["narrowed_by"] > LEARNED).sum()
    return (
        f"Fitted to {counted(len(sessions), 'session')}, the model foretells each from those "
        f"before to about a factor of {np.exp(log_error(sessions)):.1f}. The data narrow "
        f"{learned} of its {len(result.parameters)} values by over a quarter, so trust the whole "
        "more than any one rate."
    )


def cautions(result: Result) -> list[str]:
    return findings_starting(result, UNSETTLED, "Every command takes")


def methods(result: Result) -> str:
    return (
        "A filter followed the matrix model through the sessions. The fit is a normal "
        "approximation to the posterior, with the scenario's rates and standard errors as priors."
    )


def displays(result: Result) -> Iterator[Display]:
    table = result.parameters
    is_term = table["key"].str.startswith("variation.")
    note = (
        "Brackets hold approximate 95% intervals. In simulations they are somewhat too narrow, and "
        "the density threshold's far too narrow. One that is hardly narrowed is still the prior's."
    )
    yield display("Rates [fitted]", table[~is_term], _COLUMNS, note)
    title = "Seasons, wetness, noise and trapping error [fitted]"
    yield display(title, table[is_term], _COLUMNS, note, on_terminal=False)


def charts(result: Result) -> Iterator[Chart]:
    figure, axes = style.panels()
    axis, sessions = axes[0, 0], result.sessions
    field.plot_band(axis, field.years_of(sessions), sessions)
    field.plot_sessions(axis, sessions)
    field.finish_densities(axis)
    caption = "Each session, and the fitted model's forecast of it from those before."
    yield Chart("sessions", caption, figure)

    curves = result.seasons.groupby("factor", sort=False)
    figure, axes = style.panels(1, len(curves), 2.8, sharey=True)
    for axis, (name, curve) in zip(axes[0], curves, strict=True):
        field.plot_band(axis, curve["month"], curve)
        axis.axhline(1, color=style.GREY, linewidth=0.8)
        axis.set(title=str(name).replace("_", " "), yscale="log")
        axis.set_xticks(range(1, 13, 3), MONTHS[::3])
    figure.supxlabel("Month")
    style.plain_ticks(axes[0, 0].yaxis)
    axes[0, 0].set_ylabel("Multiplier (of the odds, for a chance)")
    caption = "The fitted seasonal factors in usual rain, with 95% intervals."
    yield Chart("seasons", caption, figure)
