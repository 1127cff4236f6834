"""What is settled before a village runs: whose fields it has, and whether it will take long."""

from collections.abc import Mapping
from typing import Any

from abm.files.scenarios import Location
from abm.model.scenario.root import Scenario
from abm.studies.village.study import Options, rough_seconds

_LONG_HOURS = 0.5


def with_own_fields(
    settings: Mapping[str, Any] | None, fields: Location | None, *, is_shipped: bool
) -> dict[str, Any]:
    """The settings, with the scenario's grid turned off if the user brings fields."""
    changes = dict(settings or {})
    if fields is not None:
        changes["village.file"] = fields
    if changes.keys() & {"fields", "village.file"}:
        changes = {"village.grid": False, **changes}
        if is_shipped:
            description = "Your fields, with the shipped village's dispersal and open edge."
            changes.setdefault("description", description)
    return changes


def long_run_warning(scenario: Scenario, options: Options) -> str | None:
    hours = rough_seconds(scenario, options) / 3600
    if hours <= _LONG_HOURS:
        return None
    return (
        f"This may take about {hours:,.1f} hours of processor time. To shorten it, use fewer "
        "replicates or strategies, a lower --most-months, or a faster engine."
    )
