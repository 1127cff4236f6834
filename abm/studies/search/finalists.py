"""Which strategies run again on fresh replicates."""

from collections.abc import Iterable, Sequence

from abm.model.compiled import Integers
from abm.model.scenario.policy import Strategy, calendar_name, parse_policy
from abm.model.scenario.root import Scenario
from abm.studies.common.calendars import as_strategies
from abm.studies.common.objectives import Objective
from abm.studies.search.contest import Standings, has_conditions

LEADERS, MOST_FINALISTS = 20, 200


def contenders(
    standings: Standings, ranking: Integers, objective: Objective, leaders: int = LEADERS
) -> list[int]:
    """The leaders of the ranking, and all that may be its best."""
    top = ranking[:MOST_FINALISTS]
    gaps = objective.behind(standings.pv[:, top], 0)
    return [int(each) for place, each in enumerate(top) if place < leaders or gaps[place].low <= 0]


def frugal(
    standings: Standings, ranking: Integers, objective: Objective, margin: float
) -> list[int]:
    """All that may use the least bait within the margin of the ranking's best."""
    scores = objective.scores(standings.pv)
    worth_a_look = scores[ranking[0]] - 2 * margin * abs(scores[ranking[0]])
    return [int(index) for index in standings.frontier(ranking) if scores[index] >= worth_a_look]


def without_repeats(first: Iterable[Strategy], second: Iterable[Strategy]) -> list[Strategy]:
    return list({strategy.name: strategy for strategy in [*first, *second]}.values())


def without_conditions(strategy: Strategy) -> Strategy:
    """The calendar of the months in which it may poison, under its usual name."""
    months = parse_policy(strategy.poison).months
    return as_strategies([calendar_name(month for month in range(12) if months[month])])[0]


def own_strategies(scenario: Scenario, finalists: Sequence[Strategy]) -> Iterable[Strategy]:
    """The scenario's strategies, to set beside the finalists. A calendar takes its usual name."""
    taken = {strategy.name for strategy in finalists}
    for strategy in scenario.strategies:
        controls = parse_policy(strategy.poison).controls
        if not (strategy.fields or controls or has_conditions(strategy.poison)):
            yield without_conditions(strategy)
        elif strategy.name in taken and (strategy.fields or strategy.name != strategy.poison):
            yield strategy.model_copy(update={"name": f"{strategy.name} (yours)"})
        else:
            yield strategy
