"""Which of all poison calendars is best, and which differences are real?"""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.engines.simulation import Simulation
from abm.files.result import Result
from abm.model.scenario.policy import Strategy
from abm.model.scenario.root import Scenario
from abm.model.world import is_closed
from abm.studies.common.burn_in import burn_in_sentence
from abm.studies.common.calendars import FRESH, as_strategies, calendars
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.objectives import Objective
from abm.studies.common.replicates import check_rows, gather_present_values, replicate_count
from abm.studies.search import control_findings, rule_tests
from abm.studies.search.contest import Standings, capped, contest, has_conditions, heats
from abm.studies.search.control import ControlSearch
from abm.studies.search.finalists import (
    LEADERS,
    contenders,
    frugal,
    own_strategies,
    without_repeats,
)
from abm.studies.search.findings import findings
from abm.studies.search.options import Options
from abm.studies.search.rules import RuleSearch
from abm.studies.search.tables import advice_table, final_table, ranked_table

# Rounds of heats, as (replicates, places).
THRESHOLD_HEATS = ((16, 2000), (64, 256))
CALENDAR_HEATS = ((16, 500), (64, 100))  # only beside a search for rules
IMMIGRATION_HEATS = ((4, 1000), (16, 120), (100, LEADERS))


def search_study(scenario: Scenario, options: Options, batch: Batch) -> Result:
    if options.control:
        search = ControlSearch(scenario, options, batch)
        tables, assumptions = search.tables(), search.assumptions()
        sentences = control_findings.findings(scenario, options, tables)
    else:
        tables = _poison_tables(scenario, options, batch)
        assumptions = _assumptions(scenario, options, tables)
        sentences = findings(scenario, options, tables)
    # The conclusion comes last.
    sentences[-1:-1] = [*too_few(replicate_count(scenario), FOR_GAPS), _burn_in(scenario, batch)]
    return Result("search", scenario, tables, sentences, assumptions)


def _poison_tables(scenario: Scenario, options: Options, batch: Batch) -> dict[str, pd.DataFrame]:
    objective, count = Objective(options.objective), replicate_count(scenario)
    plain = as_strategies(calendars(scenario, options.max_applications))
    conditional = _with_thresholds(plain, options.densities) if options.has_conditions else []
    standings = _first_round(scenario, options, plain, conditional, batch)
    chosen = _finalists(standings, objective, options.margin)
    tables = {"search": ranked_table(standings, standings.ranking(objective), objective)}
    del standings
    fresh = range(FRESH, FRESH + count)
    entrants = without_repeats(chosen, own_strategies(scenario, chosen))
    final = contest("finalists", scenario, entrants, fresh, batch)
    tables["finalists"] = final_table(final, len(chosen), objective)
    opened, leaders = None, []
    if options.immigration and is_closed(scenario):
        opened = scenario.with_changes({"rats.immigration": options.immigration})
        opening = THRESHOLD_HEATS if conditional else IMMIGRATION_HEATS[:-1]
        rounds = capped([*opening, IMMIGRATION_HEATS[-1]], count)
        leaders = heats("immigration heats", opened, plain + conditional, rounds, objective, batch)
    eligible = {each.name for each in chosen if not has_conditions(each.poison)}
    if any(has_conditions(each.poison) for each in chosen):
        tests = rule_tests.table(scenario, opened, final, len(chosen), leaders, objective, batch)
        tables["rule_tests"] = tests
        eligible |= rule_tests.survivors(tests)
    advised = _advised(final, eligible, objective, options.margin)
    tables["advice"] = advice_table(scenario, final, advised)
    if opened:
        named = as_strategies([chosen[0].name, final.names[advised], "none"])
        leaders = without_repeats(leaders, named)
        again = contest("with immigration", opened, leaders, fresh, batch)
        tables["immigration"] = final_table(again, len(leaders), objective)
    return tables


def _first_round(
    scenario: Scenario,
    options: Options,
    plain: Sequence[Strategy],
    conditional: Sequence[Strategy],
    batch: Batch,
) -> Standings:
    """The calendars, the best of the conditional ones, and any rules, on the same replicates."""
    objective, count = Objective(options.objective), replicate_count(scenario)
    _, most_conditional = THRESHOLD_HEATS[-1]
    check_rows(count * (len(plain) + (most_conditional if conditional else 0)))
    if options.rules:
        rounds = capped(CALENDAR_HEATS, count)
        kept = heats("calendar heats", scenario, plain, rounds, objective, batch)
        plain = without_repeats(as_strategies(["none"]), kept)
    rounds = capped(THRESHOLD_HEATS, count)
    entrants = [*plain, *heats("threshold heats", scenario, conditional, rounds, objective, batch)]
    standings = contest("calendars", scenario, entrants, range(count), batch)
    if not options.rules:
        return standings
    ranking = standings.ranking(objective)
    starts = entrants[ranking[0]], entrants[ranking[ranking < len(plain)][0]]
    search = RuleSearch(
        scenario, objective, batch, count, options.max_applications, options.rule_densities
    )
    rules = without_repeats(entrants, search.from_each(starts))[len(entrants) :]
    if not rules:
        return standings
    return standings.beside(contest("rules found", scenario, rules, range(count), batch))


def _with_thresholds(plain: Sequence[Strategy], densities: Sequence[float]) -> list[Strategy]:
    return as_strategies(
        [
            f"{strategy.poison} if density > {density:.15g}"
            for density in dict.fromkeys(densities)
            for strategy in plain
            if strategy.poison != "none"
        ]
    )


def _finalists(standings: Standings, objective: Objective, margin: float) -> list[Strategy]:
    """The leaders, all that may be the best, all that may be the advice, and no poison."""
    ranking = standings.ranking(objective)
    chosen = contenders(standings, ranking, objective)
    chosen += frugal(standings, ranking, objective, margin)
    is_conditional = np.array([has_conditions(name) for name in standings.names])[ranking]
    if is_conditional.any():  # they may all fail their tests, so calendars have their own places
        plain = ranking[~is_conditional]
        chosen += contenders(standings, plain, objective, rule_tests.CALENDARS)
        chosen += frugal(standings, plain, objective, margin)
        chosen.append(int(ranking[is_conditional][0]))
    chosen.append(standings.names.index("none"))
    return [standings.strategies[index] for index in dict.fromkeys(chosen)]


def _advised(
    final: Standings, eligible: Collection[str], objective: Objective, margin: float
) -> int:
    """Within the margin of the best: a calendar if there is one, and then the least bait."""
    places = np.flatnonzero([name in eligible for name in final.names])
    scores = objective.scores(final.pv[:, places])
    is_near = scores >= scores.max() - margin * abs(scores.max())
    is_conditional = np.array([has_conditions(final.names[place]) for place in places])
    return int(places[np.lexsort((-scores, final.bait_kg[places], is_conditional, ~is_near))[0]])


def _assumptions(scenario: Scenario, options: Options, tables: Collection[str]) -> list[str]:
    notes = []
    if "immigration" in tables:
        notes.append(
            f"The second look has {options.immigration:g} immigrant females per ha and month "
            "[assumed]."
        )
    if "rule_tests" in tables and not scenario.poison.trap_count:
        notes.append(rule_tests.NOISY_COUNT)
    return notes


def _burn_in(scenario: Scenario, batch: Batch) -> str:
    simulation = Simulation(scenario, as_strategies(["none"]))
    return burn_in_sentence(scenario, gather_present_values("burn-in", simulation, batch))
