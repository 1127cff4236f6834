"""Orders the strategies for the compiled loop, so that they share all that they can."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.engines.limits import MAX_COUNTED_FEMALES
from abm.engines.state import COHORTS, INDIVIDUALS, MATRIX, Plan
from abm.model.compiled import Integers
from abm.model.months import Timeline
from abm.model.scenario.root import Scenario
from abm.model.world import Policies

_CODES = {"matrix": MATRIX, "cohort": COHORTS, "individual": INDIVIDUALS}
_WORTH_BRANCHING = 32  # strategies


def plan_strategies(
    scenario: Scenario, policies: Policies, timeline: Timeline, branch: bool
) -> Plan:
    """Order the strategies so that, with `branch`, they share their first months as a tree."""
    count = len(policies.policy_of)
    order, shared = np.arange(count), np.zeros(count, dtype=np.int64)
    if branch and count >= _WORTH_BRANCHING and timeline.end >= timeline.control_start + 12:
        actions = _first_year_actions(policies, timeline)
        order = np.lexsort(actions.T[::-1])
        differs = actions[order[1:]] != actions[order[:-1]]
        differs[:, -1] = True
        shared[1:] = differs.argmax(axis=1)
    saves, needed = np.zeros(count, dtype=np.int64), 0
    for position, months in reversed(list(enumerate(shared.tolist()))):
        # A state that this position starts from, or passed before, is saved already.
        earlier = needed & ((2 << months) - 1) if position else 0
        saves[position] = needed & ~earlier
        needed = earlier | 1 << months
    engine = _CODES[scenario.run.engine]
    limit = scenario.rats.max_females if engine == INDIVIDUALS else MAX_COUNTED_FEMALES
    burn_in_engine = engine if scenario.rats.burn_in == "individual" else MATRIX
    return Plan(engine, burn_in_engine, float(limit), order.astype(np.int64), shared, saves)


def _first_year_actions(policies: Policies, timeline: Timeline) -> Integers:
    """By strategy and month of control: equal numbers mean equal rules on every field."""
    columns, policy_of = [], policies.of_every_control
    for offset in range(12):
        month = timeline.calendar_month(timeline.control_start + offset)
        listed = policies.policy_months >> month & 1
        conditional = policies.conditional_months >> month & 1
        rules = np.column_stack([listed, conditional, policies.conditions[:, month]])
        columns.append(_numbered(_numbered(rules)[policy_of]))
    return np.column_stack(columns)


def _numbered(rows: NDArray[Any]) -> Integers:
    """Equal rows get equal numbers."""
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows])
