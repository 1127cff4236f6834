"""Where does the matrix model hold for whole rats? Both run on the same rain."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.engines.simulation import Simulation
from abm.files.result import Result
from abm.model.chance.draws import draw
from abm.model.compiled import Floats
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Chance, setting
from abm.model.scenario.support import as_matrix
from abm.stats import intervals
from abm.studies.common.agreement import replicates_to_decide, verdict
from abm.studies.common.areas import Areas, matrix_omissions, on_each_area
from abm.studies.common.burn_in import burn_in_sentence
from abm.studies.common.details import density_under_control
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.objectives import behind_best_mean
from abm.studies.common.precision import Precision, gather_precisely
from abm.studies.common.replicates import (
    check_rows,
    labels,
    names_of,
    replicate_count,
    replicates_table,
    summary_table,
)
from abm.studies.compare.findings import findings
from abm.studies.compare.one_step import one_step_table

STRATEGIES = ("none", "Feb", "Jan,Feb", "Feb,Nov", "Jan,Feb,Nov", "Nov-Feb", "symptomatic")
AREAS = (1.0, 10.0)
REPLICATES = 2000
_BAND_REPLICATES = 500


class Options(Precision):
    areas: Areas | None = setting(None, "Areas in ha. By default the scenario's, else 1 and 10.")
    margin: Annotated[Chance, Field(gt=0)] = setting(
        0.02, "The largest gap that counts as agreement."
    )


def compare_study(
    scenario: Scenario, options: Options, batch: Batch, agent: type | None = None
) -> Result:
    if scenario.run.engine == "matrix":
        raise InputError(
            "compare sets whole rats against the matrix model, so the engine must be "
            "individual, cohort or mesa, not matrix."
        )
    sites = on_each_area(scenario, options.areas, AREAS)
    check_rows(2 * replicate_count(scenario) * len(sites) * len(scenario.strategies))
    # Per ha, the matrix model is the same on every area.
    simulations = [Simulation(as_matrix(sites[0]))]
    simulations += [Simulation(site, tally=True, agent=agent) for site in sites]
    (matrix, *individuals), on_precision = gather_precisely(
        simulations, options, _widest_interval, batch
    )
    count = len(matrix["pv"])
    pairs = list(zip(sites, individuals, strict=True))
    both = []
    for site, arrays in pairs:
        females = matrix["final_females"] * (site.area_ha / sites[0].area_ha)
        both += [(as_matrix(site), matrix | {"final_females": females}), (site, arrays)]
    tables = {
        "compare": _stack(_gaps(site, matrix, arrays, options.margin) for site, arrays in pairs),
        "best": pd.DataFrame(
            [_best_strategy(site, matrix["pv"], arrays["pv"]) for site, arrays in pairs]
        ),
        "leads": _stack(_leads(site, arrays["pv"]) for site, arrays in both),
        "one_step": one_step_table((site, arrays["tally"].sum(axis=0)) for site, arrays in pairs),
        "summary": _stack(summary_table(*pair) for pair in both),
        "replicates": _stack(replicates_table(*pair) for pair in both),
        "density": _stack(_density_bands(simulation, count, batch) for simulation in simulations),
    }
    sentences = findings(tables, options.margin) + on_precision + matrix_omissions(scenario)
    sentences += too_few(count, FOR_GAPS)
    sentences += dict.fromkeys(burn_in_sentence(*pair) for pair in pairs)
    return Result("compare", scenario, tables, sentences)


def _widest_interval(results: list[Arrays]) -> float:
    matrix, *individuals = (arrays["pv"].T for arrays in results)
    pairs = (pair for pv in individuals for pair in zip(pv, matrix, strict=True))
    return max(intervals.relative_gap(*pair).half_width for pair in pairs)


def _stack(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(list(tables), ignore_index=True)


def _gaps(site: Scenario, matrix: Arrays, individuals: Arrays, margin: float) -> pd.DataFrame:
    rows = []
    for index, name in enumerate(names_of(site)):
        reference, pv = matrix["pv"][:, index], individuals["pv"][:, index]
        gap = intervals.relative_gap(pv, reference)
        median_gap = intervals.relative_median_gap(pv, reference)
        extinct = intervals.share_interval(individuals["final_females"][:, index] == 0)
        row = {
            "strategy": name,
            "area_ha": site.area_ha,
            "matrix_pv": reference.mean(),
            "individual_pv": pv.mean(),
            **gap.columns("gap"),
            "verdict": verdict(gap, margin),
            "replicates_to_decide": replicates_to_decide(gap, margin, len(pv)),
            **intervals.mean_interval(pv - reference).columns("gap_shillings"),
            **median_gap.columns("median_gap"),
            "median_verdict": verdict(median_gap, margin),
            "median_replicates_to_decide": replicates_to_decide(median_gap, margin, len(pv)),
        }
        for model, values in (("matrix", reference), ("individual", pv)):
            low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
            row |= {f"{model}_median": median, f"{model}_low": low, f"{model}_high": high}
            row[f"{model}_se"] = intervals.standard_error(values)
        row |= {"extinct_share": extinct.value, "extinct_low": extinct.low}
        rows.append(row | {"extinct_high": extinct.high, "replicates": len(pv)})
    return pd.DataFrame(rows)


def _leads(site: Scenario, pv: Floats) -> pd.DataFrame:
    place = {"engine": site.run.engine, "area_ha": site.area_ha}
    return pd.DataFrame(
        {"strategy": name, **place, **gap.columns("behind_best")}
        for name, gap in zip(names_of(site), behind_best_mean(pv), strict=True)
    )


def _best_strategy(site: Scenario, matrix_pv: Floats, pv: Floats) -> dict[str, Any]:
    names = names_of(site)
    matrix_best, best = int(matrix_pv.mean(axis=0).argmax()), int(pv.mean(axis=0).argmax())
    behind, matrix_behind = behind_best_mean(pv), behind_best_mean(matrix_pv)
    cost = behind[matrix_best]
    if best == matrix_best:
        rivals = [index for index in range(len(names)) if index != best]
        is_clear = all(behind[rival].low > 0 and matrix_behind[rival].low > 0 for rival in rivals)
        outcome = "same" if is_clear else "undecided"
    else:
        outcome = "changes" if cost.low > 0 and matrix_behind[best].low > 0 else "undecided"
    return {
        "area_ha": site.area_ha,
        "matrix_best": names[matrix_best],
        "individual_best": names[best],
        "verdict": outcome,
        **cost.columns("cost"),
    }


@dataclass(frozen=True)
class _Densities:
    simulation: Simulation

    def __call__(self, replicates: range) -> Arrays:
        scenario = self.simulation.scenario
        monthly = self.simulation(draw(scenario, replicates)).monthly
        return {"density": density_under_control(scenario, monthly)}


def _density_bands(like: Simulation, count: int, batch: Batch) -> pd.DataFrame:
    """Density by month over the first replicates, which are enough for a figure."""
    scenario = like.scenario
    simulation = Simulation(scenario, monthly=True, agent=like.agent)
    replicates = range(min(count, _BAND_REPLICATES))
    values = batch.gather("densities", _Densities(simulation), replicates, simulation, keep=False)
    low, median, high = np.quantile(values["density"], [0.025, 0.5, 0.975], axis=0)
    strategy, month = np.indices(median.shape).reshape(2, -1)
    return pd.DataFrame(
        {
            "strategy": labels(names_of(scenario), strategy),
            "engine": scenario.run.engine,
            "area_ha": scenario.area_ha,
            "month": month + scenario.timeline.control_start,
            "replicates": len(replicates),
            "median": median.ravel(),
            "low": low.ravel(),
            "high": high.ravel(),
        }
    )
