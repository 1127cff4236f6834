"""`abm.shyness`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import prepare, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.studies.shyness.study import STRATEGIES, Options, shyness_study


@public
def shyness(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    area: float | Sequence[float] | None = None,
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
    """Follow an inherited avoidance of bait, and find the present value that it costs.

    The trait is `rats.bait_shyness`, or its assumed defaults. Tables: `shyness`, `frequency`.

    Args:
        area: Hectares, or a list of areas. By default the scenario's, else 1 and 10.
    """
    keywords = dict(locals())
    prepared = prepare(scenario, keywords, strategies=STRATEGIES)
    if prepared.rats.bait_shyness is None:
        prepared = prepared.with_changes({"rats.bait_shyness": True})
    resolved, options = with_options(prepared, "shyness", Options, areas=area)
    return run_and_store("shyness", resolved, partial(shyness_study, resolved, options), keywords)
