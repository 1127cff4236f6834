"""`abm.village`."""

from __future__ import annotations

from functools import partial

from abm.api.keywords import Behaviours, Codes, Poison, RainColumn, Settings
from abm.api.prepare import prepare, with_options
from abm.api.public import public, warn
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource, shipped_folder
from abm.studies.village.inputs import long_run_warning, with_own_fields
from abm.studies.village.study import REPLICATES, STRATEGIES, Options, village_study


@public
def village(
    scenario: ScenarioSource = None,
    *,
    poison: Poison | None = None,
    fields: Location | None = None,
    farmer: str | None = None,
    most_months: int | None = None,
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
    """Find what each field and owner earns, what cooperation is worth, and the best calendars.

    Tables: `summary`, `fields`, `owners`, `density`, `timing`, `participation`, `calendars`,
    `replicates`.

    Args:
        scenario: As for `abm.run`, but by default the shipped `village`.
        fields: The path of a table of your own fields, which replace the scenario's fields or grid.
        farmer: The owner whose own best calendar is sought. By default one with most neighbours.
        most_months: Search calendars of up to so many months; 0 skips the search. Default: 4.
        replicates: How many runs of each strategy. By default the scenario's, else 200.
    """
    keywords = dict(locals())
    keywords["settings"] = with_own_fields(settings, fields, is_shipped=scenario is None)
    source = shipped_folder() / "village.toml" if scenario is None else scenario
    prepared = prepare(source, keywords, strategies=STRATEGIES, replicates=REPLICATES)
    resolved, options = with_options(prepared, "village", Options, keywords)
    if note := long_run_warning(resolved, options):
        warn(note)
    return run_and_store("village", resolved, partial(village_study, resolved, options), keywords)
