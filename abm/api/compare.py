"""`abm.compare`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import prepare, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.studies.compare.study import REPLICATES, STRATEGIES, Options, compare_study


@public
def compare(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    area: float | Sequence[float] | None = None,
    measure: str | None = None,
    calendars: int | None = None,
    margin: float | str | None = None,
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
    """Set whole rats against the matrix model, on the same rain.

    Tables: `gaps`, in the measure that is judged; `compare`, `best`, `leads`, `one_step`,
    `summary`, `replicates`, `density`. A behaviour adds `behaviour_best`, `traits` and those of
    plain rats; `calendars` adds `calendars` and `worst`. By default it compares seven strategies.

    Args:
        area: Hectares, or a list of areas. By default the scenario's, else 1 and 10.
        measure: What is judged: "shillings" (the default), "density" or "extinction".
        calendars: Also compare every calendar of up to so many months, from 1 to 12.
        margin: The largest gap that counts as agreement. Default: 0.02, or "2%".
        precision: Add replicates until every gap is known to ± this share, as in 0.005 or "0.5%".
        replicates: How many runs of each strategy. By default the scenario's, else 2,000.
    """
    keywords = dict(locals())
    prepared = prepare(scenario, keywords, strategies=STRATEGIES, replicates=REPLICATES)
    resolved, options = with_options(prepared, "compare", Options, keywords, areas=area)
    work = partial(compare_study, resolved, options, agent=agent)
    return run_and_store("compare", resolved, work, keywords)
