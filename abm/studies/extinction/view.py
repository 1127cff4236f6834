"""Tables and figures of `extinction`."""

from collections.abc import Iterator

from abm.files.result import Result
from abm.studies.common.displays import EXTINCT_COLUMN, growth_display, options_of
from abm.studies.extinction.study import Options
from abm.views import curves, style
from abm.views.answer import findings_with
from abm.views.curves import BRACKETS, PLACE, with_interval
from abm.views.display import Cell, Display, display
from abm.views.phrases import bounds, case, counted, percent, share_in
from abm.views.small_numbers import branching_chance, figures, open_ended
from abm.views.style import Chart

TITLE = "The chance that the rats die out"
_OCCUPANCY: dict[str, Cell] = {
    "months empty": with_interval("empty_share", percent),
    "recolonisations": lambda row: f"{row.recolonisations:,}",
    "mean months to recolonise": lambda row: (
        open_ended(*bounds(row, "months_to_recolonise")) if row.empty_share else "never empty"
    ),
}


def headline(result: Result) -> str:
    rows = result.summary[result.summary["at_risk"] > 0]
    if rows.empty:
        return "No population had a rat when control began, so none was left to watch."
    stem, fate = "extinct", "emptied at least once" if "occupancy" in result.tables else "died out"
    if result.scenario.run.engine == "matrix":
        stem = "quasi_extinct"
        fate = f"fell below {options_of(result, Options).below:g} rats per ha"
    shares, years = rows[f"{stem}_share"], counted(result.scenario.time.years, "year")
    if not shares.any():
        bound = figures(100 * rows[f"{stem}_high"].max())
        return f"No population {fate} within {years}. In each case the chance is below {bound}%."
    most, least = rows.iloc[shares.argmax()], rows.iloc[shares.argmin()]
    first = f"Under {case(most)}, {share_in(most, stem)} of populations {fate} within {years}."
    if len(rows) == 1:
        return first
    if shares.nunique() == 1:
        return f"{first} The share is the same in all {len(rows):,} cases tried."
    rank = f"That is the most of {len(rows):,} cases tried"
    return f"{first} {rank}; the least is {share_in(least, stem)}, under {case(least)}."


def cautions(result: Result) -> list[str]:
    return findings_with(
        result,
        "Each run starts with",
        "had no rat when control began",
        "keeps fractions of a rat alive",
        "The founders start below",
        "The exact chance of extinction",
        "The simulation disagrees",
        "A few rain series decide",
    )


def methods(result: Result) -> str:
    below = options_of(result, Options).below
    return (
        "A population counted as extinct in its first month with no rat, and as quasi-extinct "
        f"once below {below:g} rats per ha. Shares have Wilson intervals."
    )


def displays(result: Result) -> Iterator[Display]:
    below, months = options_of(result, Options).below, 12 * result.scenario.time.years
    columns: dict[str, Cell] = {
        **PLACE,
        **EXTINCT_COLUMN,
        f"ever below {below:g} per ha": curves.with_share("quasi_extinct"),
    }
    note = BRACKETS
    if result.summary["extinct_share"].any():  # or else there is no time to tell
        columns["median months"] = lambda row: open_ended(*bounds(row, "median_months"))
        columns["mean months"] = with_interval("mean_months", figures)
        note += (
            " Months are those until the first state with no rat; in the mean, a survivor counts "
            f"as {months:,}."
        )
    yield display(f"Extinction within {months:,} months", result.summary, columns, note)
    if "branching" in result.tables:
        yield _branching(result)
    if "occupancy" in result.tables:
        yield display("Empty months", result.occupancy, PLACE | _OCCUPANCY)
    if "field_occupancy" in result.tables:
        place: dict[str, Cell] = {"strategy": PLACE["strategy"], "field": lambda row: row.field}
        title = "Empty months, field by field"
        yield display(title, result.field_occupancy, place | _OCCUPANCY, on_terminal=False)
    if "worth" in result.tables:
        yield display(
            "Present value by the population's fate, shillings per ha",
            result.worth,
            {
                **PLACE,
                "fate": lambda row: row.fate,
                "runs": lambda row: f"{row.replicates:,}",
                "mean": with_interval("pv_mean"),
                "over the matrix model": with_interval("gain"),
            },
            "The matrix model ran on the same rain.",
        )
    yield growth_display(result)


def _branching(result: Result) -> Display:
    table = result.branching
    last = table[table["month"] == table["month"].max()]
    return display(
        "The branching process: chance of extinction by the end, if rats stayed sparse",
        last,
        {
            **PLACE,
            "chance": branching_chance,
            "simulated": lambda row: figures(row.simulated_share),
            "left the sparse regime": with_interval("left_sparse", percent),
            "verdict": lambda row: row.verdict,
        },
        "The chance's interval comes from the sample of rain alone. It can be wrong by at most "
        "the share that left the sparse regime.",
        on_terminal=bool((last["verdict"] == "exact").any()),
    )


def charts(result: Result) -> Iterator[Chart]:
    options = options_of(result, Options)
    dashed = bool(options.founders) and "branching" in result.tables
    remark = " Dashed: the branching process, which knows no crowding." if dashed else ""
    yield _cumulative(result, "extinction", "extinct_share", "without a rat", dashed, remark)
    below = f"below {options.below:g} rats per ha"
    yield _cumulative(result, "quasi_extinction", "quasi_extinct_share", below, False, "")


def _cumulative(
    result: Result, name: str, column: str, state: str, dashed: bool, note: str
) -> Chart:
    table = result[name]
    names, remark = style.first_few(table["strategy"])
    areas, more = style.first_few(table["area_ha"])
    figure, axes = curves.shares_by_year(table, column, names, areas, table["month"].min())
    if dashed:
        for axis, area in zip(axes, areas, strict=True):
            exact = result.branching[result.branching["area_ha"] == area]
            for rows, colour, _ in curves.by_strategy(exact, names):
                axis.plot(rows["month"] / 12, 100 * rows["chance"], "--", color=colour, lw=1)
    since = "the founders' start" if options_of(result, Options).founders else "control began"
    curves.finish(figure, f"Time since {since} (years)", f"Ever {state} (%)")
    caption = f"The share of populations that have been {state}, with 95% Wilson intervals."
    return Chart(name, f"{caption}{note}{remark}{more}", figure)
