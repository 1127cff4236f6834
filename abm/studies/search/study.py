"""Which of all poison calendars is best, and which differences are real?"""

import math
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from abm.batch.runner import Batch
from abm.engines.simulation import Simulation
from abm.files.result import Result
from abm.model.accounts import discount_factors
from abm.model.compiled import Integers
from abm.model.scenario.policy import Conditions, Strategy, calendar_name, parse_policy
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Amount, Chance, Section, Whole, setting
from abm.model.world import is_closed
from abm.stats.intervals import Estimate, mean_interval, share_interval, wilson
from abm.studies.common.burn_in import burn_in_sentence
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.objectives import Objective, ObjectiveText
from abm.studies.common.replicates import PresentValues, check_rows, replicate_count
from abm.studies.search.contest import FRESH, Standings, as_strategies, calendars, contest, heats
from abm.studies.search.findings import findings

LEADERS, MOST_FINALISTS = 20, 200
# Rounds of heats, as (replicates, places).
THRESHOLD_HEATS = ((16, 2000), (64, 256))
IMMIGRATION_HEATS = ((4, 1000), (16, 120), (100, LEADERS))


class Options(Section):
    objective: ObjectiveText = setting("mean", "`mean`, `median`, or a quantile such as `10%`.")
    max_applications: Annotated[Whole, Field(ge=0, le=12)] = setting(12, "Most months a year.")
    thresholds: bool = setting(
        False, "Also try each calendar with each of `densities` as a condition."
    )
    densities: Annotated[tuple[Amount, ...], Field(min_length=1, max_length=20)] = setting(
        (5, 10, 25, 50, 100, 150), "Rats per ha above which to poison, for `thresholds`."
    )
    immigration: Amount = setting(
        2.0, "Females per ha and month for a second look at a closed field; 0 for none [assumed]."
    )
    margin: Chance = setting(0.02, "How much less than the best the advice may earn.")


def search_study(scenario: Scenario, options: Options, batch: Batch) -> Result:
    objective, count = Objective(options.objective), replicate_count(scenario)
    plain = as_strategies(calendars(scenario, options.max_applications))
    _, most_conditional = THRESHOLD_HEATS[-1]
    check_rows(count * (len(plain) + (most_conditional if options.thresholds else 0)))
    conditional = _with_thresholds(plain, options.densities) if options.thresholds else []
    rounds = _capped_rounds(THRESHOLD_HEATS, count)
    entrants = plain + heats("threshold heats", scenario, conditional, rounds, objective, batch)
    standings = contest("calendars", scenario, entrants, range(count), batch)
    ranking = standings.ranking(objective)
    chosen = [entrants[index] for index in _finalists(standings, ranking, objective, options)]
    tables = {"search": _ranked(standings, ranking, objective)}
    del standings
    fresh = range(FRESH, FRESH + count)
    final = contest(
        "finalists",
        scenario,
        _without_repeats(chosen, _own_strategies(scenario, chosen)),
        fresh,
        batch,
    )
    tables["finalists"] = _final_table(final, len(chosen), objective)
    tables["advice"] = _advice(scenario, final, len(chosen), objective, options.margin)
    assumptions = []
    if options.immigration and is_closed(scenario):
        opened = scenario.with_changes({"rats.immigration": options.immigration})
        opening = THRESHOLD_HEATS if conditional else IMMIGRATION_HEATS[:-1]
        rounds = _capped_rounds([*opening, IMMIGRATION_HEATS[-1]], count)
        leaders = heats("immigration heats", opened, plain + conditional, rounds, objective, batch)
        named = [chosen[0].name, tables["advice"]["strategy"].iloc[0], "none"]
        leaders = _without_repeats(leaders, as_strategies(named))
        again = contest("with immigration", opened, leaders, fresh, batch)
        tables["immigration"] = _final_table(again, len(leaders), objective)
        assumptions.append(
            f"The second look has {options.immigration:g} immigrant females per ha and month "
            "[assumed]."
        )
    sentences = findings(
        scenario, tables, objective, options.margin, options.immigration, len(conditional)
    )
    # The advice comes last.
    sentences[-1:-1] = [*too_few(count, FOR_GAPS), _burn_in(scenario, batch)]
    return Result("search", scenario, tables, sentences, assumptions)


def _burn_in(scenario: Scenario, batch: Batch) -> str:
    simulation = Simulation(scenario, as_strategies(["none"]))
    replicates = range(replicate_count(scenario))
    arrays = batch.gather("burn-in", PresentValues(simulation), replicates, simulation)
    return burn_in_sentence(scenario, arrays)


def _capped_rounds(rounds: Sequence[tuple[int, int]], count: int) -> list[tuple[int, int]]:
    return [(min(replicates, count), places) for replicates, places in rounds]


