"""Scenario keys on controls other than poison [ours]."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from abm.model.errors import InputError, suggestion
from abm.model.scenario.schema import Amount, Chance, Name, Section, Whole, setting

MAX_CONTROLS = 8  # in use in one run


class Control(Section):
    kill: Chance = setting(0.0, "Added monthly chance that a subadult or adult dies [assumed].")
    births: Chance = setting(1.0, "Multiplies births (B) [assumed].")
    months: Annotated[Whole, Field(ge=1, le=120)] = setting(
        1, "How long an application is in force, its own month included [assumed]."
    )
    cost: Amount = setting(0.0, "Per ha and application [assumed].")


SHIPPED = {
    "fertility": Control(births=0.25, months=3, cost=13_000),
    "trapping": Control(kill=0.4, cost=13_000),
}


def _with_shipped(given: Any) -> Any:
    """A shipped control keeps the values that a scenario leaves unsaid."""
    if not isinstance(given, Mapping):
        return given
    filled: dict[Any, Any] = dict(SHIPPED)
    for name, values in given.items():
        lower = str(name).strip().lower()
        if lower in SHIPPED and isinstance(values, Mapping):
            stated = {str(key).lower(): value for key, value in values.items()}
            values = dict(SHIPPED[lower]) | stated
        filled[lower if lower in SHIPPED else name] = values
    return filled


def _nameable(controls: dict[str, Control]) -> dict[str, Control]:
    seen = set()
    for name in controls:
        if name.lower() == "poison":
            raise ValueError(
                "poison has its own section, [poison]. Give this control another name."
            )
        if ":" in name or ";" in name:
            raise ValueError(f"'{name}': a name cannot hold ':' or ';', which divide a policy.")
        if name.lower() in seen:
            raise ValueError(f"'{name}' is given twice.")
        seen.add(name.lower())
    return controls


Controls = Annotated[dict[Name, Control], BeforeValidator(_with_shipped), AfterValidator(_nameable)]


def spelt_as_defined(name: str, defined: Iterable[str]) -> str:
    """A control's name in any letter case."""
    by_lower_case = {each.lower(): each for each in defined}
    if name.lower() not in by_lower_case:
        raise InputError(
            f"'{name}' is not a control. {suggestion(name, by_lower_case.values())} Define your "
            "own under [controls.NAME]."
        )
    return by_lower_case[name.lower()]
