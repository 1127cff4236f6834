"""`abm.sensitivity`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import prepare, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.studies.sensitivity.global_indices import at_ends, default_ranges
from abm.studies.sensitivity.study import REPLICATES, STRATEGIES, Options, sensitivity_study


@public
def sensitivity(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    area: float | None = None,
    vary: Mapping[str, Sequence[float]] | None = None,
    method: str | None = None,
    samples: int | None = None,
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
    """Find the rates and scenario keys that matter most to growth and to money.

    Tables: `elasticities` to each rate, `growth`, the indices `morris` or `sobol`, and the
    points of their `design`.

    Args:
        vary: Scenario keys, each with its lowest and highest value, as in `{"poison.survival":
            (0.05, 0.2)}`. By default, eight keys.
        method: "morris" (the default) or "sobol".
        samples: Morris trajectories (32), or Sobol base samples (256; a power of 2).
        replicates: How many runs of each strategy. By default the scenario's, else 2,000.
    """
    keywords = dict(locals())
    prepared = prepare(scenario, keywords, area=area, strategies=STRATEGIES, replicates=REPLICATES)
    resolved, options = with_options(prepared, "sensitivity", Options, keywords)
    ends = at_ends(resolved, options.vary or default_ranges(resolved))
    work = partial(sensitivity_study, resolved, options)
    return run_and_store("sensitivity", resolved, work, keywords, variants=ends)
