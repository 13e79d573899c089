"""Arrays as an address and a shape, for a kernel that hands dozens of them to each function.

Numba passes an array as seven or more arguments, and tests each index for being negative. Without
that, the search compiles sooner and runs faster. A bare array has items, `len` and `shape`.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
)


class _BareArray(types.Type):
    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        self.shape = types.UniTuple(types.intp, ndim)
        self.index = types.intp if ndim == 1 else self.shape
        super().__init__(f"bare({dtype}, {ndim})")


@register_model(_BareArray)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: _BareArray) -> None:
        fields = [("data", types.CPointer(kind.dtype)), ("shape", kind.shape)]
        super().__init__(manager, kind, fields)


make_attribute_wrapper(_BareArray, "shape", "shape")


@intrinsic
def bare(_: Any, given: Any) -> Any:
    """The same tuple with bare arrays, at any depth. The arrays must outlive it."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _converted(context, builder, given, values[0])

    return _bare_type(given)(given), emit


def _bare_type(kind: Any) -> Any:
    if isinstance(kind, types.Array) and kind.layout == "C":
        return _BareArray(kind.dtype, kind.ndim)
    if isinstance(kind, types.BaseTuple):
        fields = [_bare_type(field) for field in kind]
        return types.BaseTuple.from_types(fields, getattr(kind, "instance_class", None))
    return kind


def _converted(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        fields = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        values = [_converted(context, builder, *field) for field in fields]
        return context.make_tuple(builder, _bare_type(kind), values)
    if _bare_type(kind) == kind:
        return value
    array = context.make_array(kind)(context, builder, value)
    return cgutils.make_anonymous_struct(builder, [array.data, array.shape])


@type_callable(len)
def _type_len(_: Any) -> Any:
    return lambda array: types.intp if isinstance(array, _BareArray) else None


@type_callable(operator.getitem)
def _type_getitem(_: Any) -> Any:
    def typer(array: Any, index: Any) -> Any:
        return array.dtype(array, array.index) if isinstance(array, _BareArray) else None

    return typer


@type_callable(operator.setitem)
def _type_setitem(_: Any) -> Any:
    def typer(array: Any, index: Any, value: Any) -> Any:
        is_bare = isinstance(array, _BareArray)
        return types.void(array, array.index, array.dtype) if is_bare else None

    return typer


def _address(builder: Any, kind: _BareArray, array: Any, index: Any) -> Any:
    if kind.ndim == 2:
        row, column = cgutils.unpack_tuple(builder, index)
        index = builder.add(builder.mul(row, builder.extract_value(array, [1, 1])), column)
    return builder.gep(builder.extract_value(array, 0), [index], inbounds=True)


@lower_builtin(len, _BareArray)
def _len(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_value(values[0], [1, 0])


@lower_builtin(operator.getitem, _BareArray, types.Any)
def _getitem(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    return context.unpack_value(builder, kind.dtype, _address(builder, kind, *values))


@lower_builtin(operator.setitem, _BareArray, types.Any, types.Any)
def _setitem(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, (array, index, value) = signature.args[0], values
    context.pack_value(builder, kind.dtype, value, _address(builder, kind, array, index))
    return context.get_dummy_value()
