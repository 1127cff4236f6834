"""`abm.compare`."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from abm.api.prepare import Common, prepare, with_options
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.studies.compare.study import REPLICATES, STRATEGIES, Options, compare_study


def compare(
    scenario: ScenarioSource = None,
    *,
    area: float | Sequence[float] | None = None,
    margin: float | str | None = None,
    precision: float | str | None = None,
    max_replicates: int | None = None,
    agent: type | None = None,
    **common: Unpack[Common],
) -> Result:
    """Set whole rats against the matrix model, on the same rain.

    Tables: `compare`, `best`, `leads`, `one_step`, `summary`, `replicates`, `density`.
    `margin` is a share (0.02) or a percentage ("2%"); so is `precision`, which adds replicates
    until every gap is known that well.
    """
    prepared = prepare(scenario, common, strategies=STRATEGIES, replicates=REPLICATES)
    resolved, options = with_options(
        prepared,
        "compare",
        Options,
        areas=area,
        margin=margin,
        precision=precision,
        max_replicates=max_replicates,
    )
    work = partial(compare_study, resolved, options, agent=agent)
    return run_and_store("compare", resolved, work, common, agent=agent)
