"""Thousands of strategies on the same replicates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abm.batch.runner import Batch
from abm.engines.simulation import Outcome, Simulation
from abm.model.accounts import discount_factors, ordered_sum, per_farmed_ha, present_value
from abm.model.chance.draws import Draws
from abm.model.compiled import Floats, Integers
from abm.model.scenario.policy import Conditions, Strategy, parse_policy
from abm.model.scenario.root import MAX_REPLICATES, Scenario
from abm.stats.intervals import Estimate, error_of_means, student_t
from abm.studies.common.blocks import Blocks
from abm.studies.common.objectives import Objective
from abm.studies.common.replicates import check_rows

# First replicate numbers of runs that must be independent of the main and fresh ones.
HEATS, CLIMB, PRUNE, BREAK_EVEN = (part * MAX_REPLICATES for part in range(2, 6))
Rounds = Sequence[tuple[int, int]]  # of heats, as (replicates, strategies kept)
_FIELD_YEARS_A_BLOCK = 400_000  # about 30 MB of records and accounts
_CHUNK_SECONDS = 1.0  # at most: the estimate ignores that extinct populations cost nothing


def has_conditions(policy: str) -> bool:
    """Whether it looks at the rats or the rain before it poisons."""
    return not set(parse_policy(policy).months) <= {None, Conditions()}


def charged_share(scenario: Scenario) -> float:
    """The hectares that follow the strategy, for each hectare of maize that pays."""
    follows = np.array([[field.poison is None for field in scenario.landscape]])
    return float(per_farmed_ha(scenario, follows.astype(np.float64))[0])


def yearly_to_present(scenario: Scenario) -> float:
    """The present value of a shilling a year, on each hectare that follows the strategy."""
    return charged_share(scenario) * float(discount_factors(scenario).sum())


@dataclass(frozen=True)
class Standings:
    strategies: Sequence[Strategy]
    pv: Floats  # replicate, strategy
    bait_kg: Floats  # strategy; the mean per ha and year
    bait_se: Floats
    extinct: Integers  # strategy; replicates that end with no rat

    @property
    def names(self) -> list[str]:
        return [strategy.name for strategy in self.strategies]

    def beside(self, other: "Standings") -> "Standings":
        """With more strategies that ran on the same replicates."""
        arrays = ("pv", "bait_kg", "bait_se", "extinct")
        joined = (np.hstack([getattr(self, name), getattr(other, name)]) for name in arrays)
        return Standings([*self.strategies, *other.strategies], *joined)

    def bait_interval(self, index: int) -> Estimate:
        """Student's 95 % interval."""
        reach = student_t(len(self.pv)) * float(self.bait_se[index])
        return Estimate.around(float(self.bait_kg[index]), reach)

    def ranking(self, objective: Objective) -> Integers:
        """Best first. Of equals, the one with less bait."""
        return np.lexsort((self.bait_kg, -objective.scores(self.pv)))

    def frontier(self, ranking: Integers) -> Integers:
        """The strategies that use less bait than every better one."""
        least_above = np.minimum.accumulate(np.append(np.inf, self.bait_kg[ranking]))[:-1]
        frugal: Integers = ranking[self.bait_kg[ranking] < least_above]
        return frugal


def _pv_and_sums(scenario: Scenario, draws: Draws, outcome: Outcome) -> tuple[Floats, Floats]:
    """The sums are of the yearly bait, of its square, and of the populations that end extinct."""
    applications = ordered_sum(np.moveaxis(outcome.census.applications, 2, -1).astype(np.uint16))
    yearly = per_farmed_ha(scenario, applications) / scenario.time.years
    bait_kg = yearly * scenario.poison.bait_kg
    sums = np.stack([bait_kg, bait_kg**2, outcome.final_females == 0]).sum(axis=1)
    return present_value(scenario, draws, outcome.census), sums


def contest(
    label: str, scenario: Scenario, strategies: Sequence[Strategy], replicates: range, batch: Batch
) -> Standings:
    count = len(replicates)
    check_rows(count * len(strategies))
    each = len(scenario.landscape) * scenario.time.years
    step = max(_FIELD_YEARS_A_BLOCK // each, 1)
    simulations = [
        Simulation(scenario, strategies[start : start + step])
        for start in range(0, len(strategies), step)
    ]
    blocks, names = Blocks(simulations, _pv_and_sums), [strategy.name for strategy in strategies]
    seconds = blocks.replicate_seconds
    size = min(_CHUNK_SECONDS / seconds, _FIELD_YEARS_A_BLOCK / (each * len(strategies)), count / 4)
    pv, (bait_total, bait_squares, extinct) = blocks.gather(label, names, replicates, size, batch)
    bait_kg = bait_total / count
    spread = np.maximum(bait_squares / count - bait_kg**2, 0).round(9)
    bait_se = error_of_means(spread, count)
    return Standings(strategies, pv, bait_kg.round(9), bait_se, extinct.astype(np.int64))


def heats(
    label: str,
    scenario: Scenario,
    strategies: Sequence[Strategy],
    rounds: Rounds,
    objective: Objective,
    batch: Batch,
) -> list[Strategy]:
    """Drop poor strategies after short runs.

    Those that beat all with less bait are kept too: the advice may be cheaper than the best.
    """
    left, first = list(strategies), HEATS
    for count, places in rounds:
        if len(left) > places:
            standings = contest(label, scenario, left, range(first, first + count), batch)
            ranking = standings.ranking(objective)
            through = np.union1d(ranking[:places], standings.frontier(ranking))
            left = [left[index] for index in through]
        first += count
    return left


def capped(rounds: Rounds, most_replicates: int) -> Rounds:
    return [(min(replicates, most_replicates), places) for replicates, places in rounds]
