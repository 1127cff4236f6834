"""Tables and figures of `forecast`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from abm.files.result import Result
from abm.inference.combination import COMBINED, MEMBERS
from abm.inference.fitting import UNSETTLED
from abm.inference.simple_forecasts import METHODS
from abm.model.months import MONTHS
from abm.studies.common import field_views as field
from abm.studies.common.field_views import month_name, rats
from abm.views import style
from abm.views.answer import findings_starting
from abm.views.curves import with_interval
from abm.views.display import Cell, Display, display
from abm.views.phrases import money, percent, span
from abm.views.style import Chart

TITLE = "Forecast of the rats"


def headline(result: Result) -> str:
    savings = result.savings
    top: Any = next(result.forecast.nlargest(1, "median").itertuples())
    poison = "no single month of poison is expected to pay"
    if savings["net"].max() > 0:
        best = next(savings.nlargest(1, "net").itertuples())
        poison = f"one poisoning pays best in {month_name(best)}"
    answer = (
        f"The forecast is highest in {month_name(top)}, at {rats(top.median)} rats per ha (95% "
        f"band {span(top.low, top.high, rats)}), and {poison}."
    )
    if "past_skill" not in result.tables:
        return answer
    skill = result["past_skill"].set_index("method")["error"]
    ours, simple = np.exp([skill[COMBINED], skill[[*METHODS]].min()])
    return (
        f"{answer} Earlier in this record, such forecasts were typically off by a factor of "
        f"{ours:.2f}, and the best of three simple ones by {simple:.2f}."
    )


def cautions(result: Result) -> list[str]:
    return findings_starting(
        result, "The record is too short", "That fit used", "Rates: the scenario's own", UNSETTLED
    )


def methods(result: Result) -> str:
    text = "The matrix model was filtered through the sessions, and run on from its last state."
    if "weights" in result.tables:
        text += (
            " Its forecast of log(1 + rats per ha) was combined with four from the sessions alone, "
            "weighted by their errors earlier in the record."
        )
    return text


def displays(result: Result) -> Iterator[Display]:
    columns: dict[str, Cell] = {
        "month": month_name,
        "median": lambda row: rats(row.median),
        "±": lambda row: rats(row.median_se) if np.isfinite(row.median_se) else "unknown",
        "half of runs": lambda row: span(row.lower_quartile, row.upper_quartile, rats),
        "95% band": lambda row: span(row.low, row.high, rats),
        "rain": lambda row: "real" if row.rain_known else "drawn",
    }
    if "weights" in result.tables:
        columns["model alone"] = lambda row: rats(row.model_median)
    yield display(
        "Trappable rats of both sexes per ha, without poison",
        result.forecast,
        columns,
        "What a session in that month would estimate, its own error included. ± is the median's "
        f"Monte Carlo standard error; replicates: {result.scenario.run.replicates:,}.",
    )
    if "past_skill" in result.tables:
        yield display(
            "Past skill on this record, in log(1 + rats per ha)",
            result["past_skill"],
            {
                "method": lambda row: field.method_name(row.method, is_combined=True),
                "error": lambda row: f"{row.error:.3f}",
                "bias": lambda row: f"{row.bias:+z.2f}",
                "our gain": field.gain,
            },
            "From every month, with rates that had not seen the later sessions. A refit of them is "
            "approximated here; hindcast makes true ones. Gain is the share of a method's error "
            "that the combination removes, with a 95% interval over years.",
        )
    if "weights" in result.tables:
        weights = result["weights"].pivot(index="lead", columns="method", values="weight")
        rows = [[str(lead), *map(percent, row)] for lead, *row in weights[[*MEMBERS]].itertuples()]
        yield Display(
            "Weights in the combined forecast",
            ["months ahead", *MEMBERS],
            rows,
            "They follow each method's errors on earlier sessions; later months take the last row.",
            on_terminal=False,
        )
    yield display(
        "One application of poison, shillings per ha",
        result.savings,
        {
            "month": month_name,
            "maize saved": lambda row: money(row.saved),
            "net of the bait": with_interval("net"),
            "chance that it pays": lambda row: percent(row.chance_pays),
        },
        "Means over paired runs, undiscounted, to the harvest of the first crop planted after the "
        "last of these months. Brackets hold 95% Monte Carlo intervals. Savings do not add up.",
    )
    yield display(
        "Females per ha as the forecast starts",
        result.start,
        {
            "stage": lambda row: row.stage,
            "median": lambda row: rats(row.median),
            "95% band": lambda row: span(row.low, row.high, rats),
        },
        "Nestlings and weanlings are not trapped. They are inferred from the history.",
        on_terminal=False,
    )


def charts(result: Result) -> Iterator[Chart]:
    figure, axes = style.panels()
    axis, table = axes[0, 0], result.forecast
    places = field.years_of(table).to_numpy()
    if len(table) == 1:  # a band needs some width
        table, places = table.iloc[[0, 0]], places + np.array([-0.5, 0.5]) / 12
    field.plot_sessions(axis, result.sessions)
    field.plot_band(axis, places, table)
    quartiles = table["lower_quartile"], table["upper_quartile"]
    axis.fill_between(places, *quartiles, color=style.BLUE, alpha=0.4, lw=0, label="half of runs")
    if "weights" in result.tables:
        axis.plot(places, table["model_median"], color=style.GREY, ls="-.", label="model alone")
    outlook = result.outlook.iloc[0]
    axis.axhline(outlook["outbreak_density"], color=style.VERMILION, ls="--", label="outbreak")
    planting = outlook["planting_year"] + (outlook["planting_month"] - 1) / 12
    axis.axvline(planting, color=style.GREEN, linestyle=":", label="next planting")
    field.finish_densities(axis)
    yield Chart("forecast", "The last sessions, and what coming ones would estimate.", figure)

    figure, axes = style.panels(height=3.2)
    axis, table = axes[0, 0], result.savings
    reach = table[["net_low", "net_high"]].sub(table["net"], axis=0).abs().replace(np.inf, 0)
    names = [f"{MONTHS[month - 1]}\n{year}" for year, month in table[["year", "month"]].to_numpy()]
    colours = np.where(table["net"] > 0, style.BLUE, style.VERMILION)
    axis.bar(names, table["net"] / 1000, yerr=reach.to_numpy().T / 1000, color=colours)
    axis.axhline(0, color=style.GREY, linewidth=0.8)
    axis.set(xlabel="Month of poison", ylabel="Net gain (1,000 shillings per ha)")
    caption = "The expected gain from one application, with 95% Monte Carlo intervals."
    yield Chart("savings", caption, figure)
