"""Numba decorators, with a cache that cannot serve stale code."""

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
from abm.model.linking import RuleCompiler

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Keys = NDArray[np.uint64]
Function = TypeVar("Function", bound=Callable[..., Any])

_jitable: Any = register_jitable
_method: Any = overload_method
_njit: Any = numba.njit
# Compiled code fills its caller's arrays. Without allocation it needs no reference counts,
# which would cost more than a hectare's month.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_LINKED = {**_OPTIONS, "pipeline_class": RuleCompiler}
INLINED = {**_LINKED, "forceinline": True}
# A behaviour's methods are optimised alone too, which makes some a quarter faster.
_METHOD = {**_OPTIONS, "forceinline": True}
_CHECKED = {**_METHOD, "error_model": "python", "boundscheck": True}


def rule(function: Function) -> Function:
    """Plain Python when Python calls it; inlined machine code when a kernel does."""
    return cast(Function, _jitable(**INLINED)(function))


def subroutine(function: Function) -> Function:
    """A `rule` that is not inlined, to compile sooner. Passing it a `World` would be slow."""
    # Unless told, Numba would inline it whenever its caller is inlined.
    return cast(Function, _jitable(forceinline=False, **_LINKED)(function))


def users_rule(function: Function) -> Function:
    """A `rule` of a user's, which raises on a bad index or a division by zero as Python does."""
    return cast(Function, _jitable(**_CHECKED)(function))


def add_method(kind: type, name: str, method: Any, is_users: bool = False) -> None:
    """Give one of Numba's types a method, which is inlined as a `rule` is."""
    offer = _method(kind, name, jit_options=_CHECKED if is_users else _METHOD)
    offer(wraps(method)(lambda *_, **__: method))


def kernel(function: Function) -> Function:
    """A compiled entry point that releases the GIL. It may not allocate arrays."""
    return cast(Function, _cached(_njit(nogil=True, **_OPTIONS)(function), function))


def inner_kernel(function: Function, source: str | None) -> Any:
    """A kernel that only compiled code calls. Give the `source` file that makes it, to cache it."""
    compiled = _njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    return _cached(compiled, function, source) if source else compiled


def _cached(compiled: Any, function: Function, source: str | None = None) -> Any:
    with suppress(RuntimeError, OSError):  # no cache folder is writable, or there is no source
        # Numba's cache notices changes to the kernel's own file only.
        function.__qualname__ += f"_{cache_name(Path(source or function.__code__.co_filename))}"
        compiled._cache = ForgivingCache(function)
    return compiled
