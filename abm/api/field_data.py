"""What the calls on trapping data share."""

from pathlib import Path
from typing import Any, TypeVar

from abm.api.keywords import Keywords
from abm.api.prepare import prepare, with_options
from abm.files.scenarios import ScenarioSource, with_inputs
from abm.files.text import checksum, legible
from abm.files.trapping import TrappingReading, read_trapping
from abm.inference.history import FieldOptions
from abm.inference.sessions import Sessions
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario

Options = TypeVar("Options", bound=FieldOptions)
_STUDIES = ("forecast", "calibrate", "hindcast", "outbreaks", "captures")


def prepare_field_study(
    study: str,
    kind: type[Options],
    source: ScenarioSource,
    keywords: Keywords,
    replicates: Any = None,
    **given: Any,
) -> tuple[Scenario, Options]:
    """The scenario, with the sessions in it. Without `replicates`, the study takes none."""
    scenario = prepare(source, keywords, strategies=(), replicates=replicates)
    given["grid_ha"] = keywords.get("grid_ha")
    reading: Any = {
        name: each
        for name, each in keywords.items()
        if name in TrappingReading.__annotations__ and each is not None
    }
    if (trapping := keywords.get("trapping")) is not None:
        path = Path(trapping).expanduser()
        doubts: list[str] = []
        table = read_trapping(path, doubts, **reading)
        given["sessions"] = Sessions.of_table(table, legible(path.name))
        scenario = with_inputs(scenario, {"trapping": checksum(path)}, {"trapping": doubts})
    elif reading:
        flag = "--" + next(iter(reading)).replace("_", "-")
        raise InputError(f"{flag} tells how to read a trapping file, but none is given.")
    elif given.get("sessions") is None:
        stored = _stored_record(scenario, study)
        given |= {
            name: stored.get(name) for name in FieldOptions.model_fields if not given.get(name)
        }
    return with_options(scenario, study, kind, keywords, **given)


def _stored_record(scenario: Scenario, study: str) -> dict[str, Any]:
    """The sessions of an earlier result, this study's own first."""
    for name in (study, *_STUDIES):
        if "sessions" in scenario.study.get(name, {}):
            return scenario.study[name]
    instead = ", or --density and --date" if study == "forecast" else ""
    raise InputError(f"{study} needs trapping data. Give --trapping FILE{instead}.")
