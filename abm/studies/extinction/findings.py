"""What `extinction` found, in sentences made from its tables."""

from collections.abc import Iterator, Mapping

import pandas as pd

from abm.engines.simulation import Simulation
from abm.model.scenario.support import unhonoured
from abm.stats.bounded import HANDFUL
from abm.studies.common.branching import has_density_conditions
from abm.studies.common.founders import Founders
from abm.studies.common.replicates import names_of
from abm.studies.extinction.exact_extinction import NEGLIGIBLE
from abm.views.phrases import (
    bounds,
    case,
    counted,
    estimate_in,
    hectares,
    listing,
    percent,
    share_in,
)
from abm.views.small_numbers import branching_chance, figures, open_ended

_FALSE_ALARMS = 0.001  # of the check of simulation against the exact values, over all its rows


def findings(
    simulation: Simulation,
    tables: Mapping[str, pd.DataFrame],
    founders: Founders | None,
    below: float,
) -> list[str]:
    scenario, sentences = simulation.scenario, []
    if founders:
        sentences.append(f"Each run starts with {founders.describe(scenario)}, and no other rat.")
    is_matrix = scenario.run.engine == "matrix"
    if is_matrix:
        sentences.append("The matrix model keeps fractions of a rat alive: read quasi-extinction.")
    years, is_open = counted(scenario.time.years, "year"), "occupancy" in tables
    scarce = tables["quasi_extinction"].groupby("area_ha")["quasi_extinct_share"].first()
    for _, rows in tables["summary"].groupby("area_ha", sort=False):
        if not (is_matrix and rows["at_risk"].any()):
            sentences += _risks(rows, years, is_open)
        if not (founders and scarce.any()):
            sentences += _scarcity(rows, years, below)
    if founders and scarce.any():
        sentences.append("The founders start below the density of quasi-extinction: see --below.")
    if "worth" in tables:
        sentences += _worth(tables["worth"])
    if is_open:
        sentences += _occupancy(tables["occupancy"])
    if "branching" in tables:
        sentences += _branching(tables["branching"], bool(founders))
    return [*sentences, *_without_branching(simulation), _growth(tables["growth"])]


def _named(rows: pd.DataFrame) -> str:
    return listing(f"'{name}'" for name in rows["strategy"])


def _risks(rows: pd.DataFrame, years: str, is_open: bool) -> Iterator[str]:
    first = rows.iloc[0]
    area, watched = hectares(first.area_ha), counted(first.at_risk, "population")
    died = "emptied at least once" if is_open else "died out"
    if first.lost_in_burn_in:
        lost = estimate_in(first, "lost_in_burn_in", percent)
        rest = "They are left out of the risks." if first.at_risk else "None was left to watch."
        yield f"On {area}, {lost} of populations had no rat when control began. {rest}"
    if not first.at_risk:
        return
    share = rows["extinct_share"]
    if len(some := rows[(share > 0) & (share < 1)]):
        row = some.iloc[some["extinct_share"].argmax()]
        risk = share_in(row, "extinct")
        half = f"; the median time is {figures(row.median_months)} months"
        yield (
            f"Under {case(row)}, {risk} of populations {died} within {years}"
            f"{half if row.extinct_share > 0.5 else ''}."
        )
    if len(none := rows[share == 0]):
        yield (
            f"On {area}, none of {watched} {died} under {_named(none)}. "
            f"The chance within {years} is below {figures(100 * none['extinct_high'].iloc[0])}%."
        )
    if len(every := rows[share == 1]):
        yield (
            f"On {area}, all of {watched} {died} under {_named(every)}. The chance "
            f"of {years} with rats is below {figures(100 - 100 * every['extinct_low'].iloc[0])}%."
        )


def _scarcity(rows: pd.DataFrame, years: str, below: float) -> Iterator[str]:
    row = rows.iloc[rows["quasi_extinct_share"].argmax()]
    if row.at_risk:
        risk = share_in(row, "quasi_extinct")
        where = f"Under {case(row)}"
        if rows["quasi_extinct_share"].nunique() == 1 < len(rows):
            where = f"Under every strategy on {hectares(row.area_ha)}"
        yield (
            f"{where}, {risk} of populations were below {below:g} rats per ha "
            f"at some time within {years}."
        )


