"""`abm.run`."""

from functools import partial
from typing import Literal, Unpack

from abm.api.prepare import Common, prepare, with_options
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.studies.run.study import Options, run_study


def run(
    scenario: ScenarioSource = None,
    *,
    area: float | None = None,
    keep: int | Literal["all"] | None = None,
    precision: float | str | None = None,
    max_replicates: int | None = None,
    agent: type | None = None,
    **common: Unpack[Common],
) -> Result:
    """Simulate strategies on one engine.

    Tables: `summary`, `replicates`, and for the first `keep` replicates `monthly`, `yearly` and
    `events`. `agent` is a subclass of `abm.Rat`, for the mesa engine. `precision`, as in "0.5%",
    adds replicates until every mean PV is known that well.
    """
    resolved, options = with_options(
        prepare(scenario, common, area=area),
        "run",
        Options,
        keep=keep,
        precision=precision,
        max_replicates=max_replicates,
    )
    work = partial(run_study, resolved, options, agent=agent)
    return run_and_store("run", resolved, work, common, agent=agent)
