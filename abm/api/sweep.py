"""`abm.sweep`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import changes_asked, prepare, with_options
from abm.api.public import public, warn
from abm.api.running import run_and_store
from abm.batch.runner import Batch
from abm.files.design import frame_design, read_design
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource, with_inputs
from abm.files.text import checksum
from abm.model.scenario.known_keys import known_keys
from abm.model.scenario.root import Scenario
from abm.studies.common.variants import dotted
from abm.studies.sweep.findings import doubts
from abm.studies.sweep.options import Options
from abm.studies.sweep.settings import settings_of
from abm.studies.sweep.study import STRATEGIES, sweep_study


@public
def sweep(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    vary: Mapping[str, Any] | None = None,
    design: pd.DataFrame | Location | None = None,
    sample: int | None = None,
    area: float | None = None,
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
    """Run the strategies at many settings: a grid, a table of your own, or a sample from ranges.

    Tables: `sweep`, with a row for each setting and strategy, and `replicates`. A setting of a
    design or a sample that fails has its reason in the column `status`, and spoils no other.

    Args:
        vary: Scenario keys, each with its values, as in `{"rats.immigration": [0, 2]}`. Every
            combination is run. With `sample`, each key has its lowest and highest value.
        design: A data frame, CSV file or workbook, with a column for each scenario key and a row
            for each setting. An empty cell keeps the scenario's value; `setting` names the rows.
        sample: How many settings to draw from the ranges in `vary`, as a Latin hypercube.
    """
    keywords = dict(locals())
    prepared = prepare(scenario, keywords, area=area, strategies=STRATEGIES)
    prepared, options = _with_settings(prepared, vary, design, sample)
    points, files = settings_of(prepared, options, fixed=changes_asked(keywords, area))
    inputs, contents = sorted(files.checksums) or None, files.contents or None
    resolved, options = with_options(prepared, "sweep", Options, inputs=inputs, files=contents)

    def work(batch: Batch) -> Result:
        result = sweep_study(resolved, options, points, batch)
        for failure in result.warnings:
            warn(failure)
        return result

    return run_and_store("sweep", resolved, work, keywords, extra_warnings=doubts(resolved, points))


def _with_settings(
    scenario: Scenario, vary: Any, design: Any, sample: int | None
) -> tuple[Scenario, Options]:
    """Settings that are given replace those of the scenario. A design's file is read into it."""
    stated = {name.lower(): value for name, value in scenario.study.get("sweep", {}).items()}
    if vary is not None or design is not None:
        stated, scenario = {}, _with_file(scenario, {}, [])
    if design is None:
        design = stated.pop("design_file", None) or stated.get("design")
        design = dotted(design) if isinstance(design, Mapping) else design
    if isinstance(design, str | os.PathLike):
        path, noted = Path(design).expanduser(), list[str]()
        design = read_design(path, known_keys(scenario), noted)
        scenario = _with_file(scenario, {"design": checksum(path)}, noted)
        stated.pop("files", None)
    elif design is not None:
        design = frame_design(design, known_keys(scenario))
    scenario = scenario.model_copy(update={"study": scenario.study | {"sweep": stated}})
    return with_options(scenario, "sweep", Options, vary=vary, design=design, sample=sample)


def _with_file(scenario: Scenario, checksums: dict[str, str], noted: list[str]) -> Scenario:
    """What is said of a design's file replaces what was said of an earlier one."""
    others = {name: each for name, each in scenario.inputs.items() if name != "design"}
    return with_inputs(scenario.model_copy(update={"inputs": others}), checksums, {"design": noted})