def _worth(table: pd.DataFrame) -> Iterator[str]:
    if len(extinct := table[(table["fate"] == "extinct") & (table["gain_low"] > 0)]):
        row = extinct.iloc[(extinct["gain"] * extinct["replicates"]).argmax()]
        yield (
            f"Extinction adds most to the mean under {case(row)}: runs that met it earned "
            f"{estimate_in(row, 'gain')} shillings per ha more than the "
            "matrix model on the same rain."
        )


def _occupancy(table: pd.DataFrame) -> Iterator[str]:
    row = table.iloc[table["empty_share"].argmax()]
    if row.empty_share:
        share = estimate_in(row, "empty_share", percent)
        months = open_ended(*bounds(row, "months_to_recolonise"))
        yield (
            f"Rats come in from outside. The land is emptiest under {case(row)}: {share} of "
            f"months have no rat. Recolonising takes {months} months on average."
        )


def _branching(table: pd.DataFrame, with_founders: bool) -> Iterator[str]:
    last = table[table["month"] == table["month"].max()]
    exact, loose = last[last["verdict"] == "exact"], last[last["verdict"] != "exact"]
    if len(exact):
        row = exact.sort_values(["log10_chance", "survival"], ascending=[False, True]).iloc[0]
        rank = ", and no other exact chance is higher" if len(exact) > 1 else ""
        yield (
            f"The exact chance of extinction, averaged over rain, is {branching_chance(row)} for "
            f"{case(row)}{rank}."
        )
        odd = exact[exact["p_value"] < _FALSE_ALARMS / len(exact)]
        if len(odd):
            which = listing(map(case, odd.itertuples()))
            yield f"The simulation disagrees with the exact chance for {which}."
        else:
            yield "The simulation agrees with every exact chance within sampling error."
        enough = (exact["replicates"] / 2).clip(upper=HANDFUL)
        if len(rough := exact[exact["effective_replicates"] < enough]):
            which = listing(map(case, rough.itertuples()))
            yield (
                f"A few rain series decide the average for {which}, so it may be far too low, "
                "and its interval allows for any rain that was not drawn. Use more replicates."
            )
    if len(loose):
        low, high = (percent(share) for share in loose["left_sparse"].agg(["min", "max"]))
        which = listing(map(case, loose.itertuples())) if len(exact) else "any strategy"
        advice = "" if with_founders else " It suits small groups: see --founders."
        if loose["left_sparse"].max() < NEGLIGIBLE:
            advice = " Use more replicates."
        yield (
            f"The branching process is not known to be exact for {which}: "
            f"{low if low == high else f'{low} to {high}'} of simulated populations left the "
            f"sparse regime, and 'exact' needs a 95% bound below {NEGLIGIBLE:.0%}.{advice}"
        )


def _without_branching(simulation: Simulation) -> Iterator[str]:
    conditional = has_density_conditions(simulation.policies)
    if keys := unhonoured(simulation.scenario, "exact"):
        yield f"No exact value: the branching process does not hold with {', '.join(keys)}."
    elif any(conditional):
        names = zip(names_of(simulation.scenario), conditional, strict=True)
        yield (
            "The branching process does not hold with density conditions, so there is no exact "
            f"value for: {listing(name for name, has in names if has)}."
        )


def _growth(table: pd.DataFrame) -> str:
    grows, shrinks = table["log_growth_low"] > 0, table["log_growth_high"] < 0
    parts = (
        f"{verb} under {_named(table[chosen])}"
        for verb, chosen in (
            ("grows", grows),
            ("shrinks", shrinks),
            ("cannot be told from steady", ~grows & ~shrinks),
        )
        if chosen.any()
    )
    return f"When rare, the population {'. It '.join(parts)}."
