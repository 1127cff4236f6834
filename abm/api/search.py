"""`abm.search`."""

from __future__ import annotations

from functools import partial

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import prepare, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.studies.search.control import check_control
from abm.studies.search.options import Options
from abm.studies.search.study import search_study


@public
def search(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    area: float | None = None,
    objective: str | float | None = None,
    max_applications: int | None = None,
    thresholds: bool | None = None,
    rules: bool | None = None,
    control: str | None = None,
    behaviour: Behaviours | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    rain: Location | None = None,
    engine: str | None = None,
    settings: Settings | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Location | None = None,
    csv: bool = False,
    rain_units: str | None = None,
    rain_column: RainColumn | None = None,
    rain_station: str | int | None = None,
    rain_date_order: str | None = None,
    rain_date_format: str | None = None,
    rain_missing: Codes | None = None,
    rain_trace: Codes | None = None,
    rain_sheet: str | None = None,
) -> Result:
    """Rank all 4,096 poison calendars, and advise one.

    Tables: `search`, `finalists`, `advice`, and for a closed field `immigration`. `thresholds`
    and `rules` add `rule_tests`; `control` adds `effects` and `break_even`. The scenario's own
    strategies, or those in `poison`, are shown beside the finalists.

    Args:
        objective: What to make largest: the "mean" (the default) or "median" present value, or a
            quantile such as "10%".
        max_applications: The most months of poison a year. Default: 12.
        thresholds: Whether to try each calendar also with a density below which no poison is laid.
        rules: Whether to search also for a condition on density and one on rain in each month.
        control: Rank the calendars of this control, such as "fertility", and find what it needs to
            match poison. It is added to the one strategy in `poison`, if that is given.
    """
    keywords = dict(locals())
    prepared = prepare(scenario, keywords, area=area, strategies=())
    resolved, options = with_options(prepared, "search", Options, keywords)
    if options.control and poison:
        resolved, options = with_options(
            resolved, "search", Options, on_top_of=_policy_of(resolved)
        )
    check_control(resolved, options)
    return run_and_store("search", resolved, partial(search_study, resolved, options), keywords)


def _policy_of(scenario: Scenario) -> str:
    first, *others = scenario.strategies
    if others or first.fields:
        raise InputError(
            "A control is searched on top of one strategy, with one policy for all fields. Give "
            "one, or none."
        )
    return first.poison
