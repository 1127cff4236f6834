"""`abm.run`."""

from __future__ import annotations

from functools import partial
from typing import Literal

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import prepare, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.studies.run.study import Options, run_study


@public
def run(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    area: float | None = None,
    keep: int | Literal["all"] | None = None,
    precision: float | str | None = None,
    max_replicates: int | None = None,
    agent: type | None = None,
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
    """Simulate poison strategies on one engine.

    Tables: `summary`, `replicates`, and for the first `keep` replicates `monthly`, `yearly` and
    `events`. Without `poison` or strategies in the scenario, the rats are left alone.

    Args:
        keep: How many replicates keep their months, years and events, or "all". Default: 3.
        precision: Add replicates until every mean present value is known to ± this share, as in
            0.005 or "0.5%".
    """
    keywords = dict(locals())
    prepared = prepare(scenario, keywords, area=area)
    resolved, options = with_options(prepared, "run", Options, keywords)
    work = partial(run_study, resolved, options, agent=agent)
    return run_and_store("run", resolved, work, keywords)
