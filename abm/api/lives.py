"""`abm.lives`."""

from __future__ import annotations

from functools import partial

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import prepare, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource
from abm.model.scenario.schema import Section
from abm.studies.lives.study import REPLICATES, STRATEGIES, lives_study


@public
def lives(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    area: float | None = None,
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
    """List every rat: her mother, birth, maturation, death and daughters.

    Tables: `lives`, `summary`, `lifespan`, `daughters`, and with dispersal `moves`.

    Args:
        replicates: How many runs of each strategy. By default the scenario's, else 20.
        engine: "individual" (the default) or "mesa".
    """
    keywords = dict(locals())
    prepared = prepare(scenario, keywords, area=area, strategies=STRATEGIES, replicates=REPLICATES)
    resolved, _ = with_options(prepared, "lives", Section)  # it has none, and refuses any
    work = partial(lives_study, resolved, agent=agent)
    return run_and_store("lives", resolved, work, keywords)
