"""`abm.noise`."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from abm.api.prepare import Common, prepare, with_options
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.studies.noise.study import STRATEGIES, Options, noise_study


def noise(
    scenario: ScenarioSource = None,
    *,
    area: float | Sequence[float] | None = None,
    populations: int | None = None,
    margin: float | str | None = None,
    **common: Unpack[Common],
) -> Result:
    """Split variance into rain, uncertain rates and individual chance, against area.

    A replicate is a rain series, which several `populations` share.
    Tables: `noise`, `density_noise`, `gap`, `good_enough`.
    """
    prepared = prepare(scenario, common, strategies=STRATEGIES)
    resolved, options = with_options(
        prepared, "noise", Options, areas=area, populations=populations, margin=margin
    )
    return run_and_store("noise", resolved, partial(noise_study, resolved, options), common)
