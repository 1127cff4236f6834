"""What `herd` found, in sentences made from its tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from abm.companions.herd.scenario import HerdScenario
from abm.companions.showing import gap_of, range_of
from abm.views.curves import with_share
from abm.views.phrases import counted, listing, money


def findings(scenario: HerdScenario, tables: Mapping[str, pd.DataFrame]) -> list[str]:
    benefits, summary = tables["benefits"], tables["summary"]
    controls = benefits[benefits["control"] != scenario.without.name]
    periods = dict.fromkeys([min(scenario.economics.years), max(scenario.economics.years)])
    sentences = [_names(scenario)]
    sentences += [_verdict(controls[controls["years"] == years]) for years in periods]
    sentences += _by_year(scenario, tables["projection"])
    last = summary[summary["years"] == max(periods)]
    for head in dict.fromkeys([min(scenario.run.head), max(scenario.run.head)]):
        sentences.append(_herds(last[last["head"] == head]))
    return sentences


def _names(scenario: HerdScenario) -> str:
    without = f"{scenario.without.name} is the herd without control."
    if scenario.controls == HerdScenario().controls:
        return f"{without} H1, H2 and H3 are the paper's low, medium and high effects of control."
    return f"{without} The controls are: {listing(each.name for each in scenario.controls)}."


def _verdict(rows: pd.DataFrame) -> str:
    def named(chosen: pd.DataFrame) -> str:
        pairs = zip(chosen["control"], chosen["benefit"], strict=True)
        return listing(f"{name}, with {money(benefit)}" for name, benefit in pairs)

    groups = {"pays": rows[rows["pays"]], "does not pay": rows[~rows["pays"]]}
    verdicts = [f"{verb} under {named(chosen)}" for verb, chosen in groups.items() if len(chosen)]
    return (
        f"Over {counted(rows['years'].iloc[0], 'year')}, control {'. It '.join(verdicts)}. "
        "These are discounted benefits, against a cost of "
        f"{money(rows['cost'].iloc[0])} CFA francs per ha."
    )


def _by_year(scenario: HerdScenario, years: pd.DataFrame) -> Iterator[str]:
    def first(rows: pd.DataFrame, later: int = 0) -> str:
        firsts = rows.groupby("control", sort=False)["year"].min()
        return listing(f"{name} in year {year + later}" for name, year in firsts.items())

    if repaid := first(years[years["benefit_to_date"] > scenario.economics.cost_per_ha]):
        yield f"The cost is first recovered under {repaid}."
    cap = scenario.herd.cap_head
    if scenario.herd.head > cap:
        yield f"The opening stock exceeds {cap:,.10g} from year 1."
    elif overstocked := first(years[years["closing_without_cap"] > cap], later=1):
        yield f"Unless more are sold, the opening stock exceeds {cap:,.10g} under {overstocked}."


def _herds(rows: pd.DataFrame) -> str:
    """One size of herd, without control and under the best one."""
    controls = rows.iloc[1:].sort_values("benefit_deterministic", ascending=False, kind="stable")
    without: Any = next(rows.itertuples())
    best: Any = next(controls.itertuples())
    lost = with_share("herd_lost")
    return (
        f"In herds of {counted(best.head, 'animal')} over {counted(best.years, 'year')}, the "
        f"benefit of {best.control} is {range_of('benefit')(best)} per ha in 95% of runs, and its "
        f"mean has a gap of {gap_of('benefit')(best)} from the deterministic one. It loses money "
        f"in {with_share('loses_money')(best)} of runs. The herd is lost in {lost(best)}, against "
        f"{lost(without)} without control."
    )
