"""What decides how a user's class behaves: its code, and the values that the code names."""

import inspect
import sysconfig
import uuid
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, EnumType
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARIES = [
    Path(__file__).parent.parent,
    *(Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")),
]


def fingerprint(agent: type) -> str:
    """The same for an unchanged class. If that cannot be told, never the same twice."""
    import joblib

    with suppress(Exception):  # pickling a user's value may fail in any way
        parts = [*_of_class(agent, set()), *_library_sources(agent)]
        return str(joblib.hash([joblib.hash(part) for part in parts]))
    return uuid.uuid4().hex


def _library_sources(kind: type) -> Iterator[bytes]:
    """A class that was installed as a package may change with that package."""
    for each in kind.__mro__:
        file = getattr(inspect.getmodule(each), "__file__", None)
        if file and is_from_a_library(each):
            yield Path(file).read_bytes()


def _parts(value: Any, seen: set[int]) -> Iterator[Any]:
    if isinstance(value, property):
        value = value.fget
    value = inspect.unwrap(value) if callable(value) or isinstance(value, classmethod) else value
    if isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, Enum | EnumType):  # pickling these would need their module
        yield repr(list(value) if isinstance(value, EnumType) else value)
    elif isinstance(value, tuple) and hasattr(value, "_fields"):
        yield value._fields, tuple(value)
    elif isinstance(value, frozenset):  # its order differs from process to process
        yield sorted(map(repr, value))
    elif not isinstance(value, type | FunctionType):
        yield value
    elif id(value) in seen or is_from_a_library(value):
        yield value.__qualname__
    else:
        seen.add(id(value))
        yield from _of_class(value, seen) if isinstance(value, type) else _of_function(value, seen)


def _of_class(kind: type, seen: set[int]) -> Iterator[Any]:
    for base in kind.__bases__:
        yield from _parts(base, seen)
    for name, value in vars(kind).items():
        if inspect.isfunction(value) or not name.startswith(("__", "_abc")):
            yield name
            yield from _parts(value, seen)


def _of_function(function: FunctionType, seen: set[int]) -> Iterator[Any]:
    codes = list(nested_code(function.__code__))
    for code in codes:
        yield from (code.co_code, code.co_names)
        for constant in code.co_consts:
            yield from () if isinstance(constant, CodeType) else _parts(constant, seen)
    names = sorted({name for code in codes for name in code.co_names})
    named = [function.__globals__[name] for name in names if name in function.__globals__]
    named += [cell.cell_contents for cell in function.__closure__ or ()]
    followed = set()
    for module in named:  # the list grows, so modules within modules are followed too
        if isinstance(module, ModuleType) and module not in followed:
            followed.add(module)
            if not is_from_a_library(module):
                named += [vars(module)[name] for name in names if name in vars(module)]
    for value in (*named, function.__defaults__, function.__kwdefaults__):
        yield from _parts(value, seen)


def nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def is_from_a_library(value: Any) -> bool:
    module = inspect.getmodule(value)
    if module is None or module.__name__ == "__main__":
        return False
    file = getattr(module, "__file__", None)
    if file is None or {"site-packages", "dist-packages"} & set(Path(file).parts):
        return True
    return any(Path(file).is_relative_to(folder) for folder in _LIBRARIES)
