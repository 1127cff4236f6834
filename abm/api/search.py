"""`abm.search`."""

from functools import partial
from typing import Unpack

from abm.api.prepare import Common, prepare, with_options
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.studies.search.study import Options, search_study


def search(
    scenario: ScenarioSource = None,
    *,
    area: float | None = None,
    objective: str | float | None = None,
    max_applications: int | None = None,
    thresholds: bool | None = None,
    **common: Unpack[Common],
) -> Result:
    """Rank all 4,096 poison calendars, and advise one.

    Tables: `search`, `finalists`, `advice`, and for a closed field `immigration`. `objective` is
    "mean", "median", or a quantile such as "10%". The scenario's own strategies, or those in
    `poison`, are shown beside the finalists.
    """
    resolved, options = with_options(
        prepare(scenario, common, area=area, strategies=()),
        "search",
        Options,
        objective=objective,
        max_applications=max_applications,
        thresholds=thresholds,
    )
    return run_and_store("search", resolved, partial(search_study, resolved, options), common)
