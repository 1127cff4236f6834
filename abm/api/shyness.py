"""`abm.shyness`."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from abm.api.prepare import Common, prepare, with_options
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.studies.shyness.study import STRATEGIES, Options, shyness_study


def shyness(
    scenario: ScenarioSource = None,
    *,
    area: float | Sequence[float] | None = None,
    **common: Unpack[Common],
) -> Result:
    """Follow a heritable bait shyness, and find the present value that it costs.

    The trait is `rats.bait_shyness`, or its assumed defaults. Tables: `shyness`, `frequency`.
    """
    prepared = prepare(scenario, common, strategies=STRATEGIES)
    if prepared.rats.bait_shyness is None:
        prepared = prepared.with_changes({"rats.bait_shyness": True})
    resolved, options = with_options(prepared, "shyness", Options, areas=area)
    return run_and_store("shyness", resolved, partial(shyness_study, resolved, options), common)
