"""Tables and figures of `search`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from abm.files.result import Result
from abm.model.months import MONTHS, parse_month
from abm.model.scenario.policy import parse_policy
from abm.studies.common.displays import EXTINCT_COLUMN, options_of
from abm.studies.common.objectives import Objective
from abm.studies.search.study import LEADERS, Options
from abm.views import style
from abm.views.curves import with_interval
from abm.views.display import Display, display
from abm.views.phrases import behind, bounds
from abm.views.style import Chart

TITLE = "The best poison calendar"
_NOTE = (
    "Brackets hold 95% intervals. Those of the paired differences hold for all pairs at once, "
    "and * marks a strategy that cannot be told from the best."
)


def displays(result: Result) -> Iterator[Display]:
    options, final = options_of(result, Options), result.finalists
    leading = final["is_finalist"].cumsum() <= 10
    named = final["strategy"].isin(["none", *result.advice["strategy"]])
    shown = final[leading | named | ~final["is_finalist"] | _is_own(result, final)]
    yield _leaders("Leaders on fresh replicates, shillings per ha", shown, options, _NOTE)
    if "immigration" in result.tables:
        title = f"Leaders with immigration of {options.immigration:g} [assumed]"
        note = "Picked from all calendars in short heats, then run on fresh replicates."
        yield _leaders(title, result.immigration.head(5), options, note)


def _is_own(result: Result, table: pd.DataFrame) -> Any:
    own = {parse_policy(strategy.poison).months for strategy in result.scenario.strategies}
    finalists = table["strategy"].where(table["is_finalist"], "none")
    return finalists.map(lambda name: parse_policy(name).months in own)


def _leaders(title: str, table: pd.DataFrame, options: Options, note: str) -> Display:
    columns = {
        "strategy": lambda row: f"{row.strategy}{' *' if row.is_tied else ''}",
        "bait, kg a year": lambda row: f"{row.bait_kg:.1f}",
        f"{options.objective} PV": with_interval("score"),
        "behind the best": lambda row: behind(*bounds(row, "behind_best")),
    }
    return display(title, table, columns | EXTINCT_COLUMN, note)


def charts(result: Result) -> Iterator[Chart]:
    yield _frontier(result)
    yield _months(result)


def _frontier(result: Result) -> Chart:
    figure, axes = style.panels(height=4.4)
    axis, table = axes[0, 0], result.search
    objective = Objective(options_of(result, Options).objective)
    by_bait = table.sort_values(["bait_kg", "score"], ascending=[True, False], kind="stable")
    frontier = by_bait[by_bait["score"] > by_bait["score"].cummax().shift(fill_value=-np.inf)]
    is_conditional = table["strategy"].str.contains(" if ")
    for chosen, label, colour in (
        (~is_conditional, "a calendar", style.GREY),
        (is_conditional, "with a density condition", style.SKY),
    ):
        if chosen.any():
            points = table.loc[chosen, "bait_kg"], table.loc[chosen, "score"] / 1000
            axis.plot(*points, ".", color=colour, alpha=0.4, label=label, rasterized=True)
    look = {"color": style.BLUE, "markersize": 4, "label": "frontier: beats all that use less bait"}
    axis.plot(frontier["bait_kg"], frontier["score"] / 1000, "o-", **look)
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


def _months(result: Result) -> Chart:
    immigration = options_of(result, Options).immigration
    tables = {"The scenario as given": result.finalists.query("is_finalist")}
    if "immigration" in result.tables:
        tables[f"With immigration of {immigration:g} [assumed]"] = result.immigration
    figure, axes = style.panels(1, len(tables), 5.0)
    opening = parse_month(result.scenario.crop.harvest_month)
    order = [(opening + offset) % 12 for offset in range(12)]
    colours = ListedColormap(["#f4f4f4", style.SKY, style.BLUE])
    for axis, (title, table) in zip(axes[0], tables.items(), strict=True):
        rows = table.head(LEADERS)
        poisoned = np.array(
            [
                [bool(parse_policy(name).months[month]) for month in order]
                for name in rows["strategy"]
            ]
        )
        shades = poisoned * (1 + rows["is_tied"].to_numpy(dtype=int))[:, None]
        axis.pcolormesh(shades, cmap=colours, vmin=0, vmax=2, edgecolors="white", linewidth=0.8)
        axis.axvline(result.scenario.crop.planting_offset, color=style.GREEN, linewidth=2)
        axis.set_xticks(np.arange(12) + 0.5, [MONTHS[month] for month in order], rotation=90)
        ranks = [
            f"{rank}{name.partition(' if')[2].replace(' density', ':')}"
            for rank, name in enumerate(rows["strategy"], 1)
        ]
        axis.set_yticks(np.arange(len(rows)) + 0.5, ranks)
        axis.set(title=title, ylim=(len(rows), 0), xlabel="Month of the cropping year")
        has_conditions = rows["strategy"].str.contains(" if ").any()
        axis.set_ylabel("Rank, and its condition (rats per ha)" if has_conditions else "Rank")
        axis.grid(False)
    keys = [
        Patch(color=style.BLUE, label="poison: the best, or tied with it"),
        Patch(color=style.SKY, label="poison: behind the best"),
        Patch(color=style.GREEN, label="planting"),
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=3)
    return Chart("leaders", "The months in which the leaders poison, best first.", figure)
