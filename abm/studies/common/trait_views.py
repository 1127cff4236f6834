"""The table and figure of the rats' ages and traits."""

from collections.abc import Iterator

from abm.files.result import Result
from abm.views import curves, style
from abm.views.display import Display, display
from abm.views.phrases import estimate
from abm.views.style import Chart

_MOST_DRAWN = 6  # traits


def trait_displays(result: Result) -> Iterator[Display]:
    if "traits" not in result.tables:
        return
    last = result.traits[result.traits["month"] == result.scenario.timeline.end]
    yield display(
        "Ages and traits at the end",
        last,
        {
            "strategy": curves.PLACE["strategy"],
            "trait": lambda row: row.trait,
            "mean": lambda row: estimate(row.mean, row.low, row.high, "{:.3g}".format),
            "spread": curves.with_interval("spread", "{:.3g}".format),
            "populations": lambda row: f"{row.populations:,}",
        },
        "Over the populations that still have rats. The spread is the standard deviation among a "
        f"population's rats. Age is in months, and a yes or no is a share. {curves.BRACKETS}",
    )


def trait_charts(result: Result) -> Iterator[Chart]:
    if "traits" not in result.tables or result.traits.empty:
        return
    table, start = result.traits, result.scenario.timeline.control_start
    names, remark = style.first_few(table["strategy"])
    traits = list(dict.fromkeys(table["trait"]))
    if len(traits) > _MOST_DRAWN:
        traits, remark = traits[:_MOST_DRAWN], f"{remark} The table holds the other traits."
    figure, axes = style.panels(len(traits), 2, 1.2 + 1.7 * len(traits), sharex=True)
    for (means, spreads), trait in zip(axes, traits, strict=True):
        for rows, colour, label in curves.by_strategy(table[table["trait"] == trait], names):
            years = (rows["month"] - start) / 12
            curves.band(
                means, years, rows["mean"], rows["low"], rows["high"], colour=colour, label=label
            )
            spread = (rows[column] for column in ("spread", "spread_low", "spread_high"))
            curves.band(spreads, years, *spread, colour=colour)
        shown = "age (months)" if trait == "age" else style.short(trait)
        means.set_title(f"{shown}: mean")
        spreads.set(title=f"{shown}: spread", ylim=(0, None))
    curves.finish(figure, "Time since control began (years)", "")
    caption = (
        "The mean and standard deviation among a population's rats, averaged over the populations "
        f"that still have rats, with 95% Monte Carlo intervals.{remark}"
    )
    yield Chart("traits", caption, figure)
