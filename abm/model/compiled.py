"""Numba decorators, with a cache that cannot serve stale code."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload_method, register_jitable
from numpy.typing import NDArray

from abm.model.kernel_cache import ForgivingCache, cache_name

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Keys = NDArray[np.uint64]
Function = TypeVar("Function", bound=Callable[..., Any])
Tuple = TypeVar("Tuple")

_jitable: Any = register_jitable
_method: Any = overload_method
_njit: Any = numba.njit
# Compiled code fills its caller's arrays. Without allocation it needs no reference counts,
# which would cost more than a hectare's month.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_INLINED = {"forceinline": True, **_OPTIONS}


def rule(function: Function) -> Function:
    """Plain Python when Python calls it; inlined machine code when a kernel does."""
    return cast(Function, _jitable(**_INLINED)(function))


def subroutine(function: Function) -> Function:
    """A `rule` that is not inlined: for code that is long, or off the usual path."""
    return cast(Function, _jitable(**_OPTIONS)(function))


def with_methods(kind: type[Tuple]) -> type[Tuple]:
    """Let compiled code call a named tuple's methods, each as a `rule`."""

    def offer(name: str, method: Any) -> None:
        @wraps(method)
        def if_ours(instance: Any, *_: Any) -> Any:
            return method if instance.instance_class is kind else None

        _method(numba.types.BaseNamedTuple, name, jit_options=_INLINED)(if_ours)

    for name, method in vars(kind).items():
        if (
            inspect.isfunction(method)
            and name != "__new__"
            and method.__module__ == kind.__module__
        ):
            offer(name, method)
    return kind


def kernel(function: Function) -> Function:
    """A compiled entry point that releases the GIL. It may not allocate arrays."""
    compiled = _njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # no cache folder is writable, or there is no source
        # Numba's cache notices changes to the kernel's own file only.
        function.__qualname__ += f"_{cache_name(Path(function.__code__.co_filename))}"
        compiled._cache = ForgivingCache(function)
    return cast(Function, compiled)
