"""Puts the parts together, as a study with a result folder like any other."""

import shlex
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.api.catalogue import VIEWS
from abm.api.prepare import prepare, with_options
from abm.api.running import run_and_store
from abm.batch.runner import Batch
from abm.engines.simulation import Simulation
from abm.files.result import Result
from abm.files.scenarios import ScenarioSource
from abm.files.text import checksum
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section, setting
from abm.studies.common.areas import matrix_omissions
from abm.studies.common.details import detail_arrays, detail_tables
from abm.studies.common.replicates import replicate_count
from abm.views import phrases
from validation.published import checks, seasons, table1
from validation.published.advice import advice
from validation.published.bench import Bench
from validation.published.checks import MISSED, MODELS, NOT_JUDGED, REPRODUCED, Part
from validation.published.claims import claims
from validation.published.durations import durations_table, run_durations
from validation.published.fertiliser import fertiliser, fertiliser_variants
from validation.published.field_record import field_record
from validation.published.short_runs import starting_numbers, uncertain_rates
from validation.published.table2 import PRICES, table2

COMMAND = "python -m validation.published"
REPLICATES, MOST_REPLICATES = 2000, 20_000
DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
_DATA_FILES = (table1.NORMALS, seasons.TRAPPING, seasons.RAIN)

VIEWS["published"] = "validation.published.view"


class Options(Section):
    data: dict[str, str] = setting({}, "SHA-256 of the field data that was found.")


def published(
    scenario: ScenarioSource = None,
    *,
    area: float | None = None,
    data: Path = DATA,
    **common: Any,
) -> Result:
    """Regenerate and judge the published results. The table `checks` holds the verdicts."""
    prepared = prepare(scenario, common, area=area, replicates=REPLICATES)
    _check(prepared)
    found = {name: checksum(data / name) for name in _DATA_FILES if (data / name).exists()}
    resolved, _ = with_options(prepared, "published", Options, data=found)
    return run_and_store("published", resolved, partial(_study, resolved, data), common)


def _check(scenario: Scenario) -> None:
    if scenario.fields:
        raise InputError("The published results are for one field. Give a scenario without fields.")
    if scenario.run.engine not in ("individual", "cohort"):
        raise InputError(
            f"run.engine: whole rats need individual or cohort here, not {scenario.run.engine}. "
            "The matrix model always runs beside them."
        )
    if not checks.LEAST_REPLICATES <= replicate_count(scenario) <= MOST_REPLICATES:
        raise InputError(
            f"replicates: should be from {checks.LEAST_REPLICATES} to {MOST_REPLICATES:,}, "
            f"not {replicate_count(scenario):,}."
        )


def _study(scenario: Scenario, data: Path, batch: Batch) -> Result:
    bench = Bench(scenario, batch, data)
    hindcast, forecast = field_record(bench)  # first, so that a faulty file is refused at once
    variants = PRICES | fertiliser_variants(scenario.crop)
    first_table = table1.table1(bench)
    durations = {model: run_durations(bench, model, variants) for model in MODELS}
    parts = [
        first_table,
        table2(durations),
        claims(bench, durations),
        advice(bench),
        fertiliser(scenario.crop, durations),
        hindcast,
        starting_numbers(bench),
        uncertain_rates(bench),
        forecast,
        _outbreak_regression(),
    ]
    verdicts = pd.DataFrame({"part": part.title, **row} for part in parts for row in part.checks)
    tables = {"checks": verdicts, "durations": durations_table(durations), **_examples(bench)}
    for part in parts:
        tables |= part.tables
    result = Result("published", scenario, tables, _findings(bench, verdicts), _assumptions(bench))
    flag = "" if data == DATA else f" --data {shlex.quote(str(data.resolve()))}"
    result.manifest["repeat"] = f"{COMMAND} PATH/TO/scenario.toml{flag}  # from the checkout"
    return result


def _outbreak_regression() -> Part:
    reason = "none: the chapter gives no data or coefficients. See mastomys outbreaks"
    row = checks.unjudged(
        "Early rain forecasts outbreaks at Tabora", "better than the model", reason
    )
    return Part("Experiment 5: outbreak regression", [row])


def _examples(bench: Bench) -> dict[str, pd.DataFrame]:
    """Figure 1: the first two rain series."""
    months, years = [], []
    for model in MODELS:
        scenario = bench.scenario_of(model, {"strategies": ["none", "Feb"]})
        tables = detail_tables(
            scenario, detail_arrays(Simulation(scenario, monthly=True), range(2))
        )
        monthly = tables["monthly"].assign(model=model)
        monthly["year"] = (monthly["month"] - scenario.timeline.control_start) / 12
        place = ["model", "replicate", "strategy", "year"]
        months.append(monthly.loc[monthly["year"] >= 0, [*place, "density"]])
        years.append(tables["yearly"].assign(model=model)[[*place, "harvest_kg", "profit"]])
    return {
        "example_months": pd.concat(months, ignore_index=True),
        "example_years": pd.concat(years, ignore_index=True),
    }


def _findings(bench: Bench, verdicts: pd.DataFrame) -> list[str]:
    sentences = []
    rats = f"Whole rats on {phrases.hectares(bench.scenario.area_ha)} reproduce"
    for model, subject in zip(MODELS, ("The matrix model reproduces", rats), strict=True):
        verdict = verdicts[f"{model}_verdict"]
        doubtful = np.count_nonzero(verdicts[f"{model}_agreeing"] < checks.FIRM)
        sentences.append(
            f"{subject} {(verdict == REPRODUCED).sum()} of the {(verdict != NOT_JUDGED).sum()} "
            f"checks that can be judged. With {bench.replicates:,} replicates, "
            f"{phrases.counted(int(doubtful), 'verdict')} could go the other way."
        )
    missed = verdicts[verdicts["matrix_verdict"] == MISSED]
    for part, rows in missed.groupby("part", sort=False):
        sentences.append(f"The matrix model misses, in '{part}': {'; '.join(rows['claim'])}.")
    for row in verdicts[verdicts["rule"].str.startswith("skipped")].to_dict("records"):
        sentences.append(f"{row['part']}, '{row['claim']}', was {row['rule']}.")
    return sentences + matrix_omissions(bench.scenario)


def _assumptions(bench: Bench) -> list[str]:
    notes = [
        "The readings were chosen for their agreement with table 1, which is therefore partly "
        "calibration. Table 2 and the claims are the separate checks.",
        "The sources state most claims in words. The rules that turn them into numbers are [ours].",
        "Yields are those of your table, at every level of fertiliser [assumed]."
        if bench.scenario.crop.yield_table
        else "Yields at 0 and 140 kg of fertiliser are [assumed], so the verdicts on fertiliser "
        "validate nothing. Give your own with --set crop.yield_file=FILE.",
    ]
    if (bench.data / seasons.TRAPPING).exists():
        notes.append(
            "Trapping: Leirs et al. 2023, doi 10.1038/s41597-023-02700-3, CC BY-SA 4.0, which also "
            "covers trapped.csv. The estimates are Schnabel's and the rain is NOAA's gridded "
            "record; the chapter used jackknife estimates. Sessions without an estimate, "
            "nearly all at very low numbers, are left out."
        )
    return notes
