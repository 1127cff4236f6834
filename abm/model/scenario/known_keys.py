"""The dotted keys that a scenario has or could have, and what each of them holds."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import TypeAdapter, ValidationError

from abm.model.behaviours.rules import with_behaviours
from abm.model.behaviours.shipped import SHIPPED
from abm.model.scenario.root import Scenario
from abm.model.scenario.schema import Section, sections_in

NOT_SETTINGS = ("strategies", "study", "inputs", "warnings")


class ScenarioKey(NamedTuple):
    name: str
    annotation: Any
    value: Any  # in the scenario, or else the default

    @property
    def kind(self) -> Literal["whole", "real", "other"]:
        types = list(_types_in(self.annotation))
        return "real" if float in types else "whole" if int in types else "other"

    @property
    def takes_percentage(self) -> bool:
        if self.name.startswith("behaviours."):  # nothing says what a parameter means
            return True
        try:
            TypeAdapter(self.annotation).validate_python("5%")
        except ValidationError:
            return False
        return True


def known_keys(scenario: Scenario) -> dict[str, ScenarioKey]:
    """By name: every key that a setting may change, with the parameters of behaviours."""
    keys = [key for key in _keys_of(Scenario, scenario, "") if "." in key.name]
    for name, parameters in (with_behaviours(scenario, list(SHIPPED)).behaviours or {}).items():
        is_on = name in (scenario.behaviours or {})
        for parameter, value in parameters.items():
            dotted = f"behaviours.{name}.{parameter}"
            keys.append(ScenarioKey(dotted, float, value if is_on else None))
    return {key.name: key for key in keys if key.name.split(".")[0] not in NOT_SETTINGS}


def _keys_of(kind: type[Section], section: Any, prefix: str) -> Iterator[ScenarioKey]:
    for name, field in kind.model_fields.items():
        value = getattr(section, name, None)
        annotation: Any = field.annotation
        if field.metadata:
            annotation = Annotated[annotation, *field.metadata]
        yield ScenarioKey(prefix + name, annotation, value)
        for path, inner in sections_in(field.annotation):
            for place, item in _named(value, path.count(".")):
                yield from _keys_of(inner, item, f"{prefix}{name}.{place}")


def _named(holder: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """The items of a list or table that is nested so deep, each with its dotted path."""
    if not depth:
        yield "", holder
        return
    if not isinstance(holder, Mapping):
        holder = {item.name: item for item in holder or () if hasattr(item, "name")}
    for name, inner in holder.items():
        for path, item in _named(inner, depth - 1):
            yield f"{name}.{path}", item


def _types_in(annotation: Any) -> Iterator[Any]:
    """The types of a single value. Those inside a list or table do not count."""
    yield annotation
    if get_origin(annotation) not in (tuple, list, dict):
        for inner in get_args(annotation):
            yield from _types_in(inner)
