"""`abm.rain`."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path

from abm.api.keywords import Codes, RainColumn, Settings
from abm.api.prepare import prepare
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.rain.export import is_csv, write_months
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource, shipped_names
from abm.studies.rain.study import rain_study


@public
def rain(
    file: Location | None = None,
    scenario: ScenarioSource = None,
    *,
    settings: Settings | None = None,
    out: Location | None = None,
    rain_units: str | None = None,
    rain_column: RainColumn | None = None,
    rain_station: str | int | None = None,
    rain_date_order: str | None = None,
    rain_date_format: str | None = None,
    rain_missing: Codes | None = None,
    rain_trace: Codes | None = None,
    rain_sheet: str | None = None,
) -> Result:
    """Show what a rain file was understood to hold, beside Morogoro's rain.

    Tables: `seasons`, `regimes`, and for a dated record `rain` (year, month, rain_mm).

    Args:
        file: The path of a rain file, or a scenario whose rain to show.
        scenario: The scenario that gives the crop's months and the regimes. By default the
            baseline.
        out: A result folder, or a file ending in .csv for the table `rain` alone.
    """
    keywords = dict(locals())
    if scenario is None and file is not None and _is_scenario(file):
        file, scenario = None, file
    resolved = prepare(scenario, keywords | {"rain": file}, strategies=())
    folder = None if is_csv(out) else out
    result = run_and_store(
        "rain", resolved, partial(rain_study, resolved), {"out": folder}, simulates=False
    )
    if out is not None and folder is None:
        write_months(result, Path(out))
    return result


def _is_scenario(location: Location) -> bool:
    path = Path(location).expanduser()
    is_shipped = str(location).lower() in shipped_names() and not os.path.isfile(path)
    return is_shipped or path.suffix.lower() == ".toml" or os.path.exists(path / "scenario.toml")
