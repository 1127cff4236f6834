"""A coordinate search for rules: in each month, one condition on density and one on rain."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

import numpy as np

from abm.batch.runner import Batch
from abm.model.chance.draws import draw
from abm.model.compiled import Floats
from abm.model.scenario.policy import Conditions, Schedule, Strategy, calendar_name, parse_policy
from abm.model.scenario.root import Scenario
from abm.model.world import limits_of
from abm.studies.common.calendars import as_strategies
from abm.studies.common.objectives import Objective
from abm.studies.search.contest import CLIMB, PRUNE, contest

Rule: TypeAlias = Schedule
Bounds: TypeAlias = tuple[float, float]  # above, below

ANY: Bounds = (-math.inf, math.inf)
# Rounds in which a month's alternatives race, as (replicates, places).
RACE = ((48, 16), (200, 4), (1000, 1))
MOST_PASSES = 4
# As shares of the score: what a change must gain, and what all the pruning together may lose.
LEAST_GAIN, PRUNING_LOSS = 0.0003, 0.0005
_RAIN_QUANTILES, _RAIN_REPLICATES = (0.2, 0.4, 0.6, 0.8), 200


def spell(rule: Rule) -> str:
    """The rule as a policy. Months with equal conditions share a clause."""
    clauses = []
    for conditions in sorted({each for each in rule if each}):
        months = calendar_name(month for month in range(12) if rule[month] == conditions)
        clauses.append(conditions.clause(months))
    return "; ".join(clauses) or "none"


def _either_side(limits: Iterable[float]) -> list[Bounds]:
    ordered = sorted(set(limits))
    above = [(limit, math.inf) for limit in ordered]
    return [ANY, *above, *((-math.inf, limit) for limit in ordered if limit > 0)]


def rain_limits(scenario: Scenario) -> list[list[float]]:
    """By month: the quintiles of its recent rain, and the limits between its rain classes."""
    timeline = scenario.timeline
    recent = draw(scenario, range(CLIMB, CLIMB + _RAIN_REPLICATES)).rain.recent
    between_classes = [float(f"{each:.6g}") for each in limits_of(scenario.regimes.rain_classes)]
    limits: list[list[float]] = [[] for _ in range(12)]
    for first in range(timeline.control_start, timeline.control_start + 12):
        rain_mm = recent[:, first : timeline.end : 12]
        quintiles = [float(f"{each:.2g}") for each in np.quantile(rain_mm, _RAIN_QUANTILES)]
        limits[timeline.calendar_month(first)] = [
            limit for limit in quintiles + between_classes if rain_mm.min() < limit < rain_mm.max()
        ]
    return limits


def _with(rule: Rule, month: int, conditions: Conditions | None) -> Rule:
    return (*rule[:month], conditions, *rule[month + 1 :])


def _simpler(rule: Rule) -> Iterator[Rule]:
    """The rule less one month, one condition, or one clause."""
    above, below = ANY
    for month, conditions in enumerate(rule):
        if conditions:
            yield _with(rule, month, None)
            yield _with(rule, month, conditions._replace(density_above=above, density_below=below))
            yield _with(rule, month, conditions._replace(rain_above=above, rain_below=below))
    clauses = sorted({each for each in rule if each})
    for dropped, kept in product(clauses, clauses):
        if sum(map(math.isfinite, kept)) <= sum(map(math.isfinite, dropped)):
            yield tuple(kept if each == dropped else each for each in rule)


@dataclass(frozen=True)
class RuleSearch:
    scenario: Scenario
    objective: Objective
    batch: Batch
    replicates: int  # at most, in any one comparison
    most_months: int
    densities: Sequence[float]

    def from_each(self, starts: Iterable[Strategy]) -> list[Strategy]:
        """The rule that is reached from each start. Of starts in the same months, the first."""
        rain = [_either_side(limits) for limits in rain_limits(self.scenario)]
        by_months: dict[tuple[bool, ...], Rule] = {}
        for start in starts:
            rule = parse_policy(start.poison).months
            by_months.setdefault(tuple(map(bool, rule)), rule)
        peaks = dict.fromkeys(self._climb(rule, rain) for rule in by_months.values())
        return as_strategies([spell(self._prune(peak)) for peak in peaks])

    def _climb(self, rule: Rule, rain: Sequence[Sequence[Bounds]]) -> Rule:
        """Go backwards through the year from planting, until no month changes."""
        timeline, unchanged = self.scenario.timeline, 0
        planting = timeline.control_start + self.scenario.crop.planting_offset
        for step in range(12 * MOST_PASSES):
            month = (timeline.calendar_month(planting) - 1 - step) % 12
            first = CLIMB + step // 12 * RACE[-1][0]  # each pass meets new rain
            better = self._race(rule, self._alternatives(rule, month, rain[month]), first)
            rule, unchanged = better, unchanged + 1 if better == rule else 0
            if unchanged == 12:
                break
        return rule

    def _alternatives(self, rule: Rule, month: int, rain: Sequence[Bounds]) -> Iterator[Rule]:
        now = rule[month] or Conditions()
        yield _with(rule, month, None)
        yield _with(rule, month, Conditions())
        if rule[month] or sum(map(bool, rule)) < self.most_months:
            for above, below in _either_side(self.densities):
                yield _with(rule, month, now._replace(density_above=above, density_below=below))
            for above, below in rain:
                yield _with(rule, month, now._replace(rain_above=above, rain_below=below))
        if not rule[month]:
            for other in range(12):  # another month's poison moves here
                yield _with(_with(rule, other, None), month, rule[other])

    def _race(self, rule: Rule, alternatives: Iterable[Rule], first: int) -> Rule:
        left = [
            each
            for each in dict.fromkeys(alternatives)
            if each != rule and sum(map(bool, each)) <= self.most_months
        ]
        for count, places in RACE:
            own, *scores = self._scores("rules", [rule, *left], first, count)
            ranking = np.argsort(np.negative(scores), kind="stable")
            # One that changes nothing, such as a limit that is never passed, takes no place.
            ranking = np.array([index for index in ranking if scores[index] != own], dtype=int)
            if not len(ranking):
                return rule
            left, gain = [left[index] for index in ranking[:places]], scores[ranking[0]] - own
        return left[0] if gain > LEAST_GAIN * abs(own) else rule

    def _prune(self, rule: Rule) -> Rule:
        """Drop what earns least, one thing at a time, on replicates that the climb has not met."""
        (score,) = self._scores("pruning", [rule], PRUNE, RACE[-1][0])
        floor = score - PRUNING_LOSS * abs(score)
        while left := [each for each in dict.fromkeys(_simpler(rule)) if each != rule]:
            for count, places in RACE[1:]:
                scores = self._scores("pruning", left, PRUNE, count)
                left = [left[index] for index in np.argsort(-scores, kind="stable")[:places]]
            if scores.max() < floor:
                break
            rule = left[0]
        return rule

    def _scores(self, label: str, rules: Sequence[Rule], first: int, count: int) -> Floats:
        replicates = range(first, first + min(count, self.replicates))
        strategies = as_strategies([spell(rule) for rule in rules])
        standings = contest(label, self.scenario, strategies, replicates, self.batch)
        return self.objective.scores(standings.pv)
