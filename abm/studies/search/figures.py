"""Figures of a search for poison's months."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from abm.files.result import Result
from abm.model.months import MONTHS, parse_month
from abm.model.scenario.policy import Conditions, Schedule, parse_policy
from abm.model.scenario.root import Scenario
from abm.studies.common.objectives import Objective
from abm.studies.search.contest import has_conditions
from abm.studies.search.finalists import LEADERS
from abm.studies.search.options import Options
from abm.views import style
from abm.views.curves import points
from abm.views.phrases import bounds
from abm.views.style import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def frontier(result: Result, options: Options) -> Chart:
    figure, axes = style.panels(height=4.4)
    axis, table = axes[0, 0], result.search
    objective = Objective(options.objective)
    by_bait = table.sort_values(["bait_kg", "score"], ascending=[True, False], kind="stable")
    unbeaten = by_bait[by_bait["score"] > by_bait["score"].cummax().shift(fill_value=-np.inf)]
    is_conditional = table["strategy"].map(has_conditions)
    for chosen, label, colour in (
        (~is_conditional, "a calendar", style.GREY),
        (is_conditional, "with conditions", style.SKY),
    ):
        if chosen.any():
            points = table.loc[chosen, "bait_kg"], table.loc[chosen, "score"] / 1000
            axis.plot(*points, ".", color=colour, alpha=0.4, label=label, rasterized=True)
    look = {"color": style.BLUE, "markersize": 4, "label": "frontier: beats all that use less bait"}
    axis.plot(unbeaten["bait_kg"], unbeaten["score"] / 1000, "o-", **look)
    advised = table[table["strategy"].isin(result.advice["strategy"])]
    axis.plot(
        advised["bait_kg"], advised["score"] / 1000, "*", color=style.VERMILION, markersize=14,
        label=f"advice: {style.short(advised['strategy'].iloc[0], 48)}",
    )  # fmt: skip
    label = style.PV_LABEL.replace("Present value", objective.noun.capitalize())
    axis.set(xlabel="Bait (kg per ha and year)", ylabel=label)
    figure.legend(loc="outside upper center", ncols=2)
    error = table["pv_se"].max()
    caption = (
        f"The {objective.noun} of the {len(table):,} ranked strategies, against the bait that they "
        "use. The advice is chosen on fresh replicates, so it may lie off this frontier."
    )
    if np.isfinite(error) and objective.level is None:
        caption += f" Means have standard errors of at most {error:,.0f} shillings."
    return Chart("frontier", caption, figure)


def poisoned_months(result: Result, options: Options) -> Chart:
    tables = {"The scenario as given": result.finalists.query("is_finalist")}
    if "immigration" in result.tables:
        tables[f"With immigration of {options.immigration:g} [assumed]"] = result.immigration
    figure = months_of(result.scenario, tables, "poison", lambda name: parse_policy(name).months)
    return Chart("leaders", "The months in which the leaders poison, best first.", figure)


def months_of(
    scenario: Scenario,
    tables: Mapping[str, pd.DataFrame],
    control: str,
    schedule_of: Callable[[str], Schedule],
) -> "Figure":
    """A panel for each table, with a row for each of its leaders."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    figure, axes = style.panels(1, len(tables), 5.0)
    opening = parse_month(scenario.crop.harvest_month)
    order = [(opening + offset) % 12 for offset in range(12)]
    colours = ListedColormap(["#f4f4f4", style.SKY, style.BLUE])
    keys = [
        Patch(color=style.BLUE, label=f"{style.short(control)}: the best, or tied with it"),
        Patch(color=style.SKY, label=f"{style.short(control)}: behind the best"),
        Patch(color=style.GREEN, label="planting"),
    ]
    for axis, (title, table) in zip(axes[0], tables.items(), strict=True):
        rows = table.head(LEADERS)
        cells = [[schedule_of(name)[month] for month in order] for name in rows["strategy"]]
        is_used = np.array([[bool(cell) for cell in row] for row in cells])
        shades = is_used * (1 + rows["is_tied"].to_numpy(dtype=int))[:, None]
        axis.pcolormesh(shades, cmap=colours, vmin=0, vmax=2, edgecolors="white", linewidth=0.8)
        for (row, column), shade in np.ndenumerate(shades):
            if text := _short_conditions(cells[row][column]):
                place, colour = (column + 0.5, row + 0.5), "white" if shade == 2 else style.BLACK
                axis.text(*place, text, color=colour, size=5, ha="center", va="center")
        axis.axvline(scenario.crop.planting_offset, color=style.GREEN, linewidth=2)
        axis.set_xticks(np.arange(12) + 0.5, [MONTHS[month] for month in order], rotation=90)
        axis.set_yticks(np.arange(len(rows)) + 0.5, map(str, range(1, len(rows) + 1)))
        axis.set(title=title, ylim=(len(rows), 0), xlabel="Month of the cropping year")
        axis.set_ylabel("Rank (limits: rats per ha; r is rain, mm)" if axis.texts else "Rank")
        axis.grid(False)
    figure.legend(handles=keys, loc="outside upper center", ncols=3)
    return figure


def _short_conditions(conditions: Conditions | None) -> str:
    forms = (">{:g}", "<{:g}", "r>{:g}", "r<{:g}")
    limits = zip(forms, conditions or Conditions(), strict=True)
    return "\n".join(form.format(limit) for form, limit in limits if np.isfinite(limit))


def rule_leads(tests: pd.DataFrame) -> Chart:
    figure, axes = style.panels(height=3.4)
    axis, places = axes[0, 0], np.arange(len(tests))
    axis.axhline(0, color=style.GREY, linewidth=0.8)
    thousands = (values / 1000 for values in bounds(tests, "lead"))
    points(axis, places, *thousands, colour=style.BLUE, marker="o", markersize=3, label="lead")
    axis.set_xticks(places, tests["test"])
    axis.set(xlim=(-0.5, len(tests) - 0.5), ylabel="Lead (1,000 shillings per ha)")
    caption = (
        f"The lead of '{tests['strategy'].iloc[0]}' over the best calendar in each test, with 95% "
        "intervals."
    )
    return Chart("rule_tests", caption, figure)
