"""What `search` found, in sentences made from its tables."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from abm.model.scenario.root import Scenario
from abm.studies.common.objectives import Objective
from abm.studies.common.replicates import replicate_count
from abm.studies.search.contest import has_conditions
from abm.studies.search.options import Options
from abm.views.phrases import (
    bounds,
    counted,
    estimate,
    estimate_in,
    hectares,
    listing,
    money,
    percent,
)

FREE_COUNT, RULE_VERDICT = "Counting rats is taken to be free", "The best rule"


def findings(scenario: Scenario, options: Options, tables: Mapping[str, pd.DataFrame]) -> list[str]:
    final = tables["finalists"].query("is_finalist").set_index("strategy")
    winner, advice = tables["search"]["strategy"].iloc[0], tables["advice"].iloc[0]
    fresh = counted(replicate_count(scenario), "fresh replicate")
    sentences = [
        f"Of {_tried(options)} on {hectares(scenario.area_ha)}, with the {scenario.run.engine} "
        f"engine, '{winner}' has the highest {Objective(options.objective).noun}. On {fresh} it "
        f"is {estimate_in(final.loc[winner], 'score')} shillings per ha.",
        _rivals(final, winner),
    ]
    sentences += _own_ahead(tables["finalists"], final.index[0])
    if "immigration" in tables:
        table = tables["immigration"]
        sentences.append(_with_immigration(table, advice["strategy"], options.immigration))
    if "rule_tests" in tables:
        sentences += _about_rules(scenario, tables["rule_tests"], advice["strategy"])
    return [*sentences, _advice(advice, final, options.margin)]


def calendar_count(options: Options) -> int:
    return sum(math.comb(12, months) for months in range(options.max_applications + 1))


def ahead_or_behind(row: Any, name: str) -> str:
    """A difference with its interval, as "5 (4 to 6) behind"."""
    value, low, high = bounds(row, name)
    if value < 0:
        return f"{estimate(-value, -high, -low)} behind"
    return f"{estimate(value, low, high)} ahead of"


def best_rule(tests: pd.DataFrame, advised: str) -> pd.DataFrame:
    """The tests of the advised rule, or else of the winner of the first round."""
    name = advised if has_conditions(advised) else tests["strategy"].iloc[0]
    return tests[tests["strategy"] == name]


def _tried(options: Options) -> str:
    count = calendar_count(options)
    tried = counted(count, "calendar")
    if not options.has_conditions or count == 1:
        return tried
    versions = f"{(count - 1) * len(set(options.densities)):,} versions with a density condition"
    if options.rules:
        return f"{tried}, {versions}, and the rules found from the best of them,"
    return f"{tried} and {versions}"


def _about_rules(scenario: Scenario, tests: pd.DataFrame, advised: str) -> list[str]:
    rows: list[Any] = list(best_rule(tests, advised).itertuples())
    given, *harder = rows
    failed = [row for row in harder if not row.is_ahead]
    sentence = (
        f"{RULE_VERDICT}{' that passes its tests' if given.strategy == advised else ' found'} is "
        f'"{given.strategy}". It is {ahead_or_behind(given, "lead")} '
        f"'{given.calendar}', the best calendar."
    )
    if not given.is_ahead:
        sentence += " That is no sure lead, so it is not advised."
    elif failed:
        row = failed[-1]
        sentence += (
            f" With {row.test} it is {ahead_or_behind(row, 'lead')} '{row.calendar}', so it "
            "is not advised."
        )
    else:
        if harder:
            sentence += f" It keeps a lead with {harder[-1].test}."
        if given.strategy != advised:
            sentence += " The advice is simpler or uses less bait, and is within the margin."
    sentences = [sentence]
    if given.counts_a_year and given.is_ahead:
        sentences.append(
            f"The rule needs {counted(given.counts_a_year, 'count')} a year. In the scenario as "
            f"given, it leads while each costs under {estimate_in(given, 'count_worth')} "
            "shillings per ha."
        )
    if given.counts_a_year and not scenario.economics.count_cost:
        sentences.append(f"{FREE_COUNT}. To charge for it, set economics.count_cost.")
    return sentences


def _rivals(final: pd.DataFrame, winner: str) -> str:
    leader, tied = final.index[0], list(final.index[final["is_tied"]][1:])
    sentence = ""
    if leader != winner:
        lead = estimate_in(final.loc[winner], "behind_best")
        sentence = f"On the fresh replicates '{leader}' comes first, ahead of it by {lead}. "
    if len(final) == 1:
        return "It had no rival."
    if not tied:
        return (
            f"{sentence}Every other finalist is behind '{leader}' beyond sampling error; the "
            f"nearest, '{final.index[1]}', by {estimate_in(final.iloc[1], 'behind_best')}."
        )
    names = listing((f"'{name}'" for name in tied), 4)
    sentence += f"{counted(len(tied), 'other')} cannot be told from '{leader}': {names}."
    if len(tied) >= len(final) - 2:
        sentence += " That is nearly every finalist, so others may tie too: use more replicates."
    return sentence


def _own_ahead(table: pd.DataFrame, leader: str) -> list[str]:
    """A user's strategy of a kind that is not searched, if it does as well as the best."""
    own = table[~table["is_finalist"] & (table["behind_best_low"] <= 0)]
    if own.empty:
        return []
    row = own.iloc[0]
    if row["is_tied"]:
        return [f"Your '{row['strategy']}' cannot be told from '{leader}'."]
    lead = estimate(-row["behind_best"], -row["behind_best_high"], -row["behind_best_low"])
    return [
        f"Your '{row['strategy']}' is not among those searched, and beats the best of them, "
        f"'{leader}', by {lead}. The advice covers only those searched."
    ]


def _with_immigration(table: pd.DataFrame, advised: str, immigration: float) -> str:
    rows = table.set_index("strategy")
    score = estimate_in(rows.iloc[0], "score")
    sentence = (
        f"A closed field rewards wiping the rats out. With {immigration:g} immigrant females per "
        f"ha and month [assumed], '{rows.index[0]}' leads, with {score}"
    )
    if advised != rows.index[0]:
        sentence += f". '{advised}' is {estimate_in(rows.loc[advised], 'behind_best')} behind"
    return f"{sentence}. Another rate may favour another calendar."


def _advice(advice: "pd.Series[Any]", final: pd.DataFrame, margin: float) -> str:
    name = advice["strategy"]
    if name == "none":
        return f"Advice: do not poison. No calendar searched earns over {100 * margin:g}% more."
    reach = advice["yearly_outlay_high"] - advice["yearly_outlay_low"]
    is_fixed = reach < 1 or (math.isinf(reach) and " if " not in name)
    outlay = money(advice["yearly_outlay"]) if is_fixed else estimate_in(advice, "yearly_outlay")
    leader, behind = final.index[0], ""
    if name != leader:
        behind = f" It is {estimate_in(final.loc[name], 'behind_best')} behind the best."
    best = "best"
    if has_conditions(leader):
        best = "best rule that passes its tests" if has_conditions(name) else "best calendar"
        behind = behind.replace("the best.", "the best of all.")
    return (
        f"Advice: '{name}' uses the least bait within {100 * margin:g}% of the {best}.{behind} "
        f"Per ha and year it gains {estimate_in(advice, 'yearly_gain')} shillings over no poison. "
        f"That is after paying {outlay} in cash for {advice['bait_kg']:.3g} kg of bait. The chance "
        f"that it does worse than no poison is {estimate_in(advice, 'worse_than_none', percent)}."
    )
