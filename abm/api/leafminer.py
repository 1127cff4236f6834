"""`abm.leafminer`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from abm.api.keywords import Settings
from abm.api.prepare import companion_changes
from abm.api.public import public
from abm.api.running import run_and_store
from abm.companions.common import Source
from abm.companions.leafminer.scenario import LeafminerScenario
from abm.companions.leafminer.study import leafminer_study
from abm.files.result import Result
from abm.files.scenarios import Location


@public
def leafminer(
    scenario: Source = None,
    *,
    area: float | Sequence[float] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Location | None = None,
    csv: bool = False,
) -> Result[LeafminerScenario]:
    """Find the best sprays against the groundnut leafminer, and try them on whole insects.

    Tables: `schedules`, `generations`, `rule`, `thresholds`, `experiments`, `summary`, `decisions`,
    `replicates`.

    Args:
        scenario: A TOML file as `abm.init("leafminer")` writes, a result folder, or a dictionary of
            sections. By default the published season.
        area: The hectares of a plot of whole insects, or a list. By default 1 m² to 1 ha.
        replicates: How many seasons on each plot. By default the scenario's, else 10,000.
        settings: Keys of that scenario to change, as in `{"run.seed": 1}`.
    """
    keywords = dict(locals())
    resolved = LeafminerScenario.load(scenario, companion_changes(keywords, areas_ha=area))
    return run_and_store("leafminer", resolved, partial(leafminer_study, resolved), keywords)
