"""What `search` found, in sentences made from its tables."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from abm.model.scenario.root import Scenario
from abm.studies.common.objectives import Objective
from abm.studies.common.replicates import replicate_count
from abm.views.phrases import counted, estimate, estimate_in, hectares, listing, money, percent


def findings(
    scenario: Scenario,
    tables: Mapping[str, pd.DataFrame],
    objective: Objective,
    margin: float,
    immigration: float,
    conditional: int,
) -> list[str]:
    final = tables["finalists"].query("is_finalist").set_index("strategy")
    ranked, advice = tables["search"]["strategy"], tables["advice"].iloc[0]
    winner, count = ranked.iloc[0], replicate_count(scenario)
    tried = counted(int((~ranked.str.contains(" if ")).sum()), "calendar")
    if conditional:
        tried += f" and {conditional:,} versions with a density condition"
    sentences = [
        f"Of {tried} on {hectares(scenario.area_ha)}, with the {scenario.run.engine} engine, "
        f"'{winner}' has the highest {objective.noun}. On {counted(count, 'fresh replicate')} it "
        f"is {estimate_in(final.loc[winner], 'score')} shillings per ha.",
        _rivals(final, winner),
    ]
    sentences += _own_ahead(tables["finalists"], final.index[0])
    if "immigration" in tables:
        sentences.append(_with_immigration(tables["immigration"], advice["strategy"], immigration))
    return [*sentences, _advice(advice, final, margin)]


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
    behind = ""
    if name != final.index[0]:
        behind = f" It is {estimate_in(final.loc[name], 'behind_best')} behind the best."
    return (
        f"Advice: '{name}' uses the least bait within {100 * margin:g}% of the best.{behind} "
        f"Per ha and year it gains {estimate_in(advice, 'yearly_gain')} shillings over no poison. "
        f"That is after paying {outlay} in cash for {advice['bait_kg']:.3g} kg of bait. The chance "
        f"that it does worse than no poison is {estimate_in(advice, 'worse_than_none', percent)}."
    )