def _with_thresholds(plain: Sequence[Strategy], densities: Sequence[float]) -> list[Strategy]:
    return as_strategies(
        [
            f"{strategy.poison} if density > {density:.15g}"
            for density in dict.fromkeys(densities)
            for strategy in plain
            if strategy.poison != "none"
        ]
    )


def _without_repeats(first: Iterable[Strategy], second: Iterable[Strategy]) -> list[Strategy]:
    return list({strategy.name: strategy for strategy in [*first, *second]}.values())


def _own_strategies(scenario: Scenario, finalists: Sequence[Strategy]) -> Iterable[Strategy]:
    """The scenario's strategies, to set beside the finalists. A calendar takes its usual name."""
    taken = {strategy.name for strategy in finalists}
    for strategy in scenario.strategies:
        months = parse_policy(strategy.poison).months
        if not strategy.fields and set(months) <= {None, Conditions()}:
            yield from as_strategies([calendar_name(each for each in range(12) if months[each])])
        elif strategy.name in taken and (strategy.fields or strategy.name != strategy.poison):
            yield strategy.model_copy(update={"name": f"{strategy.name} (yours)"})
        else:
            yield strategy


def _finalists(
    standings: Standings, ranking: Integers, objective: Objective, options: Options
) -> list[int]:
    """The leaders, all that may be the best, all that may be the advice, and no poison."""
    top = ranking[:MOST_FINALISTS]
    gaps = objective.behind(standings.pv[:, top], 0)
    chosen = [index for place, index in enumerate(top) if place < LEADERS or gaps[place].low <= 0]
    scores = objective.scores(standings.pv)
    worth_a_look = scores[ranking[0]] - 2 * options.margin * abs(scores[ranking[0]])
    chosen += [index for index in standings.frontier(ranking) if scores[index] >= worth_a_look]
    names = [strategy.name for strategy in standings.strategies]
    return list(dict.fromkeys([*map(int, chosen), names.index("none")]))


def _ranked(standings: Standings, ranking: Integers, objective: Objective) -> pd.DataFrame:
    pv, count = standings.pv, len(standings.pv)
    # A few columns at a time, to spare a copy of the whole.
    parts = np.array_split(pv, max(pv.size // 1_000_000, 1), axis=1)
    low, median, high = np.hstack(
        [np.quantile(part, [0.025, 0.5, 0.975], axis=0) for part in parts]
    )
    spread = np.hstack([part.std(axis=0) for part in parts])
    extinct_low, extinct_high = wilson(standings.extinct, count)
    table = pd.DataFrame(
        {
            "strategy": [strategy.name for strategy in standings.strategies],
            "pv_mean": pv.mean(axis=0),
            "pv_se": spread / math.sqrt(count - 1) if count > 1 else math.inf,
            "pv_median": median,
            "pv_low": low,
            "pv_high": high,
            "bait_kg": standings.bait_kg,
            "bait_se": standings.bait_se,
            "score": objective.scores(pv),
            "extinct_share": standings.extinct / count,
            "extinct_low": extinct_low,
            "extinct_high": extinct_high,
        }
    )
    return table.iloc[ranking].reset_index(drop=True)


def _final_table(final: Standings, finalists: int, objective: Objective) -> pd.DataFrame:
    """Strategies past the first `finalists` are there for comparison, and cannot win."""
    ranking = final.ranking(objective)
    gaps = objective.behind(final.pv, int(ranking[ranking < finalists][0]))
    table = _ranked(final, ranking, objective).drop(columns="score")
    more = [
        {
            **objective.estimate(final.pv[:, index]).columns("score"),
            **gaps[index].columns("behind_best"),
            "is_finalist": index < finalists,
            "is_tied": gaps[index].low <= 0 <= gaps[index].high,
        }
        for index in ranking
    ]
    return table.join(pd.DataFrame(more))


def _advice(
    scenario: Scenario, final: Standings, finalists: int, objective: Objective, margin: float
) -> pd.DataFrame:
    """The finalist with the least bait within the margin of the best."""
    pv = final.pv[:, :finalists]
    scores = objective.scores(pv)
    near = np.flatnonzero(scores >= scores.max() - margin * abs(scores.max()))
    advised = near[np.lexsort((-scores[near], final.bait_kg[near]))[0]]
    names = [strategy.name for strategy in final.strategies]
    gain = pv[:, advised] - pv[:, names.index("none")]
    outlay = scenario.economics.poison_price * final.bait_kg[advised]
    reach = 1.96 * final.bait_se[advised]
    reach *= scenario.economics.poison_price if math.isfinite(reach) else 1
    row: dict[str, Any] = {
        "strategy": names[advised],
        "bait_kg": final.bait_kg[advised],
        **mean_interval(gain / discount_factors(scenario).sum()).columns("yearly_gain"),
        **Estimate(outlay, outlay - reach, outlay + reach).columns("yearly_outlay"),
        **share_interval(gain < 0).columns("worse_than_none"),
    }
    return pd.DataFrame([row])
