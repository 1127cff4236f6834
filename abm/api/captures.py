"""`abm.captures`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from abm.api.keywords import Codes, RainColumn, Settings, TrappingColumn
from abm.api.prepare import changes_asked, with_options
from abm.api.public import public
from abm.api.running import run_and_store
from abm.files.result import Result
from abm.files.scenarios import Location, ScenarioSource, load_scenario, with_inputs
from abm.files.text import checksum, legible
from abm.files.trapping import TrappingReading, read_captures, trapping_columns
from abm.inference.fitting import unfitted
from abm.inference.marked.fitted_scenario import without_marked_rates
from abm.inference.sessions import MAX_SESSIONS, Sessions
from abm.model.errors import InputError
from abm.studies.captures.study import Options, captures_study


@public
def captures(
    file: Location,
    *,
    rain: Location | None = None,
    grid_ha: float | None = None,
    species: Codes | None = None,
    scenario: ScenarioSource = None,
    virtual_studies: int | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Location | None = None,
    csv: bool = False,
    female: Codes | None = None,
    breeding: Codes | None = None,
    nights: int | None = None,
    empty_nights: int | None = None,
    reuse_days: int | None = None,
    drop_doubtful: bool | None = None,
    date_order: str | None = None,
    trapping_column: TrappingColumn | None = None,
    trapping_site: str | int | Sequence[str | int] | None = None,
    trapping_date_format: str | None = None,
    trapping_missing: Codes | None = None,
    trapping_sheet: str | None = None,
    rain_units: str | None = None,
    rain_column: RainColumn | None = None,
    rain_station: str | int | None = None,
    rain_date_order: str | None = None,
    rain_date_format: str | None = None,
    rain_missing: Codes | None = None,
    rain_trace: Codes | None = None,
    rain_sheet: str | None = None,
) -> Result:
    """Sessions, densities and monthly rates from a file with a row for each capture.

    The result's `scenario` has the fitted rates. Tables: `sessions`, `rates`, `doubtful`; and, as
    far as the records allow, `virtual`, `lasting`, `adult_share` and `advice`.

    Args:
        file: The capture file: at least a date and a mark. Or the scenario of an earlier result,
            to repeat it.
        rain: The path of a dated rain record, for rates by regime.
        grid_ha: The area of one grid in hectares, for densities.
        scenario: The regimes to fit, and the rates to start from. By default the published ones.
        virtual_studies: How many times each model's rats are trapped. Default: 12. At 0, neither
            that nor the advice is tried.
    """
    keywords = dict(locals())
    is_repeat = Path(file).suffix.lower() == ".toml" or Path(file, "scenario.toml").is_file()
    if is_repeat and scenario is not None:
        raise InputError(f"{file}: this is a scenario, where the capture file is needed.")
    loaded = load_scenario(file if is_repeat else scenario, changes_asked(keywords, None))
    if loaded.has_fields:
        raise InputError("captures takes a scenario of one field, without fields or a village.")
    location = None if is_repeat else legible(Path(file).expanduser().absolute().as_posix())
    if is_repeat and "file" not in loaded.study.get("captures", {}):
        raise InputError(f"{file}: this names no capture file. Give one, and this as --scenario.")
    prepared = without_marked_rates(unfitted(loaded))
    resolved, options = with_options(prepared, "captures", Options, keywords, file=location)
    path = Path(options.file if is_repeat else file).expanduser()
    reading: Any = {name: getattr(options, name) for name in TrappingReading.__annotations__}
    found = read_captures(path, **reading)
    sessions = Sessions.of_table(
        trapping_columns(found.sessions)[:MAX_SESSIONS], legible(path.name)
    )
    kept = sessions if len(found.sessions) <= MAX_SESSIONS else None
    options = options.model_copy(update={"checksum": checksum(path), "sessions": kept})
    resolved = resolved.model_copy(
        update={"study": resolved.study | {"captures": options.to_dict()}}
    )
    resolved = with_inputs(resolved, {"captures": options.checksum}, {})
    work = partial(captures_study, resolved, options, found)
    return run_and_store("captures", resolved, work, keywords, extra_warnings=found.warnings)
