"""Reads a behaviour's class: its traits, parameters and hooks. Slips are refused by name."""

import dis
import inspect
import linecache
import math
import pickle
import re
import sys
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise
from numbers import Real
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from abm.model.behaviours.base import Behaviour, Parameter
from abm.model.errors import InputError, suggestion
from abm.model.fingerprint import fingerprint, is_from_a_library, nested_code
from abm.model.life_cycle import STAGE_NAMES

HOOKS = ("at_start", "at_birth", "litter", "survival", "maturation", "after_month")
READ_ONLY = ("stage", "age", "field")
_KINDS = {"bool": bool, "int": int, "float": float}
# A trait is also an attribute of the Mesa agent, and a column of `lives`.
_TAKEN = re.compile(
    r"_.*|stage|age|field|uniform|normal|cell|model|key|draw|pos|unique_id|random|rng|rates|step"
    r"|remove|advance|move_to|stage_index|litter_size|survives|matures|\w+_chance|mother|origin"
    r"|strategy|replicate|daughters|first_(month|stage|age)|(birth|maturation|death|left)_month"
)


class Trait(NamedTuple):
    name: str
    kind: type  # bool, int or float
    default: Any


@dataclass(frozen=True)
class Definition:
    """A behaviour's class, as it was when it was read."""

    name: str
    kind: type[Behaviour]
    traits: tuple[Trait, ...]
    parameters: dict[str, Parameter]
    members: dict[str, Any]  # its hooks, other methods and constants
    source: str  # the file or notebook cell that holds it; empty if there is none
    checksum: str  # of its code, and of the values that the code names

    def takes_month(self, hook: str) -> bool:
        return hook != "at_birth" or self.members[hook].__code__.co_argcount == 3

    @cached_property
    def controls_read(self) -> list[str]:
        """The names that its code gives to `month.in_force` and `month.applied`."""
        return [
            after.argval
            for code in _codes(self.members)
            for step, after in pairwise(dis.get_instructions(code))
            if step.argval in ("in_force", "applied") and after.opname == "LOAD_CONST"
            if isinstance(after.argval, str)
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        """Workers are sent the user's own modules, since they may lack them or have others."""
        import cloudpickle

        folders = {Path(file).resolve().parent for file in _files(self.members)}
        own = [
            module
            for name, module in list(sys.modules.items())
            if getattr(module, "__name__", None) == name
            and not is_from_a_library(module)
            and folders & set(Path(getattr(module, "__file__", None) or "/").parents)
        ]
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        try:
            return _unpacked, (
                cloudpickle.dumps([getattr(self, each.name) for each in fields(self)]),
            )
        finally:
            for module in own:
                cloudpickle.unregister_pickle_by_value(module)


def _unpacked(packed: bytes) -> Definition:
    return Definition(*pickle.loads(packed))


def read_behaviour(kind: object, shipped_as: str | None = None) -> Definition:
    if not (isinstance(kind, type) and issubclass(kind, Behaviour)):
        raise InputError(
            f"behaviour: must be a subclass of abm.Behaviour (the class itself), not {kind!r}."
        )
    name = shipped_as or kind.__name__
    members: dict[str, Any] = {}
    annotations: dict[str, Any] = {}
    for each in reversed([each for each in kind.__mro__ if each not in Behaviour.__mro__]):
        members |= vars(each)
        annotations |= inspect.get_annotations(each)
    if "__init__" in members:
        raise InputError(f"{name}.__init__ is never called. Set traits in at_start and at_birth.")
    members = {own: value for own, value in members.items() if not own.startswith("__")}
    traits = tuple(
        _trait(f"{name}.{own}", own, annotation, members.pop(own, 0))
        for own, annotation in annotations.items()
        if "ClassVar" not in str(annotation) and not isinstance(members.get(own), Parameter)
    )
    parameters = {
        own: value if isinstance(value, Parameter) else Parameter(float(value))
        for own, value in members.items()
        if isinstance(value, Real) and own not in HOOKS
    }
    members = {own: value for own, value in members.items() if own not in parameters}
    for own in (*READ_ONLY, "uniform", "normal"):
        if own in members or own in parameters:
            raise InputError(f"{name}.{own}: every rat has this already. Choose another name.")
    _check_methods(name, members)
    # The cache of compiled code follows the sources of what is shipped.
    checksum = shipped_as or fingerprint(kind) + repr(traits)
    return Definition(name, kind, traits, parameters, members, _source(kind, members), checksum)


def _files(members: dict[str, Any]) -> list[str]:
    methods = [member for member in members.values() if isinstance(member, FunctionType)]
    return list(dict.fromkeys(method.__code__.co_filename for method in methods))


def _source(kind: type, members: dict[str, Any]) -> str:
    """The class's own file. Those of any classes that it builds on follow, as comments."""
    own = vars(kind).get("__file__") or getattr(inspect.getmodule(kind), "__file__", None)
    files = list(dict.fromkeys([own, *_files(members)] if own else _files(members)))
    lines = list(linecache.getlines(files[0])) if files else []
    for file in files[1:]:
        lines += [
            f"\n# From {Path(file).name}:\n",
            *(f"# {line}" for line in linecache.getlines(file)),
        ]
    return "".join(lines)


def _trait(place: str, name: str, annotation: Any, default: Any) -> Trait:
    kind = _KINDS.get(
        annotation if isinstance(annotation, str) else getattr(annotation, "__name__", "")
    )
    if kind is None:
        raise InputError(f"{place}: a trait must be a bool, an int or a float, not {annotation}.")
    if _TAKEN.fullmatch(name) or name in HOOKS:
        raise InputError(f"{place}: a trait cannot have this name. Choose another.")
    if not isinstance(default, Real) or not math.isfinite(default) or kind(default) != default:
        raise InputError(
            f"{place}: {default!r} is not a value for a trait of type {kind.__name__}."
        )
    return Trait(name, kind, kind(default))


def _codes(members: dict[str, Any]) -> list[CodeType]:
    functions = [
        getattr(member, "fget", getattr(member, "__func__", member)) for member in members.values()
    ]
    return [
        code
        for function in functions
        if isinstance(function, FunctionType)
        for code in nested_code(function.__code__)
    ]


def _check_methods(name: str, members: dict[str, Any]) -> None:
    codes = _codes(members)
    called = {used for code in codes for used in code.co_names}
    for own, member in members.items():
        if own in HOOKS:
            _check_arguments(f"{name}.{own}", own, member)
        elif isinstance(member, FunctionType) and own not in called and not own.startswith("_"):
            raise InputError(
                f"{name}.{own} is not a hook, and no hook calls it. {suggestion(own, HOOKS)}"
            )
    for code in codes:
        if "random" in code.co_names:
            raise InputError(
                f"{name}.{code.co_name}: other random numbers would not repeat. Draw with "
                "self.uniform() and self.normal()."
            )
        texts = [each for constant in code.co_consts for each in _items(constant)]
        if "stage" in code.co_names and (wrong := [each for each in STAGE_NAMES if each in texts]):
            raise InputError(
                f"{name}.{code.co_name}: a stage is not text. For '{wrong[0]}', write "
                f"abm.Stage.{wrong[0].upper()}."
            )


def _items(constant: object) -> list[object]:
    return list(constant) if isinstance(constant, tuple | frozenset) else [constant]


def _check_arguments(place: str, hook: str, method: object) -> None:
    wanted = list(inspect.signature(getattr(Behaviour, hook)).parameters)
    allowed = [len(wanted), 3] if hook == "at_birth" else [len(wanted)]
    if not isinstance(method, FunctionType) or method.__code__.co_argcount not in allowed:
        raise InputError(f"{place} must be written as: def {hook}({', '.join(wanted)}):")
