"""`abm.lives`."""

from functools import partial
from typing import Unpack

from abm.api.prepare import Common, prepare, with_options
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.model.scenario.schema import Section
from abm.studies.lives.study import REPLICATES, STRATEGIES, lives_study


def lives(
    scenario: ScenarioSource = None,
    *,
    area: float | None = None,
    agent: type | None = None,
    **common: Unpack[Common],
) -> Result:
    """The life history of every rat, from the individual or the mesa engine.

    Tables: `lives`, `summary`, `lifespan`, `daughters`, and with dispersal `moves`.
    `agent` is a subclass of `abm.Rat`, for the mesa engine.
    """
    prepared = prepare(scenario, common, area=area, strategies=STRATEGIES, replicates=REPLICATES)
    resolved, _ = with_options(prepared, "lives", Section)  # it has none, and refuses any
    work = partial(lives_study, resolved, agent=agent)
    return run_and_store("lives", resolved, work, common, agent=agent)
