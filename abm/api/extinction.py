"""`abm.extinction`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import prepare, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.studies.extinction.study import REPLICATES, STRATEGIES, Options, extinction_study


@public
def extinction(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    area: float | Sequence[float] | None = None,
    below: float | None = None,
    founders: int | None = None,
    month: str | int | None = None,
    stage: str | None = None,
    field: str | None = None,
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
    """Find the chance that the rats die out, or fall below a density.

    Tables: `extinction`, `quasi_extinction`, `summary`, `growth`, and where they apply `worth`,
    `branching`, `occupancy` and `field_occupancy`.

    Args:
        area: Hectares, or a list of areas. By default the scenario's, else 1 and 10.
        below: Quasi-extinction is fewer subadults and adults per ha than this. Default: 5.
        founders: Start each run from so many females, with no burn-in.
        month: The month in which the founders start. By default the harvest month.
        stage: The founders' stage: "nestling", "weanling", "subadult" (the default) or "adult".
        field: The name of the founders' field. By default the first.
        replicates: How many runs of each strategy. By default the scenario's, else 2,000.
    """
    keywords = dict(locals())
    prepared = prepare(scenario, keywords, strategies=STRATEGIES, replicates=REPLICATES)
    resolved, options = with_options(prepared, "extinction", Options, keywords, areas=area)
    work = partial(extinction_study, resolved, options)
    return run_and_store("extinction", resolved, work, keywords)
