"""All poison calendars, for studies that try every one."""

from collections.abc import Sequence
from itertools import combinations, product

from abm.model.scenario.policy import Strategy, calendar_name
from abm.model.scenario.root import MAX_REPLICATES, Scenario

FRESH = MAX_REPLICATES  # the first replicate of a run that must be independent of the main one


def calendars(scenario: Scenario, most_applications: int = 12) -> list[str]:
    """Every calendar. Those that start the cropping year alike stand together."""
    opening = scenario.timeline.calendar_month(scenario.timeline.control_start)
    return [
        calendar_name((opening + offset) % 12 for offset in range(12) if choices[offset])
        for choices in product((0, 1), repeat=12)
        if sum(choices) <= most_applications
    ]


def calendars_up_to(most_months: int) -> list[str]:
    """Every calendar of at most so many months, the shortest first."""
    sizes = range(most_months + 1)
    return [calendar_name(months) for size in sizes for months in combinations(range(12), size)]


def as_strategies(policies: Sequence[str]) -> list[Strategy]:
    """For policies that are already in tidy spelling."""
    return [Strategy.model_construct(poison=text, name=text, fields=None) for text in policies]
