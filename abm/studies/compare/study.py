"""Where does the matrix model hold for whole rats? Both run on the same rain."""

from collections.abc import Iterable, Sequence
from typing import Annotated, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from abm.batch.runner import Batch
from abm.batch.store import Arrays
from abm.files.result import Result
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import AnyCase, Chance, Whole, setting
from abm.model.scenario.support import as_matrix
from abm.stats import intervals
from abm.studies.common.agreement import replicates_to_decide, verdict
from abm.studies.common.areas import Areas, matrix_omissions, on_each_area
from abm.studies.common.burn_in import burn_in_sentence
from abm.studies.common.calendars import calendars
from abm.studies.common.few_replicates import FOR_GAPS, too_few
from abm.studies.common.precision import Precision, until_precise
from abm.studies.common.replicates import (
    MAX_ROWS,
    check_rows,
    names_of,
    replicate_count,
    replicates_table,
    summary_table,
)
from abm.studies.common.traits import traits_table
from abm.studies.compare.best import behaviour_best_row, best_row, leads_table
from abm.studies.compare.calendar_map import CalendarMap
from abm.studies.compare.findings import findings
from abm.studies.compare.measures import Measure, Models, gap_and_difference, gaps_table, measured
from abm.studies.compare.one_step import one_step_table
from abm.studies.compare.runs import Runs, density_bands, without_behaviours

STRATEGIES = ("none", "Feb", "Jan,Feb", "Feb,Nov", "Jan,Feb,Nov", "Nov-Feb", "symptomatic")
AREAS = (1.0, 10.0)
REPLICATES = 2000


class Options(Precision):
    areas: Areas | None = setting(None, "Areas in ha. By default the scenario's, else 1 and 10.")
    margin: Annotated[Chance, Field(gt=0)] = setting(
        0.02, "The largest gap that counts as agreement."
    )
    measure: Annotated[Measure, AnyCase] = setting(
        "shillings", "What is judged: `shillings`, `density` or `extinction`."
    )
    calendars: Annotated[Whole, Field(ge=1, le=12)] | None = setting(
        None, "Also compare every calendar of up to so many months."
    )

    @model_validator(mode="after")
    def _one_or_the_other(self) -> Self:
        if self.calendars and self.precision:
            raise ValueError(
                "precision cannot be combined with calendars. Give a number of replicates."
            )
        return self


class _OnArea(NamedTuple):
    """The arrays of each model on one area."""

    site: Scenario
    matrix: Arrays  # as on the first area: per ha, the matrix model is the same on all
    times_first_area: float
    whole: Arrays
    plain: Arrays | None

    def models(self, measure: Measure) -> Models:
        return Models(
            measured(measure, self.matrix, self.times_first_area),
            measured(measure, self.whole),
            measured(measure, self.plain) if self.plain else None,
        )


def compare_study(
    scenario: Scenario, options: Options, batch: Batch, agent: type | None = None
) -> Result:
    if scenario.run.engine == "matrix":
        raise InputError(
            "compare sets whole rats against the matrix model, so the engine must be "
            "individual, cohort or mesa, not matrix."
        )
    sites, measure = on_each_area(scenario, options.areas, AREAS), options.measure
    names, count = names_of(scenario), replicate_count(scenario)
    mapped = calendars(scenario, options.calendars) if options.calendars else []
    models = 3 if scenario.behaviours else 2
    check_rows(models * count * max(len(sites) * len(names), len(mapped)))
    matrix = Runs(as_matrix(sites[0]), measure)
    whole = [Runs(site, measure, agent, tally=True) for site in sites]
    runs = [matrix, *whole]
    if scenario.behaviours:
        runs += [Runs(without_behaviours(site, agent), measure, agent) for site in sites]
    results, on_precision = until_precise(
        lambda replicates: [each.gather(replicates, batch) for each in runs],
        count,
        MAX_ROWS // (len(runs) * len(names)),
        options,
        lambda results: _widest_interval(measure, _by_area(sites, results)),
    )
    areas = _by_area(sites, results)
    tables = _tables(areas, options)
    if scenario.behaviours:
        tables |= _behaviour_tables(areas, whole, agent)
    if mapped:
        tables |= CalendarMap(measure, options.margin, batch, agent).tables(sites, mapped)
    sentences = findings(scenario, tables, options.margin)
    sentences += on_precision + matrix_omissions(scenario)
    sentences += too_few(len(results[0]["pv"]), FOR_GAPS)
    sentences += dict.fromkeys(burn_in_sentence(each.site, each.whole) for each in areas)
    return Result("compare", scenario, tables, sentences)


