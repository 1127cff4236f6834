"""What is shown of `search --control`."""

from collections.abc import Iterator
from typing import Any

from abm.files.result import Result
from abm.model.scenario.policy import Schedule, parse_policy
from abm.studies.common.displays import EXTINCT_COLUMN
from abm.studies.search import figures
from abm.studies.search.break_even import effect_of
from abm.studies.search.control_findings import effect_noun, without_it
from abm.studies.search.findings import ahead_or_behind
from abm.studies.search.options import Options
from abm.views import style
from abm.views.curves import BRACKETS, band, with_interval
from abm.views.display import Cell, Display, display
from abm.views.phrases import behind_best, bounds, counted, hectares
from abm.views.style import Chart

METHODS = (
    "The control's calendars were ranked on shared rain, and the best was compared with the best "
    "poison calendar on fresh replicates. The break-even effect was interpolated from searches "
    "at a grid of effects, and the break-even cost follows from the accounts."
)


def _verdict(result: Result) -> Any:
    return next(result.break_even.itertuples())


def headline(result: Result, options: Options) -> str:
    row = _verdict(result)
    rival = "no control" if row.rival == "none" else f"'{row.rival}'"
    if row.lead_low > 0:
        advice, rival = f"use '{row.strategy}'", f"{rival}, the best without it"
    elif row.rival == "none":
        advice = "use no control"
    else:
        advice = f"keep to {rival}, without {row.control}"
    sentence = (
        f"Advice: {advice}. At its assumed values on {hectares(result.scenario.area_ha)}, the "
        f"best of {counted(len(result.search) - 1, 'calendar')} of {row.control} is "
        f"{ahead_or_behind(row, 'lead')} {rival}, in shillings per ha"
    )
    if row.gain_high < 0 and row.rival != options.on_top_of:
        return f"{sentence}, and worse than {without_it(options)}."
    return f"{sentence}."


def displays(result: Result, options: Options) -> Iterator[Display]:
    final, row = result.finalists, _verdict(result)
    shown = final[(final["is_finalist"].cumsum() <= 5) | ~final["is_finalist"]]
    columns: dict[str, Cell] = {
        "strategy": lambda row: f"{row.strategy}{' *' if row.is_tied else ''}",
        f"{options.objective} PV": with_interval("score"),
        "behind the control's best": behind_best,
    }
    if shown["extinct_share"].any():
        columns |= EXTINCT_COLUMN
    note = (
        f"{BRACKETS} * marks a strategy that cannot be told from the control's best. The advice "
        "and the break-even come from yet other replicates."
    )
    yield display("Leaders on fresh replicates, shillings per ha", shown, columns, note)
    columns = {
        effect_noun(result.scenario.controls[row.control]): lambda row: f"{row.effect:.0%}",
        "best calendar found": lambda row: row.strategy,
        "its lead": with_interval("lead"),
    }
    title = f"Against '{row.rival}' at other effects, shillings per ha"
    yield display(title, result.effects, columns, BRACKETS)


def charts(result: Result, options: Options) -> Iterator[Chart]:
    name = _verdict(result).control

    def schedule_of(policy: str) -> Schedule:
        return dict(parse_policy(policy).controls)[name.lower()]

    yield _effects(result)
    leaders = {"At the assumed values": result.finalists.query("is_finalist")}
    figure = figures.months_of(result.scenario, leaders, name, schedule_of)
    added = "" if options.on_top_of == "none" else f", on top of '{options.on_top_of}'"
    yield Chart("leaders", f"The months in which the leaders apply {name}{added}.", figure)


def _effects(result: Result) -> Chart:
    figure, axes = style.panels(height=4.0)
    axis, table, row = axes[0, 0], result.effects, _verdict(result)
    control = result.scenario.controls[row.control]
    axis.axhline(0, color=style.BLACK, linewidth=0.8)
    thousands = (values / 1000 for values in bounds(table, "lead"))
    look = {"marker": "o", "markersize": 3, "label": "best calendar found"}
    band(axis, 100 * table["effect"], *thousands, colour=style.BLUE, **look)
    axis.axvline(100 * effect_of(control), color=style.GREY, linestyle=":", label="assumed")
    if row.effect <= 1:
        axis.axvline(100 * row.effect, color=style.VERMILION, linestyle="--", label="break-even")
    axis.set(xlabel=f"{effect_noun(control).capitalize()} (%)")
    axis.set(ylabel="Lead (1,000 shillings per ha)")
    figure.legend(loc="outside upper center", ncols=3)
    caption = (
        f"The lead of {row.control} over '{row.rival}' at each effect, with its 95% interval. Its "
        "calendar is chosen anew at each; its cost and duration are as assumed."
    )
    return Chart("break_even", caption, figure)
