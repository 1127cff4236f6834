"""Tables of `herd`."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from abm.companions.herd.accounts import PARTS
from abm.companions.herd.figures import charts
from abm.companions.herd.scenario import HerdScenario
from abm.companions.showing import gap_of, mean_of, range_of
from abm.files.result import Result
from abm.views.answer import findings_with
from abm.views.curves import with_share
from abm.views.display import Cell, Display, display
from abm.views.phrases import counted, listing, money, percent, signed_percent

__all__ = ["charts"]

TITLE = "Does disease control pay in a cattle herd?"
SCENARIO_TYPE = HerdScenario
WORKS = (
    "Brandl, F. E. (1985). The use of a herd simulation model for the estimation of direct "
    "economic benefits of tsetse control. Application to the pastoral zone of Sideradougou, "
    "Burkina Faso. Rev. Elev. Méd. vét. Pays trop. 38 (4): 364-370.",
)
_CONTROL: dict[str, Cell] = {"control": lambda row: row.control}
_YEARS: dict[str, Cell] = {**_CONTROL, "years": lambda row: row.years}
_HEAD: dict[str, Cell] = {**_CONTROL, "head": lambda row: f"{row.head:,}"}


def _thousands(column: str) -> Cell:
    return lambda row: money(getattr(row, column) / 1000)


def headline(result: Result[HerdScenario]) -> str:
    table = result.benefits[result.benefits["control"] != result.scenario.without.name]
    rows = table[table["years"] == table["years"].max()]
    best, paying = rows.iloc[rows["net_benefit"].argmax()], rows["control"][rows["pays"]]
    verdict = "does not pay at any effect tried"
    if len(paying):
        tried = counted(len(rows), "effect")
        verdict = f"pays for {len(paying):,} of {tried} tried ({listing(paying, 3)})"
    return (
        f"Over {counted(best['years'], 'year')}, disease control {verdict}. At best, under "
        f"{best['control']}, it returns {money(best['benefit'])} CFA francs per ha for a cost of "
        f"{money(best['cost'])}, without counting the luck of single animals."
    )


def cautions(result: Result[HerdScenario]) -> list[str]:
    return findings_with(result, "is the herd without control", "In herds of")


def methods(result: Result[HerdScenario]) -> str:
    sizes = ", ".join(f"{head:,}" for head in result.scenario.run.head)
    return (
        "A cattle herd was projected by sex and age, with and without disease control, after "
        f"Brandl (1985). The same herd was then simulated as individual animals, from {sizes} head."
    )


def displays(result: Result[HerdScenario]) -> Iterator[Display]:
    benefits, without = result.benefits, result.scenario.without.name
    yield display(
        "Benefit and cost of control, CFA francs per ha",
        benefits[benefits["control"] != without],
        {
            **_YEARS,
            "undiscounted": lambda row: money(row.undiscounted_benefit),
            "discounted": lambda row: money(row.benefit),
            "cost": lambda row: money(row.cost),
            "net": lambda row: money(row.net_benefit),
            "benefit / cost": lambda row: f"{row.benefit_cost_ratio:z.2f}" if row.cost else "",
            "pays": lambda row: "yes" if row.pays else "no",
        },
    )
    yield _controls(result.scenario)
    yield display(
        "Output of the herd, 1,000 CFA francs",
        benefits,
        {
            **_YEARS,
            "final head": lambda row: money(row.final_head),
            "output": _thousands("output"),
            "discounted": _thousands("discounted_output"),
            "gain": lambda row: "" if row.control == without else signed_percent(row.output_gain),
            "milk": lambda row: percent(row.milk_share),
        },
        f"{without} is the herd without control.",
    )
    totals = result.class_totals.groupby(["years", "control"], sort=False, as_index=False)
    yield display(
        "Parts of the undiscounted output, 1,000 CFA francs",
        totals.sum(numeric_only=True),
        {**_YEARS, **{part: _thousands(f"{part}_value") for part in PARTS}},
        on_terminal=False,
    )
    periods = result.scenario.economics.years
    summary = result.summary.sort_values("control", kind="stable", key=_in_given_order)
    for years in dict.fromkeys([periods[-1], periods[0]]):
        yield from _animals(result, summary[summary["years"] == years], years == periods[-1])


def _controls(scenario: HerdScenario) -> Display:
    base = scenario.without.to_dict()
    rates = pd.DataFrame(base | case.to_dict() for case in scenario.cases)
    return display(
        "Mean yearly rates, without and with control",
        rates,
        {
            "control": lambda row: row.name,
            "calf mortality": lambda row: percent(row.calf_mortality),
            "older mortality": lambda row: percent(row.older_mortality),
            "calves per cow": lambda row: f"{row.calving_rate:g}",
        },
        on_terminal=False,
    )


def _in_given_order(names: "pd.Series[Any]") -> "pd.Series[Any]":
    return pd.Series(pd.factorize(names)[0], index=names.index)


def _animals(
    result: Result[HerdScenario], rows: pd.DataFrame, on_terminal: bool
) -> Iterator[Display]:
    period, without = counted(rows["years"].iloc[0], "year"), result.scenario.without.name
    yield display(
        f"Individual animals: discounted benefit over {period}, CFA francs per ha",
        rows[rows["control"] != without],
        {
            **_HEAD,
            "mean": mean_of("benefit"),
            "gap from deterministic": gap_of("benefit"),
            "95% of runs": range_of("benefit"),
        },
        f"Replicates: {result.scenario.run.replicates:,}. ± is a standard error; brackets hold "
        "95% intervals.",
        on_terminal=on_terminal,
    )

    def if_controlled(cell: Cell) -> Cell:
        return lambda row: "" if row.control == without else cell(row)

    yield display(
        f"Individual animals: risks over {period}",
        rows,
        {
            **_HEAD,
            "loses money": if_controlled(with_share("loses_money")),
            "unpaired": if_controlled(with_share("loses_money_unpaired")),
            "herd lost": with_share("herd_lost"),
        },
        "Control loses money if its benefit is below its cost: against the same animals without "
        "control, or unpaired, against another herd. A herd is lost when no female is left.",
        on_terminal=on_terminal,
    )
