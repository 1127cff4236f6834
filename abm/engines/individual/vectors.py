"""Vector operations that the compiler does not find by itself.

Each gives the same result on every processor. Numba keeps its cache apart by processor.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from abm.model.chance.streams import GOLDEN, Key
from abm.model.compiled import Keys, rule
from abm.model.fates import daughter_key

LANES = 16  # daughters written at once
PACK = 8  # keys packed at once
_WORD, _HALF_WORD = ir.IntType(64), ir.IntType(32)


@rule
def pack(keys: Keys, marks: Keys, first: int, mark: Key, into: Keys, at: Key) -> Key:
    """Of `PACK` keys from `first`, copy those with this mark to `at`, and return the next place.

    Up to `PACK` places are overwritten. `into` may be `keys`, if `at` is not past `first`.
    """
    return _pack(keys, marks, first, mark, into, at)


@rule
def write_daughters(keys: Keys, at: Key, mothers_draw: Key, first_order: int) -> None:
    """Write `LANES` consecutive daughters' keys, whether or not so many are born."""
    _store_run(keys, at, daughter_key(mothers_draw, first_order))


def _packing(_: Any, keys: Any, marks: Any, first: Any, mark: Any, into: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        keys, marks, into = (
            context.make_array(signature.args[index])(context, builder, arguments[index]).data
            for index in (0, 1, 4)
        )
        first, mark, at = arguments[2], arguments[3], arguments[5]
        width, squeeze = _best_squeeze(context.codegen().magic_tuple()[2].split(","))
        for lane in range(0, PACK, width):
            start = builder.add(first, _WORD(lane))
            lanes, theirs = (
                builder.load(_vector_at(builder, words, start, width), align=8)
                for words in (keys, marks)
            )
            chosen = builder.icmp_unsigned("==", theirs, _repeated(builder, mark, width))
            packed = squeeze(builder, lanes, chosen)
            builder.store(packed, _vector_at(builder, into, at, width), align=8)
            at = builder.add(at, builder.ctpop(_bits(builder, chosen)))
        return at

    return types.uint64(keys, marks, types.int64, types.uint64, into, types.uint64), emit


def _best_squeeze(features: list[str]) -> tuple[int, Any]:
    """How many lanes the processor takes at once, and how it moves the chosen ones to the front."""
    if "+avx512f" in features:
        return 8, _compress
    if "+avx2" in features:
        return 4, _permute
    return 1, lambda builder, lanes, chosen: lanes


def _compress(builder: Any, lanes: Any, chosen: Any) -> Any:
    return _call(builder, "llvm.x86.avx512.mask.compress.v8i64", lanes, lanes, chosen)


def _permute(builder: Any, lanes: Any, chosen: Any) -> Any:
    """Looks up the order of the half words for each of the 16 choices."""
    halves, orders = ir.VectorType(_HALF_WORD, 8), []
    for choice in range(16):
        picked = [half for half in range(8) if choice >> half // 2 & 1]
        orders.append(ir.Constant(halves, picked + [0] * (8 - len(picked))))
    table = cgutils.global_constant(
        builder, "packing_orders", ir.Constant(ir.ArrayType(halves, 16), orders)
    )
    order = builder.load(builder.gep(table, [_WORD(0), _bits(builder, chosen)]))
    packed = _call(builder, "llvm.x86.avx2.permd", builder.bitcast(lanes, halves), order)
    return builder.bitcast(packed, lanes.type)


def _storing_run(_: Any, keys: Any, at: Any, first: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        lanes = _repeated(builder, arguments[2], LANES)
        steps = ir.Constant(lanes.type, [lane * int(GOLDEN) % 2**64 for lane in range(LANES)])
        place = _vector_at(builder, words, arguments[1], LANES)
        builder.store(builder.add(lanes, steps), place, align=8)
        return context.get_dummy_value()

    return types.void(keys, types.uint64, types.uint64), emit


def _viewing(_: Any, keys: Any, start: Any, length: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(signature.args[0])(context, builder, arguments[0])
        view.data = builder.gep(view.data, [arguments[1]])
        view.shape, view.nitems = cgutils.pack_array(builder, [arguments[2]]), arguments[2]
        return view._getvalue()

    return keys(keys, types.int64, types.int64), emit


def _vector_at(builder: Any, words: Any, at: Any, width: int) -> Any:
    return builder.bitcast(builder.gep(words, [at]), ir.VectorType(_WORD, width).as_pointer())


def _repeated(builder: Any, word: Any, width: int) -> Any:
    lanes = ir.Constant(ir.VectorType(_WORD, width), ir.Undefined)
    for lane in range(width):
        lanes = builder.insert_element(lanes, word, _HALF_WORD(lane))
    return lanes


def _bits(builder: Any, chosen: Any) -> Any:
    return builder.zext(builder.bitcast(chosen, ir.IntType(chosen.type.count)), _WORD)


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    kind = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


# `part(keys, start, length)` is a slice, without the checks that a small field would notice.
part: Any = intrinsic(_viewing)
_pack: Any = intrinsic(_packing)
_store_run: Any = intrinsic(_storing_run)
