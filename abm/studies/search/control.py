"""Which calendar of another control is best, and what would make it match poison?"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.model.assumptions import assumptions, control_note
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.model.scenario.controls import spelt_as_defined
from abm.model.scenario.policy import Strategy, parse_policy
from abm.model.scenario.root import Scenario
from abm.stats.intervals import Estimate
from abm.studies.common.calendars import FRESH, as_strategies, calendars
from abm.studies.common.objectives import Objective
from abm.studies.common.replicates import check_rows, replicate_count
from abm.studies.search import break_even
from abm.studies.search.contest import (
    BREAK_EVEN,
    CLIMB,
    Standings,
    capped,
    charged_share,
    contest,
    heats,
    yearly_to_present,
)
from abm.studies.search.finalists import LEADERS, contenders, own_strategies, without_repeats
from abm.studies.search.options import Options
from abm.studies.search.tables import advice_table, final_table, ranked_table

# Rounds of heats, as (replicates, places).
POISON_HEATS = ((16, 500), (100, LEADERS))
EFFECT_HEATS = ((6, 400), (32, LEADERS))
PICKING_REPLICATES = 200  # to pick among the leaders at one effect
STEP, FINE_STEP = 10, 2  # of the effect, in per cent


def screening_replicates(count: int) -> int:
    """Rats that never die out are dear to run, so the whole ranking has a tenth of the runs."""
    return max(count // 10, min(count, 100))


def check_control(scenario: Scenario, options: Options) -> None:
    if not options.control:
        return
    if options.control.lower() == "poison":
        raise InputError("control: poison is what a search ranks by default. Leave this out.")
    name = spelt_as_defined(options.control, scenario.controls)
    if break_even.effect_of(scenario.controls[name]) == 0:
        raise InputError(f"controls.{name} does nothing. Give it a kill, or births below 1.")
    for other, _ in parse_policy(options.on_top_of).controls:
        if spelt_as_defined(other, scenario.controls) == name:
            raise InputError(
                f"'{options.on_top_of}' already applies {name}, whose months are to be searched."
            )
    if charged_share(scenario) == 0:
        raise InputError(f"Every field has a policy of its own, so none would get {name}.")


class ControlSearch:
    def __init__(self, scenario: Scenario, options: Options, batch: Batch) -> None:
        assert options.control
        self.scenario, self.batch, self.objective = scenario, batch, Objective(options.objective)
        self.name = spelt_as_defined(options.control, scenario.controls)
        self.control, self.count = scenario.controls[self.name], replicate_count(scenario)
        self.base = options.on_top_of
        self.poison = calendars(scenario, options.max_applications)
        first = "" if self.base == "none" else f"{self.base}; "
        self.applications = {
            parse_policy(f"{first}{self.name}: {months}").text: months.count(",") + 1
            for months in self.poison
            if months != "none"
        }
        self.entrants = as_strategies(list(self.applications))

    def assumptions(self) -> list[str]:
        """Those of the controls that the scenario's own strategies do not name."""
        others = [name for name, _ in parse_policy(self.base).controls]
        names = (spelt_as_defined(name, self.scenario.controls) for name in [self.name, *others])
        listed = assumptions(self.scenario)
        notes = (control_note(self.scenario, name) for name in names)
        return [note for note in notes if note not in listed]

    def tables(self) -> dict[str, pd.DataFrame]:
        screening = screening_replicates(self.count)
        check_rows(screening * len(self.poison))
        rival = self._rival()
        entrants = [*self.entrants, *as_strategies([self.base])]
        standings = contest("calendars", self.scenario, entrants, range(screening), self.batch)
        rival_pv = contest("rival", self.scenario, [rival], range(screening), self.batch).pv[:, 0]
        chosen = self._finalists(standings, rival_pv)
        others = [rival, *as_strategies([self.base, "none"])]
        if [strategy.poison for strategy in self.scenario.strategies] != [self.base]:
            others += own_strategies(self.scenario, chosen + others)
        fresh = range(FRESH, FRESH + self.count)
        final = contest(
            "finalists", self.scenario, without_repeats(chosen, others), fresh, self.batch
        )
        tables = {
            "search": ranked_table(standings, standings.ranking(self.objective), self.objective),
            "finalists": final_table(final, len(chosen), self.objective),
        }
        tables["search"]["applications"] = [
            self.applications.get(name, 0) for name in tables["search"]["strategy"]
        ]
        return tables | self._verdict(final, len(chosen), rival)

    def _rival(self) -> Strategy:
        """The best poison calendar, or the given strategy alone if that earns more."""
        rounds, entrants = capped(POISON_HEATS, self.count), as_strategies(self.poison)
        left = heats("poison heats", self.scenario, entrants, rounds, self.objective, self.batch)
        left = without_repeats(left, as_strategies([self.base]))
        return self._best("poison", self.scenario, left, self.count)

    def _best(
        self, label: str, scenario: Scenario, strategies: Sequence[Strategy], count: int
    ) -> Strategy:
        standings = contest(label, scenario, strategies, range(CLIMB, CLIMB + count), self.batch)
        return strategies[int(standings.ranking(self.objective)[0])]

    def _paid(self, strategies: Sequence[Strategy]) -> Floats:
        """The present value of one shilling for each application."""
        yearly = np.array([self.applications[strategy.name] for strategy in strategies])
        return np.asarray(yearly * yearly_to_present(self.scenario))

    def _by_cost(self, standings: Standings, count: int, rival_pv: Floats) -> list[int]:
        """The first strategies, from the one that can bear the highest cost.

        If none can bear any, from the one that earns most when it is free.
        """
        paid = self._paid(standings.strategies[:count])
        scores = self.objective.scores(standings.pv[:, :count])
        lead_if_free = scores + self.control.cost * paid - self.objective.scores(rival_pv)
        merit = np.where(lead_if_free > 0, lead_if_free / paid, lead_if_free)
        return [int(index) for index in np.argsort(-merit, kind="stable")]

    def _finalists(self, standings: Standings, rival_pv: Floats) -> list[Strategy]:
        """Those that may be the best at this cost, or at the break-even cost."""
        ranking, count = standings.ranking(self.objective), len(self.entrants)
        chosen = contenders(standings, ranking[ranking < count], self.objective)
        chosen += self._by_cost(standings, count, rival_pv)[:LEADERS]
        return [self.entrants[index] for index in dict.fromkeys(chosen)]

    def _verdict(
        self, final: Standings, finalists: int, rival: Strategy
    ) -> dict[str, pd.DataFrame]:
        """The finalists only name the strategies. Those are judged on yet other replicates."""
        ranking = final.ranking(self.objective)
        rival_pv = final.pv[:, final.names.index(rival.name)]
        best = final.strategies[ranking[ranking < finalists][0]]
        cheapest = final.strategies[self._by_cost(final, finalists, rival_pv)[0]]
        named = without_repeats([best, cheapest, rival], as_strategies([self.base, "none"]))
        judged = self._judge("break-even", self.scenario, named)
        pv = dict(zip(judged.names, judged.pv.T, strict=True))
        lead = self.objective.lead(pv[best.name], pv[rival.name])
        effects = self._effects(pv[rival.name])
        leads = [Estimate(*row) for row in effects[["lead", "lead_low", "lead_high"]].to_numpy()]
        (paid,) = self._paid([cheapest])
        cheap_lead = self.objective.lead(pv[cheapest.name], pv[rival.name])
        if_free = Estimate(*(each + self.control.cost * paid for each in cheap_lead))
        row = {
            "control": self.name,
            "strategy": best.name,
            "rival": rival.name,
            **self.objective.lead(pv[best.name], pv[self.base]).columns("gain"),
            **lead.columns("lead"),
            **break_even.least_effect(effects["effect"].tolist(), leads).columns("effect"),
            **break_even.highest_cost(self.control.cost, cheap_lead, paid).columns("cost"),
            "strategy_at_cost": cheapest.name,
            **if_free.columns("lead_if_free"),
        }
        advised = best.name if lead.low > 0 else rival.name
        yearly = self.applications.get(advised, 0) * charged_share(self.scenario)
        advice = advice_table(
            self.scenario, judged, judged.names.index(advised), yearly * self.control.cost
        )
        return {
            "advice": advice,
            "effects": effects,
            "break_even": pd.DataFrame([row]),
        }

    def _judge(self, label: str, scenario: Scenario, strategies: Sequence[Strategy]) -> Standings:
        replicates = range(BREAK_EVEN, BREAK_EVEN + self.count)
        return contest(label, scenario, strategies, replicates, self.batch)

    def _effects(self, rival_pv: Floats) -> pd.DataFrame:
        """The best calendar at each effect, in finer steps where its lead passes zero."""
        leaders = {level: self._leaders(level) for level in range(0, 101, STEP)}
        rows = {level: self._at_effect(level, left, rival_pv) for level, left in leaders.items()}
        leads = [Estimate(row["lead"], row["lead_low"], row["lead_high"]) for row in rows.values()]
        crossings = break_even.least_effect(list(rows), leads)
        for end in sorted({math.ceil(each / STEP) * STEP for each in crossings if 0 < each <= 100}):
            either = without_repeats(leaders[end - STEP], leaders[end])
            for level in range(end - STEP + FINE_STEP, end, FINE_STEP):
                rows[level] = self._at_effect(level, either, rival_pv)
        return pd.DataFrame([rows[level] for level in sorted(rows)])

    def _with_effect(self, level: int) -> Scenario:
        changed = {self.name: break_even.with_effect(self.control, level / 100)}
        return self.scenario.model_copy(update={"controls": self.scenario.controls | changed})

    def _leaders(self, level: int) -> list[Strategy]:
        if level == 0:  # it does nothing, so one application loses least
            return [min(self.entrants, key=lambda each: self.applications[each.name])]
        label, rounds = f"heats at {level}%", capped(EFFECT_HEATS, self.count)
        scenario = self._with_effect(level)
        return heats(label, scenario, self.entrants, rounds, self.objective, self.batch)

    def _at_effect(
        self, level: int, leaders: Sequence[Strategy], rival_pv: Floats
    ) -> dict[str, Any]:
        scenario, label = self._with_effect(level), f"effect of {level}%"
        best = self._best(label, scenario, leaders, min(PICKING_REPLICATES, self.count))
        lead = self.objective.lead(self._judge(label, scenario, [best]).pv[:, 0], rival_pv)
        return {
            "effect": level / 100,
            "kill": scenario.controls[self.name].kill,
            "births": scenario.controls[self.name].births,
            "strategy": best.name,
            **lead.columns("lead"),
        }
