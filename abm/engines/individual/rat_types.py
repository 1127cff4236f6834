"""Teaches Numba what `self` is in a behaviour's hooks.

A rat's values stand in slots on the stack, which the compiler turns into registers. Each
behaviour sees them through a type of its own, which says what it may read and set.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, errors, imputils, rewrites
from numba.core import ir as numba_ir
from numba.core.typing import templates
from numba.extending import intrinsic, models, register_model

from abm.engines.individual.bench import BLOCK
from abm.model.behaviours.record import BIRTH_BITS, BIRTH_WORD, KEY_WORD
from abm.model.behaviours.rules import Rules

KINDS = {bool: types.boolean, int: types.int64, float: types.float64}
_WORD = ir.IntType(64)
_numba: Any = errors
_lowering: Any = imputils.builtin_registry
_rewrites: Any = rewrites
_templates: Any = templates


class CannotSetError(_numba.NumbaError):  # type: ignore[misc]
    pass


class RatType(types.Type):  # type: ignore[misc]
    """`visible` gives the slot of each attribute."""

    def __init__(
        self, name: str, slots: Mapping[str, Any], visible: Mapping[str, str], settable: set[str]
    ) -> None:
        super().__init__(name)
        self.slots, self.visible, self.settable = slots, visible, settable

    def layout(self, context: Any) -> Any:
        return ir.LiteralStructType([context.get_value_type(each) for each in self.slots.values()])

    def place(self, context: Any, builder: Any, rat: Any, slot: str) -> Any:
        slots = builder.bitcast(rat, self.layout(context).as_pointer())
        return cgutils.gep_inbounds(builder, slots, 0, list(self.slots).index(slot))


def trait_slot(name: str) -> str:
    """Apart from the engine's own slots, whatever the trait is called."""
    return f"trait {name}"


def new_type(
    name: str, slots: Mapping[str, Any], visible: Mapping[str, str], settable: set[str]
) -> RatType:
    """Of a class of its own, since Numba gives methods to classes."""
    kind = type("RatType", (RatType,), {})
    register_model(kind)(models.OpaqueModel)
    made: RatType = kind(name, slots, visible, settable)
    return made


@_templates.infer_getattr
class _Attributes(_templates.AttributeTemplate):  # type: ignore[misc]
    key = RatType

    def generic_resolve(self, rat: RatType, name: str) -> Any:
        return rat.slots[rat.visible[name]] if name in rat.visible else None


def _get(context: Any, builder: Any, kind: RatType, rat: Any, name: str) -> Any:
    return builder.load(kind.place(context, builder, rat, kind.visible[name]))


def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> Any:
    (kind, given), (rat, value) = signature.args, arguments
    if name not in kind.settable:
        raise CannotSetError(f"Cannot set '{name}' of {kind}")
    slot = kind.visible[name]
    value = context.cast(builder, value, given, kind.slots[slot])
    builder.store(value, kind.place(context, builder, rat, slot))
    return context.get_dummy_value()


_lowering.lower_getattr_generic(RatType)(_get)
_lowering.lower_setattr_generic(RatType)(_set)


@_rewrites.register_rewrite("after-inference")
class _NoRounding(_rewrites.Rewrite):  # type: ignore[misc]
    """Refuses a float for an int trait. By the time of `_set`, Numba has rounded it."""

    def match(self, function: Any, block: Any, types_of: Any, calls: Any) -> bool:
        for step in block.find_insts(numba_ir.SetAttr):
            is_float = isinstance(types_of[step.value.name], types.Float)
            is_rat = isinstance(types_of[step.target.name], RatType)
            if is_rat and is_float and calls[step].args[1] == types.int64:
                raise CannotSetError(f"Cannot round '{step.attr}'", loc=step.loc)
        return False


def viewer(kind: RatType) -> Any:
    """A compiled function that gives the same rat as another type."""

    def typed(_: Any, rat: Any) -> Any:
        return kind(rat), lambda context, builder, signature, arguments: arguments[0]

    return intrinsic(typed)


