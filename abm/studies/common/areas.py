"""Studies that repeat a scenario on several areas."""

from collections.abc import Sequence
from numbers import Real
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from abm.model.errors import InputError
from abm.model.scenario.fields import Area
from abm.model.scenario.root import Scenario
from abm.model.scenario.support import unhonoured


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, Real | str) else value


Areas = Annotated[
    tuple[Area, ...],
    Field(min_length=1, max_length=100),
    BeforeValidator(_as_list),
    AfterValidator(lambda areas: tuple(dict.fromkeys(areas))),
]


def on_each_area(
    scenario: Scenario, asked: Sequence[float] | None, default: Sequence[float]
) -> list[Scenario]:
    """The areas asked for, else the scenario's own area or fields, else the study's default."""
    if scenario.has_fields and asked:
        raise InputError("The scenario lists fields with their own areas, so give no area.")
    if not asked and (scenario.has_fields or scenario.run.area_ha):
        return [scenario]
    return [scenario.with_changes({"run.area_ha": area}) for area in asked or default]


def matrix_omissions(scenario: Scenario) -> list[str]:
    """A sentence on what `as_matrix` leaves out, if anything."""
    keys = ", ".join(unhonoured(scenario, "matrix"))
    return [f"The matrix model ran without {keys}, which only whole rats have."] if keys else []