def _by_area(sites: Sequence[Scenario], results: list[Arrays]) -> list[_OnArea]:
    """`results` are those of the matrix model, of whole rats on each area, and of plain ones."""
    matrix, whole, plain = results[0], results[1 : len(sites) + 1], results[len(sites) + 1 :]
    return [
        _OnArea(
            site, matrix, site.area_ha / sites[0].area_ha, whole[at], plain[at] if plain else None
        )
        for at, site in enumerate(sites)
    ]


def _widest_interval(measure: Measure, areas: Sequence[_OnArea]) -> float:
    return max(
        gap_and_difference(measure, *pair)[0].half_width
        for models in (each.models(measure) for each in areas)
        for pair in zip(models.whole.T, models.matrix.T, strict=True)
    )


def _stack(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(list(tables), ignore_index=True)


def _tables(areas: Sequence[_OnArea], options: Options) -> dict[str, pd.DataFrame]:
    measure, margin, names = options.measure, options.margin, names_of(areas[0].site)
    both = []  # each model on each area
    for each in areas:
        females = each.matrix["final_females"] * each.times_first_area
        both += [(as_matrix(each.site), each.matrix | {"final_females": females})]
        both += [(each.site, each.whole)]
    return {
        "compare": _stack(_in_shillings(each, margin) for each in areas),
        "gaps": _stack(
            gaps_table(names, each.site.area_ha, measure, each.models(measure), margin)
            for each in areas
        ),
        "best": pd.DataFrame(
            best_row(names, each.site.area_ha, each.matrix["pv"], each.whole["pv"])
            for each in areas
        ),
        "leads": _stack(leads_table(site, arrays["pv"]) for site, arrays in both),
        "one_step": one_step_table((each.site, each.whole["tally"].sum(axis=0)) for each in areas),
        "summary": _stack(summary_table(*pair) for pair in both),
        "replicates": _stack(replicates_table(*pair) for pair in both),
        "density": _stack(density_bands(*pair) for pair in (both[0], *both[1::2])),
    }


def _behaviour_tables(
    areas: Sequence[_OnArea], whole: Sequence[Runs], agent: type | None
) -> dict[str, pd.DataFrame]:
    """Plain rats have tables of their own, so the others keep one kind of whole rat."""
    names = names_of(areas[0].site)
    plain = [(without_behaviours(each.site, agent), each.plain) for each in areas if each.plain]
    traits = [
        traits_table(runs.brief, each.whole["traits"]).assign(area_ha=each.site.area_ha)
        for runs, each in zip(whole, areas, strict=True)
    ]
    tables = {
        "traits": _stack(traits),
        "plain_summary": _stack(summary_table(*pair) for pair in plain),
        "plain_replicates": _stack(replicates_table(*pair) for pair in plain),
        "plain_density": _stack(density_bands(*pair) for pair in plain),
    }
    if len(names) > 1:
        tables["behaviour_best"] = pd.DataFrame(
            behaviour_best_row(names, site.area_ha, arrays["pv"], each.whole["pv"])
            for (site, arrays), each in zip(plain, areas, strict=True)
        )
    return tables


def _in_shillings(area: _OnArea, margin: float) -> pd.DataFrame:
    rows = []
    for index, name in enumerate(names_of(area.site)):
        reference, pv = area.matrix["pv"][:, index], area.whole["pv"][:, index]
        gap = intervals.relative_gap(pv, reference)
        median_gap = intervals.relative_median_gap(pv, reference)
        extinct = intervals.share_of("extinct", area.whole["final_females"][:, index] == 0)
        row = {
            "strategy": name,
            "area_ha": area.site.area_ha,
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
        rows.append(row | extinct | {"replicates": len(pv)})
    return pd.DataFrame(rows)
