"""`abm.leafminer`."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from abm.api.companion import Keywords, changes
from abm.api.running import run_and_store
from abm.companions.common import Source
from abm.companions.leafminer.scenario import LeafminerScenario
from abm.companions.leafminer.study import leafminer_study
from abm.files.result import Result


def leafminer(
    scenario: Source = None,
    *,
    area: float | Sequence[float] | None = None,
    **keywords: Unpack[Keywords],
) -> Result:
    """Find the best sprays against the groundnut leafminer, and try them on whole insects.

    Tables: `schedules`, `generations`, `rule`, `thresholds`, `experiments`, `summary`,
    `decisions`, `replicates`. `area` is the size of the plots of whole insects, in ha.
    """
    resolved = LeafminerScenario.load(scenario, changes(keywords, areas_ha=area))
    return run_and_store("leafminer", resolved, partial(leafminer_study, resolved), keywords)
