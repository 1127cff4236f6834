"""`abm.rain`."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, Unpack, cast

from abm.api.prepare import Common, RainReading, check_keywords, prepare
from abm.api.running import run_and_store
from abm.files.new_files import write_new
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource, shipped_names
from abm.model.errors import InputError
from abm.studies.rain.study import rain_study


def rain(
    file: Location | None = None,
    scenario: ScenarioSource = None,
    *,
    settings: Mapping[str, Any] | None = None,
    out: Location | None = None,
    **reading: Unpack[RainReading],
) -> Result:
    """Show what a rain file was understood to hold, beside Morogoro's rain.

    Tables: `seasons`, `regimes`, and for a dated record `rain` (year, month, rain_mm).
    `scenario` gives the crop's months and the regimes; `file` may itself be a scenario.
    `out` is a result folder, or a file ending in .csv for the table `rain` alone.
    """
    check_keywords(reading, RainReading)
    if scenario is None and file is not None and _is_scenario(file):
        file, scenario = None, file
    common = cast(Common, {"rain": file, "settings": settings, **reading})
    resolved = prepare(scenario, common, strategies=())
    folder = None if is_csv(out) else out
    result = run_and_store(
        "rain", resolved, partial(rain_study, resolved), {"out": folder}, simulates=False
    )
    if out is not None and folder is None:
        write_months(result, Path(out))
    return result


def is_csv(out: Location | None) -> bool:
    return out is not None and Path(out).suffix.lower() == ".csv"


def write_months(result: Result, path: Path) -> None:
    if "rain" not in result.tables:
        raise InputError(f"{path}: not written, since this rain has no years.")
    write_new({path: result.rain.to_csv(index=False, lineterminator="\n").encode()})


def _is_scenario(location: Location) -> bool:
    path = Path(location).expanduser()
    is_shipped = str(location).lower() in shipped_names() and not os.path.isfile(path)
    return is_shipped or path.suffix.lower() == ".toml" or os.path.exists(path / "scenario.toml")