def maker(kind: RatType, parameters: Sequence[str]) -> Any:
    """A compiled function that makes room for a rat, and fills in the slots of the parameters."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        room = cgutils.alloca_once(builder, kind.layout(context), zfill=True)
        values = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        for number, slot in enumerate(parameters):
            value = builder.load(builder.gep(values, [_WORD(number)]))
            builder.store(value, kind.place(context, builder, room, slot))
        return builder.bitcast(room, cgutils.voidptr_t)

    return intrinsic(lambda _, values: (kind(values), emit))


def reader(kind: RatType, rules: Rules) -> Any:
    """A compiled function, `(rat, rows, first row, place)`, that fills her slots from a record."""

    def read(builder: Any, words: list[Any], place_of: Callable[[str], Any]) -> None:
        values = [builder.load(word) for word in words]
        builder.store(values[KEY_WORD], place_of("_key"))
        birth = builder.and_(values[BIRTH_WORD], _WORD((1 << BIRTH_BITS) - 1))
        builder.store(birth, place_of("_birth"))
        for trait, word, bit in rules.places:
            value = values[word]
            if trait.kind is bool:
                value = builder.trunc(builder.lshr(value, _WORD(bit)), ir.IntType(1))
            elif trait.kind is float:
                value = builder.bitcast(value, ir.DoubleType())
            builder.store(value, place_of(trait_slot(trait.name)))

    return _on_record(kind, rules, read)


def writer(kind: RatType, rules: Rules) -> Any:
    """Likewise, to write her record."""

    def write(builder: Any, words: list[Any], place_of: Callable[[str], Any]) -> None:
        values = {KEY_WORD: builder.load(place_of("_key"))}
        values[BIRTH_WORD] = builder.load(place_of("_birth"))
        for trait, word, bit in rules.places:
            value = builder.load(place_of(trait_slot(trait.name)))
            if trait.kind is bool:
                value = builder.shl(builder.zext(value, _WORD), _WORD(bit))
                values[word] = builder.or_(values[word], value)
            else:
                values[word] = builder.bitcast(value, _WORD)
        for word, value in values.items():
            builder.store(value, words[word])

    return _on_record(kind, rules, write)


def _on_record(kind: RatType, rules: Rules, act: Callable[..., None]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rat, rows, first_row, place = arguments
        words = list(
            _cells(context, builder, signature.args[1], rows, first_row, place, rules.words)
        )
        act(builder, words, lambda slot: kind.place(context, builder, rat, slot))
        return context.get_dummy_value()

    def typed(_: Any, rat: Any, rows: Any, first_row: Any, place: Any) -> Any:
        return types.void(rat, rows, types.int64, types.int64), emit

    return intrinsic(typed)


def _cells(
    context: Any, builder: Any, kind: Any, rows: Any, first_row: Any, place: Any, count: int
) -> Iterator[Any]:
    """Rows a known distance apart cannot overlap, which lets the compiler vectorise."""
    start = context.make_array(kind)(context, builder, rows).data
    for row in range(count):
        offset = builder.mul(builder.add(first_row, _WORD(row)), _WORD(BLOCK))
        yield builder.gep(builder.gep(start, [offset], inbounds=True), [place], inbounds=True)


def _putting(_: Any, rows: Any, row: Any, place: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows, row, place, value = arguments
        (cell,) = _cells(context, builder, signature.args[0], rows, row, place, 1)
        builder.store(builder.bitcast(value, _WORD), cell)
        return context.get_dummy_value()

    return types.void(rows, types.int64, types.int64, value), emit


def _numbering(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], value, types.float64)

    return (types.float64(value), emit) if is_number(value) else None


def is_number(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Float | types.Boolean)


put: Any = intrinsic(_putting)  # `(rows, row, place, value)` stores any 64-bit value on the bench
as_number: Any = intrinsic(_numbering)  # unlike `float`, it refuses what may be None
