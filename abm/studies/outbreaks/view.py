"""Tables and figures of `outbreaks`."""

import math
from collections.abc import Iterator
from typing import Any

from abm.files.result import Result
from abm.studies.common import field_views as field
from abm.studies.common.over_years import spell_over_years
from abm.studies.outbreaks.findings import EARLIER
from abm.views import style
from abm.views.answer import findings_starting
from abm.views.curves import BRACKETS
from abm.views.display import Display, display
from abm.views.phrases import counted, estimate, estimate_in, percent
from abm.views.style import Chart

TITLE = "Outbreak years and the early rain"


def _chance(value: float) -> str:
    return "" if math.isnan(value) else percent(value)


def _simulated(row: Any) -> str:
    return "" if math.isnan(row.simulator) else estimate_in(row, "simulator", percent)


def _lead(row: Any) -> str:
    if row.method == "regression":
        return ""
    return spell_over_years(row.lead, row.lead_low, row.lead_high, "{:+z.3f}".format)


def headline(result: Result) -> str:
    years, slope = result.years, result.regression.iloc[-1]
    outbreaks = years["outbreak"].sum()
    count = f"{outbreaks} of {counted(len(years), 'year')} had an outbreak"
    if outbreaks in (0, len(years)):
        return f"{count}, so the rain has nothing to tell apart."
    effect = "no clear effect on its chance"
    if slope["low"] * slope["high"] > 0:
        effect = f"that more of it {'raises' if slope['value'] > 0 else 'lowers'} the chance"
    answer = f"{count}. A regression on the rain of December and January shows {effect}"
    earlier = result.scores[result.scores["test"] == EARLIER]
    if earlier.empty:
        return f"{answer}."
    best = earlier.sort_values("brier").iloc[0]
    return (
        f"{answer}; of three methods, the {best['method']} scored best on "
        f"{counted(best['years'], 'later year')}."
    )


def cautions(result: Result) -> list[str]:
    return findings_starting(result, "So the rain", "The rates are the scenario's own", "In ")


def methods(result: Result) -> str:
    return (
        "Outbreak years were regressed on the rain of December and January, with Firth's penalty. "
        "That and the matrix model's chances were scored on years that they had not seen."
    )


def displays(result: Result) -> Iterator[Display]:
    yield display(
        "Scores on years that were not fitted; lower is better",
        result.scores,
        {
            "method": lambda row: row.method,
            "fitted with": lambda row: row.test,
            "years": lambda row: row.years,
            "Brier": lambda row: f"{row.brier:.3f}",
            "log loss": lambda row: f"{row.log_loss:.3f}",
            "Brier lead over the regression": _lead,
        },
        "Brackets hold 95% intervals from leaving out each year in turn.",
    )
    yield display(
        "Logistic regression on the rain of December and January",
        result.regression,
        {
            "term": lambda row: row.term,
            "estimate": lambda row: estimate(row.value, row.low, row.high, "{:z.2f}".format),
        },
        "With Firth's penalty. Brackets hold 95% profile-likelihood intervals.",
    )
    yield display(
        "Each year, and the chance of an outbreak as seen at the end of January",
        result.years,
        {
            "year": lambda row: row.year,
            "rain, mm": lambda row: f"{row.rain_mm:,.0f}",
            "peak per ha": lambda row: field.rats(row.peak),
            "outbreak": lambda row: "yes" if row.outbreak else "no",
            "regression, year left out": lambda row: _chance(row.regression_left_out),
            "regression, earlier years": lambda row: _chance(row.regression_earlier),
            "simulator": _simulated,
        },
        BRACKETS,
        on_terminal=False,
        most_rows=100,
    )


def charts(result: Result) -> Iterator[Chart]:
    from matplotlib.ticker import PercentFormatter

    figure, axes = style.panels()
    axis, curve, years = axes[0, 0], result.curve, result.years
    band = {"color": style.BLUE, "alpha": 0.2, "linewidth": 0, "label": "95% interval"}
    axis.fill_between(curve["rain_mm"], curve["low"], curve["high"], **band)
    axis.plot(curve["rain_mm"], curve["chance"], color=style.BLUE, label="regression")
    happened = years["outbreak"].astype(float)
    label = "a year with an outbreak, or without"
    axis.plot(years["rain_mm"], happened, "o", color=style.BLACK, label=label)
    axis.plot(years["rain_mm"], years["simulator"], "D", color=style.VERMILION, label="simulator")
    axis.set(xlabel="Rain of December and January (mm)", ylabel="Chance of an outbreak")
    axis.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper center", ncols=4)
    caption = "The regression on all years, and the simulator's chances from earlier years only."
    yield Chart("outbreaks", caption, figure)
