"""Tables and figures of `forecast`."""

from collections.abc import Iterator

import numpy as np

from abm.files.result import Result
from abm.model.months import MONTHS
from abm.studies.common import field_views as field
from abm.studies.common.field_views import month_name, rats
from abm.views import style
from abm.views.curves import with_interval
from abm.views.display import Display, display
from abm.views.phrases import money, percent, span
from abm.views.style import Chart

TITLE = "Forecast of the rats"


def displays(result: Result) -> Iterator[Display]:
    yield display(
        "Trappable rats of both sexes per ha, without poison",
        result.forecast,
        {
            "month": month_name,
            "median": lambda row: rats(row.median),
            "±": lambda row: rats(row.median_se) if np.isfinite(row.median_se) else "unknown",
            "half of runs": lambda row: span(row.lower_quartile, row.upper_quartile, rats),
            "95% band": lambda row: span(row.low, row.high, rats),
            "rain": lambda row: "real" if row.rain_known else "drawn",
        },
        "What a session in that month would estimate, its own error included. ± is the median's "
        f"Monte Carlo standard error; replicates: {result.scenario.run.replicates:,}.",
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
    outlook = result.outlook.iloc[0]
    axis.axhline(outlook["outbreak_density"], color=style.VERMILION, ls="--", label="outbreak")
    planting = outlook["planting_year"] + (outlook["planting_month"] - 1) / 12
    axis.axvline(planting, color=style.GREEN, linestyle=":", label="next planting")
    field.finish_densities(axis)
    yield Chart("forecast", "The last sessions, and what coming ones would estimate.", figure)

    figure, axes = style.panels(height=3.2)
    axis, table = axes[0, 0], result.savings
    reach = (table["net_high"] - table["net"]).replace(np.inf, 0) / 1000
    names = [f"{MONTHS[month - 1]}\n{year}" for year, month in table[["year", "month"]].to_numpy()]
    colours = np.where(table["net"] > 0, style.BLUE, style.VERMILION)
    axis.bar(names, table["net"] / 1000, yerr=reach, color=colours)
    axis.axhline(0, color=style.GREY, linewidth=0.8)
    axis.set(xlabel="Month of poison", ylabel="Net gain (1,000 shillings per ha)")
    caption = "The expected gain from one application, with 95% Monte Carlo intervals."
    yield Chart("savings", caption, figure)
