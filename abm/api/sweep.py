"""`abm.sweep`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import changes_asked, prepare, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.studies.sweep.study import STRATEGIES, Options, sweep_study
from abm.studies.sweep.variants import files_read, variants_of


@public
def sweep(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    vary: Mapping[str, Any] | None = None,
    area: float | None = None,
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
    """Run the strategies at every combination of the values of some scenario keys.

    Table: `sweep`, with a row for each setting and strategy.

    Args:
        vary: Scenario keys, each with its values, as in `{"rats.immigration": [0, 2]}`.
    """
    keywords = dict(locals())
    prepared = prepare(scenario, keywords, area=area, strategies=STRATEGIES)
    if vary is None and "sweep" not in prepared.study:
        vary = {}  # which has a message of its own
    _, options = with_options(prepared, "sweep", Options, vary=vary)
    variants = variants_of(prepared, options, fixed=changes_asked(keywords, area))
    inputs = files_read(prepared, variants)
    resolved, options = with_options(prepared, "sweep", Options, vary=options.vary, inputs=inputs)
    work = partial(sweep_study, resolved, options, variants)
    return run_and_store("sweep", resolved, work, keywords, variants=variants)
