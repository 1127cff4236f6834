"""In users' code, `2 ** -age` is a fraction, as in Python. Numba would make it 0."""

import operator
from types import FunctionType
from typing import Any
from weakref import WeakSet

from numba import types
from numba.core import rewrites
from numba.extending import overload

from abm.model.compiled import INLINED

_numba: Any = rewrites
_overload: Any = overload
_marked: WeakSet[FunctionType] = WeakSet()


def with_pythons_powers(function: FunctionType) -> FunctionType:
    _marked.add(function)
    return function


def _power(base: Any, exponent: Any) -> Any:
    return base**exponent


def _typed(base: Any, exponent: Any) -> Any:
    is_literal = isinstance(exponent, types.IntegerLiteral)
    if isinstance(base, types.Integer) and not (is_literal and exponent.literal_value >= 0):
        return lambda base, exponent: float(base) ** exponent
    return _power


_overload(_power, jit_options=INLINED, prefer_literal=True, strict=False)(_typed)


@_numba.register_rewrite("before-inference")
class _Powers(_numba.Rewrite):  # type: ignore[misc]
    def match(self, function: Any, block: Any, *_: Any) -> bool:
        if function.func_id.func not in _marked:
            return False
        self.block = block
        self.powers = [each for each in block.find_exprs("binop") if each.fn is operator.pow]
        return bool(self.powers)

    def apply(self) -> Any:
        for power in self.powers:
            power.fn = _power
        return self.block
