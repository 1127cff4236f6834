"""Fetching a field's rats into the processor's cache before they are needed.

A large village is thousands of short arrays, which the processor cannot foresee by itself.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from abm.engines.individual.warren import Warren, span
from abm.model.compiled import Floats, Keys, rule
from abm.model.life_cycle import ADULT, SUBADULT, WEANLING

_FEW_FIELDS = 64  # these stay in the cache anyway
_LINE = 8  # keys fetched at once
_STRIDE = 32  # keys asked for at once
_LITTER = 5  # a usual one
_MOST = 512  # keys of one stage; within a longer array the processor does foresee


@rule
def prefetch_field(warren: Warren, counts: Floats, field: int) -> None:
    """A hint only: it changes no value. `field` may be past the last."""
    if len(counts) > _FEW_FIELDS and field < len(counts):
        weanlings, subadults = counts[field, WEANLING], counts[field, SUBADULT]
        # The newborn will take the weanlings' array. Nestlings are seldom touched.
        _fetch(warren, field, ADULT, counts[field, ADULT])
        _fetch(warren, field, SUBADULT, max(subadults, weanlings))
        _fetch(warren, field, WEANLING, max(weanlings, _LITTER * counts[field, ADULT]))


@rule
def _fetch(warren: Warren, field: int, stage: int, keys: float) -> None:
    start = span(warren, field, stage).start
    for block in range(start, start + min(int(keys), _MOST) + _LINE, _STRIDE):
        for line in range(0, _STRIDE, _LINE):
            _prefetch(warren.keys, np.uint64(block + line))


@rule
def prefetch_places(keys: Keys, places: Keys) -> None:
    for index in range(len(places) if len(places) > 4 * _FEW_FIELDS else 0):
        _prefetch(keys, places[index])


def _prefetching(_: Any, keys: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        place = builder.bitcast(builder.gep(words, [arguments[1]]), cgutils.voidptr_t)
        flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # to read, to keep near, as data
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in (place, *flags)])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [place, *flags])
        return context.get_dummy_value()

    return types.void(keys, types.uint64), emit


_prefetch: Any = intrinsic(_prefetching)
