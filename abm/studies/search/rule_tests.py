"""Does a rule keep its lead over the calendars when the count is noisy and rats come in?"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.model.scenario.policy import Strategy
from abm.model.scenario.rats import TrapCount
from abm.model.scenario.root import Scenario
from abm.model.world import encode_policies
from abm.stats.intervals import MISSING, Estimate
from abm.studies.common.calendars import FRESH, as_strategies
from abm.studies.common.objectives import Objective
from abm.studies.search.break_even import highest_cost
from abm.studies.search.contest import Standings, contest, has_conditions, yearly_to_present
from abm.studies.search.finalists import LEADERS, without_conditions, without_repeats

AS_GIVEN = "as given"
CALENDARS = 3  # the best so many are the rules' rivals
NOISY_COUNT = (
    f"A noisy count catches one rat for every {1 / TrapCount().effective_ha:g} per ha, on average "
    "[assumed]."
)


def table(
    scenario: Scenario,
    opened: Scenario | None,
    final: Standings,
    finalists: int,
    open_leaders: Sequence[Strategy],
    objective: Objective,
    batch: Batch,
) -> pd.DataFrame:
    """A row for each leading rule and test. The winner of the first round comes first.

    `opened` is the closed scenario with immigration, in which `open_leaders` did best.
    """
    ranked = [final.strategies[index] for index in final.ranking(objective) if index < finalists]
    rules = [each for each in ranked if has_conditions(each.poison)]
    winner = next(each for each in final.strategies if has_conditions(each.poison))
    rules = without_repeats([winner], rules[:LEADERS])
    rivals = [each for each in ranked if not has_conditions(each.poison)][:CALENDARS]
    rivals = without_repeats(rivals, map(without_conditions, open_leaders))
    fresh, rows = range(FRESH, FRESH + len(final.pv)), list[dict[str, Any]]()
    for test, changed in _tests(scenario, opened).items():
        standings = contest(f"rules, {test}", changed, rivals + rules, fresh, batch)
        rows += _leads(scenario, test, standings, len(rivals), objective)
    return pd.DataFrame(rows)


def survivors(tests: pd.DataFrame) -> set[str]:
    """The rules that lead beyond sampling error in every test."""
    return set(tests["strategy"]) - set(tests["strategy"][~tests["is_ahead"]])


def counts_a_year(policy: str) -> int:
    """On one field, as the accounts charge them."""
    return int(encode_policies(Scenario(), as_strategies([policy])).counts_a_year.item())


def _tests(scenario: Scenario, opened: Scenario | None) -> dict[str, Scenario]:
    """The scenario's own noise and immigration stand, if it has them."""
    noisy, tests = {"poison.trap_count": True}, {AS_GIVEN: scenario}
    if not scenario.poison.trap_count:
        tests["a noisy count"] = scenario.with_changes(noisy)
    if opened:
        tests["immigration"] = opened
    if opened and not scenario.poison.trap_count:
        tests["a noisy count and immigration"] = opened.with_changes(noisy)
    return tests


def _leads(
    scenario: Scenario, test: str, standings: Standings, rivals: int, objective: Objective
) -> Iterator[dict[str, Any]]:
    """Over the best of the first strategies, which are calendars."""
    best = int(np.argmax(objective.scores(standings.pv[:, :rivals])))
    gaps = objective.behind(standings.pv, best)
    for name, gap in list(zip(standings.names, gaps, strict=True))[rivals:]:
        lead, counts = Estimate(-gap.value, -gap.high, -gap.low), counts_a_year(name)
        paid = counts * yearly_to_present(scenario)
        worth = highest_cost(scenario.economics.count_cost, lead, paid) if paid else MISSING
        yield {
            "strategy": name,
            "test": test,
            "calendar": standings.names[best],
            **lead.columns("lead"),
            "is_ahead": lead.low > 0,
            "counts_a_year": counts,
            **worth.columns("count_worth"),
        }
