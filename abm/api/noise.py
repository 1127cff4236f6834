"""`abm.noise`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import prepare, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.studies.noise.study import STRATEGIES, Options, noise_study


@public
def noise(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    area: float | Sequence[float] | None = None,
    populations: int | None = None,
    margin: float | str | None = None,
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
    """Split the variance of results into rain, uncertain rates and the luck of single rats.

    Tables: `noise`, `density_noise`, `gap`, `good_enough`.

    Args:
        area: Hectares, or a list of areas. By default the scenario's, else 1 to 10,000.
        populations: How many populations share each rain series. Default: 4.
        margin: The largest gap from the matrix model that is good enough. Default: 0.02, or "2%".
        replicates: How many rain series. By default the scenario's, else 1,000.
    """
    keywords = dict(locals())
    prepared = prepare(scenario, keywords, strategies=STRATEGIES)
    resolved, options = with_options(prepared, "noise", Options, keywords, areas=area)
    return run_and_store("noise", resolved, partial(noise_study, resolved, options), keywords)
