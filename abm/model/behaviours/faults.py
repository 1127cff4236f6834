"""What users are told when a behaviour goes wrong. Both engines say the same."""

import linecache
import traceback
from types import FunctionType

from abm.model.behaviours.base import Month
from abm.model.behaviours.reading import READ_ONLY, Definition
from abm.model.errors import InputError, suggestion
from abm.model.scenario.regimes import MAX_BIRTHS

HIGHEST = {"litter": float(MAX_BIRTHS), "survival": 1.0, "maturation": 1.0}  # that a hook returns


class SlipError(Exception):
    """A hook named what a rat lacks, or set what she may not."""


def bad_value(definition: Definition, hook: str, shown: str) -> InputError:
    what = "mean litter" if hook == "litter" else "chance"
    return InputError(
        f"{place_of(definition.members[hook])}: {definition.name}.{hook} returned {shown}. It must "
        f"return a {what} from 0 to {HIGHEST[hook]:g}, whichever way it takes."
    )


def unknown_name(definition: Definition, name: str) -> str:
    known = [*(trait.name for trait in definition.traits), *definition.parameters]
    offer = suggestion(name, [*known, *definition.members, *READ_ONLY, "uniform", "normal"])
    return (
        f"a rat has no '{name}'. {offer} A trait is declared in the class, as in '{name}: int = 0'."
    )


def unknown_in_month(name: str) -> str:
    known = [field for field in Month._fields if not field.startswith("control_")]
    return f"the month has no '{name}'. {suggestion(name, [*known, 'in_force', 'applied'])}"


def read_only(name: str, is_mother: bool) -> str:
    if is_mother:
        return "a daughter can read her mother, but cannot change her or make her draws."
    return f"'{name}' cannot be set. A hook may set only traits, which are annotated in the class."


def not_whole(name: str) -> str:
    return f"the trait '{name}' is an int. Declare it as a float, or store int(...) in it."


def place_of(function: FunctionType) -> str:
    return f"{function.__code__.co_filename}, line {function.__code__.co_firstlineno}"


def failure(definition: Definition, hook: str, error: Exception) -> InputError:
    """An exception that a hook raised as it ran."""
    method = definition.members[hook]
    file, line = method.__code__.co_filename, method.__code__.co_firstlineno
    for frame in traceback.extract_tb(error.__traceback__):
        if frame.filename == file and frame.lineno:
            line = frame.lineno
    cause = f"{type(error).__name__}: {error}"
    if isinstance(error, AttributeError) and isinstance(error.obj, Month):
        cause = unknown_in_month(str(error.name))
    elif isinstance(error, SlipError):
        cause = str(error)
    return fault_at(file, line, f"{definition.name}.{hook} failed", cause)


def fault_at(file: str, line: int, what: str, cause: str) -> InputError:
    source = linecache.getline(file, line).strip()
    quoted = f" at `{source}`" if source else ""
    return InputError(f"{file}, line {line}: {what}{quoted}: {cause}")
