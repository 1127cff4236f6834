"""`abm.extinction`."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from abm.api.prepare import Common, prepare, with_options
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.studies.extinction.study import REPLICATES, STRATEGIES, Options, extinction_study


def extinction(
    scenario: ScenarioSource = None,
    *,
    area: float | Sequence[float] | None = None,
    below: float | None = None,
    founders: int | None = None,
    month: str | int | None = None,
    stage: str | None = None,
    field: str | None = None,
    **common: Unpack[Common],
) -> Result:
    """The chance that the rats die out, or fall `below` a density.

    With `founders`, each run starts from that many females of one `stage`, in one `month` and
    `field`. Tables: `extinction`, `quasi_extinction`, `summary`, `growth`, and where they apply
    `worth`, `branching`, `occupancy` and `field_occupancy`.
    """
    prepared = prepare(scenario, common, strategies=STRATEGIES, replicates=REPLICATES)
    group = {"founders": founders, "month": month, "stage": stage, "field": field}
    resolved, options = with_options(
        prepared, "extinction", Options, areas=area, below=below, **group
    )
    return run_and_store(
        "extinction", resolved, partial(extinction_study, resolved, options), common
    )
