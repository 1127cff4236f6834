"""The published herd, and the same herd as individual animals."""

from itertools import product

import numpy as np
import pandas as pd

from abm.batch.runner import Batch
from abm.companions.common import spread_columns
from abm.companions.herd.assumptions import assumptions
from abm.companions.herd.findings import findings
from abm.companions.herd.herds import Herds
from abm.companions.herd.scenario import HerdScenario
from abm.companions.herd.tables import deterministic_tables
from abm.files.result import Result
from abm.stats.intervals import share_of
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.replicates import check_rows


def herd_study(scenario: HerdScenario, batch: Batch) -> Result[HerdScenario]:
    tables = deterministic_tables(scenario)
    tables |= _animal_tables(scenario, tables["benefits"], batch)
    sentences = [*findings(scenario, tables), *too_few(scenario.run.replicates, FOR_GAPS)]
    return Result("herd", scenario, tables, sentences, assumptions(scenario))


def _animal_tables(
    scenario: HerdScenario, benefits: pd.DataFrame, batch: Batch
) -> dict[str, pd.DataFrame]:
    run, periods = scenario.run, scenario.economics.years
    check_rows(run.replicates * len(run.head) * len(benefits))
    tasks = [Herds(scenario, head) for head in run.head]
    workloads = [task.workload() for task in tasks]  # refuses a herd too large before any is run
    expected = benefits.set_index(["control", "years"]).to_dict("index")
    summary, replicates = [], []
    for task, workload in zip(tasks, workloads, strict=True):
        arrays = batch.gather(f"herds of {task.head:,}", task, range(run.replicates), workload)
        for period, case in product(range(len(periods)), range(len(scenario.cases))):
            name, years = scenario.cases[case].name, periods[period]
            place = {"control": name, "head": task.head, "years": years}
            model = expected[name, years]
            output_per_ha = model["discounted_output"] / scenario.herd.area_ha
            outputs = arrays["output"][:, :, period]
            output, benefit = outputs[:, case], outputs[:, case] - outputs[:, 0]
            unpaired = output - outputs[:, -1] if case else benefit
            head = arrays["final_head"][:, case, period]
            females = arrays["final_females"][:, case, period]
            summary.append(
                {
                    **place,
                    "replicates": run.replicates,
                    **spread_columns("benefit", benefit, model["benefit"]),
                    **spread_columns("output", output, output_per_ha),
                    **share_of("loses_money", benefit < model["cost"]),
                    **share_of("loses_money_unpaired", unpaired < model["cost"]),
                    **share_of("herd_lost", females == 0),
                }
            )
            columns = {"output": output, "benefit": benefit, "unpaired_benefit": unpaired}
            columns |= {"final_head": head, "final_females": females}
            replicates.append(pd.DataFrame({**place, "replicate": np.arange(len(head)), **columns}))
    return {
        "summary": pd.DataFrame(summary),
        "replicates": pd.concat(replicates, ignore_index=True),
    }
