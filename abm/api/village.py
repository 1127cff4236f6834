"""`abm.village`."""

import warnings
from functools import partial
from typing import Unpack

from abm.api.prepare import Common, prepare, with_options
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource, shipped_folder
from abm.model.errors import ScenarioWarning
from abm.studies.village.study import REPLICATES, STRATEGIES, Options, rough_seconds, village_study

_LONG_HOURS = 0.5


def village(
    scenario: ScenarioSource = None,
    *,
    fields: Location | None = None,
    farmer: str | None = None,
    most_months: int | None = None,
    **common: Unpack[Common],
) -> Result:
    """Find what each field and owner earns, what cooperation is worth, and the best calendars.

    Tables: `summary`, `fields`, `owners`, `density`, `timing`, `participation`, `calendars`,
    `replicates`. Without a scenario, the shipped `village` runs. `fields` is a table file that
    replaces the scenario's fields or grid.
    """
    settings = dict(common.get("settings") or {})
    if fields is not None:
        settings["village.file"] = fields
    if settings.keys() & {"fields", "village.file"}:
        settings = {"village.grid": False, **settings}
        if scenario is None:
            description = "Your fields, with the shipped village's dispersal and open edge."
            settings.setdefault("description", description)
    common["settings"] = settings
    source = shipped_folder() / "village.toml" if scenario is None else scenario
    prepared = prepare(source, common, strategies=STRATEGIES, replicates=REPLICATES)
    resolved, options = with_options(
        prepared, "village", Options, farmer=farmer, most_months=most_months
    )
    if (hours := rough_seconds(resolved, options) / 3600) > _LONG_HOURS:
        note = (
            f"This may take about {hours:,.1f} hours of processor time. To shorten it, use fewer "
            "replicates or strategies, a lower --most-months, or a faster engine."
        )
        warnings.warn(note, ScenarioWarning, stacklevel=2)
    return run_and_store("village", resolved, partial(village_study, resolved, options), common)
