"""A few machine-level tools that Numba lacks. All of feederlab's LLVM code is here.

Each function gives the types of a call and the instructions for it; only compiled code can
call them.
"""

import time
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from feederlab.tours.solvers.ga.draws import GAMMA, MIX_1, MIX_2

LANES = 16


def _item_at(builder: Any, array: Any, index: Any) -> Any:
    """The address of an item of a bare array."""
    return builder.gep(builder.extract_value(array, 0), [index])


@intrinsic
def on_stack(_: Any, dtype: Any) -> Any:
    """A record that lives until the calling function returns, and so ends up in registers."""
    record = dtype.dtype

    def emit(context: Any, builder: Any, *_: Any) -> Any:
        words = cgutils.alloca_once(builder, ir.ArrayType(ir.IntType(64), -(-record.size // 8)))
        return builder.bitcast(words, context.get_value_type(record))

    return record(dtype), emit


@intrinsic
def record_at(_: Any, array: Any, index: Any, dtype: Any) -> Any:
    """The record of this type that begins at `array[index]`."""
    record = dtype.dtype

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.bitcast(
            _item_at(builder, values[0], values[1]), context.get_value_type(record)
        )

    return record(array, types.int64, dtype), emit


@intrinsic
def either(typing: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """`if_true if condition else if_false` with no jump, for a condition no CPU can predict."""
    kind = typing.unify_types(types.unliteral(if_true), types.unliteral(if_false))

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        chosen = builder.select(*values)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return kind(types.boolean, kind, kind), emit


@intrinsic
def high_product(_: Any, word: Any, n: Any) -> Any:
    """`word * n >> 64` for an unsigned 64-bit word."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        wide = builder.mul(*(builder.zext(value, ir.IntType(128)) for value in values))
        return builder.trunc(builder.lshr(wide, wide.type(64)), ir.IntType(64))

    return types.int64(types.uint64, types.int64), emit


@intrinsic
def clock(_: Any) -> Any:
    """What time.monotonic() would give, without the GIL. It is 0 where C has no clock_gettime."""

    def emit(_: Any, builder: Any, *__: Any) -> Any:
        word = ir.IntType(64)
        number = ir.IntType(32)
        real = ir.DoubleType()
        if not hasattr(time, "CLOCK_MONOTONIC"):
            return real(0)
        timespec = cgutils.alloca_once(builder, word, 2)
        kind = ir.FunctionType(number, [number, word.as_pointer()])
        function = cgutils.get_or_insert_function(builder.module, kind, "clock_gettime")
        builder.call(function, [number(time.CLOCK_MONOTONIC), timespec])
        seconds, nanoseconds = (
            builder.sitofp(builder.load(builder.gep(timespec, [word(n)])), real) for n in (0, 1)
        )
        return builder.fadd(seconds, builder.fmul(nanoseconds, real(1e-9)))

    return types.float64(), emit


def _lanes_at(builder: Any, array: Any, index: Any, item: Any) -> Any:
    vector = ir.VectorType(item, LANES)
    return builder.bitcast(_item_at(builder, array, index), vector.as_pointer())


def _shuffle(builder: Any, vector: Any, places: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), LANES), places)
    return builder.shuffle_vector(vector, vector, mask)


def _in_all_lanes(builder: Any, value: Any) -> Any:
    vector = ir.VectorType(value.type, LANES)(None)
    return _shuffle(builder, builder.insert_element(vector, value, ir.IntType(32)(0)), [0] * LANES)


@intrinsic
def random_lanes(_: Any, words: Any, swaps: Any, at: Any, state: Any) -> Any:
    """The `word` and `swap_with` of `Draws`, for LANES members from `at` on.

    `state` is SplitMix64's for member 0. Short of AVX-512, the compiler would use no vectors.
    """

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        words, swaps, at, state = values
        vector = ir.VectorType(at.type, LANES)
        first = builder.add(state, builder.mul(at, at.type(GAMMA)))
        word = builder.add(
            _in_all_lanes(builder, first), vector([n * GAMMA % 2**64 for n in range(LANES)])
        )
        for shift, factor in ((30, MIX_1), (27, MIX_2), (31, 1)):
            word = builder.xor(word, builder.lshr(word, vector([shift] * LANES)))
            word = builder.mul(word, vector([factor] * LANES))
        count = builder.add(_in_all_lanes(builder, at), vector(list(range(1, LANES + 1))))
        halves = (builder.and_(whole, vector([2**32 - 1] * LANES)) for whole in (word, count))
        swap_with = builder.lshr(builder.mul(*halves), vector([32] * LANES))
        for target, lanes in ((words, word), (swaps, swap_with)):
            builder.store(lanes, _lanes_at(builder, target, at, at.type), align=1)

    return types.void(words, swaps, types.int64, types.uint64), emit


def _mover(backward: bool) -> Any:
    def move(_: Any, target: Any, to: Any, source: Any, start: Any, offset: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            target, to, source, start, offset = values
            if backward:
                start = builder.sub(start, start.type(LANES - 1))
            lanes = builder.load(_lanes_at(builder, source, start, offset.type), align=1)
            if backward:
                lanes = _shuffle(builder, lanes, list(reversed(range(LANES))))
            if isinstance(offset.type, ir.DoubleType):
                combine = builder.fsub if backward else builder.fadd
                lanes = combine(_in_all_lanes(builder, offset), lanes)
            builder.store(lanes, _lanes_at(builder, target, to, offset.type), align=1)

        return types.void(target, types.int64, source, types.int64, target.dtype), emit

    return intrinsic(move)


# For i in range(LANES), as one vector: target[to + i] = offset + source[start + i]. Arrays of
# whole numbers are moved as they are, without the offset.
move_lanes = _mover(backward=False)
# Likewise target[to + i] = offset - source[start - i].
mirror_lanes = _mover(backward=True)
