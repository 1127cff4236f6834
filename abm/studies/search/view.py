"""Tables and figures of `search`."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from abm.files.result import Result
from abm.model.scenario.policy import parse_policy
from abm.studies.common.displays import EXTINCT_COLUMN, options_of
from abm.studies.common.objectives import Objective
from abm.studies.search import control_view, figures
from abm.studies.search.contest import has_conditions
from abm.studies.search.control_findings import BREAK_EVEN, CLOSED
from abm.studies.search.findings import FREE_COUNT, RULE_VERDICT, best_rule, calendar_count
from abm.studies.search.options import Options
from abm.views.answer import findings_starting
from abm.views.curves import BRACKETS, with_interval
from abm.views.display import Cell, Display, display
from abm.views.phrases import behind_best, counted, estimate_in, hectares
from abm.views.style import Chart

TITLE = "The best calendar"
_NOTE = (
    "Brackets hold 95% intervals. Those of the paired differences hold for all pairs at once, "
    "and * marks a strategy that cannot be told from the best."
)


def headline(result: Result) -> str:
    options = options_of(result, Options)
    if options.control:
        return control_view.headline(result, options)
    (advice,) = result.advice.itertuples()
    name, margin = str(advice.strategy), f"{100 * options.margin:g}%"
    tried = f"{counted(calendar_count(options), 'calendar')} on {hectares(result.scenario.area_ha)}"
    gain = f"{estimate_in(advice, 'yearly_gain')} shillings per ha a year over no poison"
    if has_conditions(name):
        rule = f"'{name}'" if len(name.split()) <= 16 else "the rule marked below"
        return f"Advice: follow {rule}. Of the rules and {tried}, it gains {gain}."
    if name == "none":
        sentence = f"Advice: do not poison. Of {tried}, none earns over {margin} more."
    else:
        sentence = (
            f"Advice: poison in {name}, which gains {gain}. Of {tried}, it uses the least bait "
            f"within {margin} of the best"
        )
        sentence += _rule_remark(result)
    return sentence


def _rule_remark(result: Result) -> str:
    if "rule_tests" not in result.tables:
        return "."
    given, *harder = best_rule(result.rule_tests, "none").itertuples()
    failed: list[Any] = [row for row in harder if not row.is_ahead]
    if not given.is_ahead:
        return "; the best rule found has no sure lead."
    if failed:
        fate = "falls behind" if failed[-1].lead_high < 0 else "has no sure lead"
        return f"; the best rule found earns more, but {fate} with {failed[-1].test}."
    return "; the best rule found adds little."


def cautions(result: Result) -> list[str]:
    own = ("Your '", "A closed field", RULE_VERDICT, FREE_COUNT, CLOSED, BREAK_EVEN)
    return findings_starting(result, *own)


def methods(result: Result) -> str:
    options = options_of(result, Options)
    if options.control:
        return control_view.METHODS
    sentence = (
        f"Poison calendars were ranked by {Objective(options.objective).noun} on shared rain, and "
        "the leaders were run again on fresh replicates, with Bonferroni intervals for their "
        "paired differences."
    )
    if options.rules:
        sentence += (
            " Monthly conditions on density and rain were found by coordinate search on separate "
            "replicates."
        )
    return sentence


def displays(result: Result) -> Iterator[Display]:
    options, final = options_of(result, Options), result.finalists
    if options.control:
        yield from control_view.displays(result, options)
        return
    (advised,) = result.advice["strategy"]
    searched = final["strategy"].where(final["is_finalist"], "none")
    is_rule = searched.map(has_conditions)
    place = final["is_finalist"].groupby(is_rule).cumsum()
    leading = place <= (3 if is_rule.any() else 10)
    named = final["strategy"].isin(["none", advised, result.search["strategy"].iloc[0]])
    own = {parse_policy(strategy.poison).actions for strategy in result.scenario.strategies}
    is_own = searched.map(lambda name: parse_policy(name).actions in own)
    shown = final[leading | named | ~final["is_finalist"] | is_own]
    marked = advised if is_rule.any() else None
    yield _leaders("Leaders on fresh replicates, shillings per ha", shown, options, _NOTE, marked)
    if "rule_tests" in result.tables:
        yield _rule_tests(best_rule(result.rule_tests, advised))
    if "immigration" in result.tables:
        title = f"Leaders with immigration of {options.immigration:g} [assumed]"
        note = "Picked from all calendars in short heats, then run on fresh replicates."
        yield _leaders(title, result.immigration.head(5), options, note)


def _rule_tests(tests: pd.DataFrame) -> Display:
    columns: dict[str, Cell] = {
        "test": lambda row: row.test,
        "best calendar": lambda row: row.calendar,
        "the rule's lead": with_interval("lead"),
        "verdict": lambda row: "ahead" if row.is_ahead else "no sure lead",
    }
    note = f"The rule is '{tests['strategy'].iloc[0]}', unchanged from test to test. {BRACKETS}"
    return display("The best rule against the calendars, shillings per ha", tests, columns, note)


def _leaders(
    title: str, table: pd.DataFrame, options: Options, note: str, advised: str | None = None
) -> Display:
    def marked(row: Any) -> str:
        remark = " [advised]" if row.strategy == advised else ""
        return f"{row.strategy}{remark}{' *' if row.is_tied else ''}".replace("; ", ";\n")

    columns = {
        "strategy": marked,
        "bait, kg a year": lambda row: f"{row.bait_kg:.1f}",
        f"{options.objective} PV": with_interval("score"),
        "behind the best": behind_best,
    }
    if table["extinct_share"].any():
        columns |= EXTINCT_COLUMN
    return display(title, table, columns, note)


def charts(result: Result) -> Iterator[Chart]:
    options = options_of(result, Options)
    if options.control:
        yield from control_view.charts(result, options)
        return
    yield figures.frontier(result, options)
    yield figures.poisoned_months(result, options)
    if "rule_tests" in result.tables:
        yield figures.rule_leads(best_rule(result.rule_tests, result.advice["strategy"].iloc[0]))
