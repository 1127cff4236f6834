"""`abm.herd`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from abm.api.keywords import Settings
from abm.api.prepare import companion_changes
from abm.api.public import public
from abm.api.running import run_and_store
from abm.companions.common import Source
from abm.companions.herd.assumptions import cautions
from abm.companions.herd.scenario import HerdScenario
from abm.companions.herd.study import herd_study
from abm.files.result import Result
from abm.files.scenarios import Location


@public
def herd(
    scenario: Source = None,
    *,
    head: int | Sequence[int] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Location | None = None,
    csv: bool = False,
) -> Result[HerdScenario]:
    """Value disease control in a cattle herd, as real numbers and as individual animals.

    Tables: `benefits`, `projection`, `classes`, `class_totals`, `summary`, `replicates`.

    Args:
        scenario: A TOML file as `abm.init("herd")` writes, a result folder, or a dictionary of
            sections. By default the published herd.
        head: The opening size of a herd of individual animals, or a list. By default 10 to 1,000.
        replicates: How many herds of each size. By default the scenario's, else 2,000.
        settings: Keys of that scenario to change, as in `{"run.seed": 1}`.
    """
    keywords = dict(locals())
    resolved = HerdScenario.load(scenario, companion_changes(keywords, head=head)).resolved()
    work = partial(herd_study, resolved)
    return run_and_store("herd", resolved, work, keywords, extra_warnings=cautions(resolved))
