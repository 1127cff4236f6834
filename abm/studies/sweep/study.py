"""How do the strategies fare over many settings?"""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.files.result import Bulk, Result
from abm.model.scenario.root import Scenario
from abm.studies.common.burn_in import burn_in_sentence, emptied_in_burn_in
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.replicates import MAX_ROWS, check_rows, replicate_count
from abm.studies.sweep import findings, tables
from abm.studies.sweep.options import Options, describe
from abm.studies.sweep.settings import Setting, fail
from abm.studies.sweep.simulating import outcomes, sharing_rats

STRATEGIES = ("none", "Feb", "Feb,Nov")
_BYTES_PER_ROW = 40  # of the replicates
_ROWS_IN_MEMORY = 10_000_000


def sweep_study(
    scenario: Scenario, options: Options, settings: Sequence[Setting], batch: Batch
) -> Result:
    groups = sharing_rats(settings, options)
    counts = [replicate_count(each) for group in groups for each in group.scenarios]
    runs = sum(counts) * len(scenario.strategies)
    keeps_runs = _keeps_runs(runs, options, batch)
    is_bulk = keeps_runs and batch.store is not None and runs > 2 * tables.ROWS_AT_ONCE
    rows: dict[int, list[dict[str, Any]]] = {}
    kept: dict[int, Arrays] = {}
    burn_ins: dict[int, tuple[float, str]] = {}
    for place, arrays in outcomes(groups, batch):
        setting = settings[place]
        if isinstance(arrays, str):
            fail(setting, arrays, options)
        elif variant := setting.scenario:
            rows[place] = tables.rows_of(variant, arrays)
            lost = emptied_in_burn_in(variant, arrays).value
            burn_ins[place] = lost, burn_in_sentence(variant, arrays)
            if keeps_runs and not is_bulk:
                kept[place] = arrays
    for place, setting in enumerate(settings):
        if setting.failure:
            rows[place] = tables.failed_rows(scenario, setting)
    made = {"sweep": tables.sweep_table(scenario, options, settings, rows)}
    if keeps_runs and not is_bulk:
        made["replicates"] = tables.replicates_table(scenario, settings, kept)

    def pieces() -> Iterator[dict[str, pd.DataFrame]]:
        """A second pass, over the stored chunks."""
        return tables.replicate_pieces(scenario, settings, outcomes(groups, batch))

    names = [describe(each.changes) if options.is_grid else each.name for each in settings]
    sentences = list(findings.findings(made["sweep"], names))
    if burn_ins:
        sentences.append(findings.simulations_needed(len(counts), len(groups)))
        sentences += [] if keeps_runs else [findings.too_many_runs(runs)]
        sentences += too_few(min(counts), FOR_GAPS)
        sentences.append(findings.worst_burn_in(burn_ins, names))
    return Result(
        "sweep",
        scenario,
        made,
        sentences,
        findings.assumed(scenario, options, settings),
        findings.failures(settings),
        _bulk=Bulk(runs * _BYTES_PER_ROW, pieces) if is_bulk else None,
    )


def _keeps_runs(runs: int, options: Options, batch: Batch) -> bool:
    """A design with too many is refused. A grid goes without the table of replicates."""
    if options.is_grid:
        return runs <= (MAX_ROWS if batch.store else _ROWS_IN_MEMORY)
    check_rows(runs)
    if batch.check_room:
        batch.check_room(runs * _BYTES_PER_ROW)
    return True
