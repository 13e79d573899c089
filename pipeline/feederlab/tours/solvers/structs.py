"""A class with fields and methods for compiled code, which is passed by value.

Numba's `jitclass` would allocate it, and methods on a named tuple would hide the fields of those
names in every other named tuple.
"""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.extending import (
    lower_builtin,
    make_attribute_wrapper,
    models,
    overload_method,
    register_model,
    type_callable,
)

from feederlab.support.jit import INNER_OPTIONS

T = TypeVar("T", bound=type)


def struct(cls: T) -> T:
    """Let compiled code make this dataclass, read its fields, and call its methods inlined."""
    names = list(cls.__annotations__)

    class Struct(types.Type):
        def __init__(self, fields: tuple[types.Type, ...]) -> None:
            self.fields = tuple(map(types.unliteral, fields))
            super().__init__(f"{cls.__name__}{self.fields}")

    @register_model(Struct)
    class Model(models.StructModel):
        def __init__(self, manager: Any, kind: Struct) -> None:
            super().__init__(manager, kind, list(zip(names, kind.fields, strict=True)))

    @type_callable(cls)
    def typer(_: Any) -> Callable[..., Struct]:
        def of(*fields: types.Type) -> Struct:
            return Struct(fields)

        of.__signature__ = inspect.signature(cls)  # type: ignore[attr-defined]
        return of

    @lower_builtin(cls, types.VarArg(types.Any))
    def make(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.make_anonymous_struct(builder, values)

    for name in names:
        make_attribute_wrapper(Struct, name, name)
    for name, method in vars(cls).items():
        if inspect.isfunction(method) and not name.startswith("_"):
            options = {"forceinline": True, **INNER_OPTIONS}
            overload_method(Struct, name, jit_options=options)(_choosing(method))
    return cls


def _choosing(method: Callable[..., Any]) -> Callable[..., Any]:
    def choose(*_: Any) -> Callable[..., Any]:
        return method

    choose.__signature__ = inspect.signature(method)  # type: ignore[attr-defined]
    return choose
