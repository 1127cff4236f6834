"""`abm.herd`."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from abm.api.companion import Keywords, changes
from abm.api.running import run_and_store
from abm.companions.common import Source
from abm.companions.herd.assumptions import cautions
from abm.companions.herd.scenario import HerdScenario
from abm.companions.herd.study import herd_study
from abm.files.result import Result


def herd(
    scenario: Source = None,
    *,
    head: int | Sequence[int] | None = None,
    **keywords: Unpack[Keywords],
) -> Result:
    """Value disease control in a cattle herd, as real numbers and as individual animals.

    Tables: `benefits`, `projection`, `classes`, `class_totals`, `summary`, `replicates`.
    `head` is the opening size of the herds of individual animals.
    """
    resolved = HerdScenario.load(scenario, changes(keywords, head=head)).resolved()
    work = partial(herd_study, resolved)
    return run_and_store("herd", resolved, work, keywords, cautioned=cautions(resolved))
