"""Numba's decorators as the kernels use them."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np
from numba import types
from numba.core.typing.templates import infer_getattr, make_overload_method_template
from numba.extending import is_jitted, overload

from feederlab.support.compilers import EntryCompiler, EntryFunction, InnerCompiler, InnerFunction
from feederlab.support.digests import VERSION_DIGITS

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T", bound=type)

# Widens a narrow array item in compiled code. To a type checker the result is a plain int.
to_index = cast(Callable[[Any], int], np.int64)

# Inner functions allocate nothing, so they can do without reference counts, which cost more than
# most of them. Leaving out the wrappers for calls from Python shortens the compilation.
_INNER = {
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
}

_COMPILER_SOURCES = Path(__file__), Path(inspect.getfile(EntryCompiler))
_ENTRY_POINTS: dict[Any, Any] = {}


@cache
def _source_digest(folder: Path) -> str:
    """A digest of a folder's sources, and of the compiled code that they take from outside."""
    beside = folder.parent.glob("intrinsics.py")
    sources = sorted({*folder.rglob("*.py"), *beside, *_COMPILER_SOURCES})
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[
        :VERSION_DIGITS
    ]


def entry(function: F) -> F:
    """Compile a function that Python calls, once per machine, and let it run without the GIL.

    Numba's cache watches only the function's own file, and misses a change in code inlined
    from another. Its files are named after the function, so a digest of the sources beside
    the function goes into that name.
    """
    function.__qualname__ += "_" + _source_digest(Path(inspect.getfile(function)).parent)
    options = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = EntryFunction(function, targetoptions=options, pipeline_class=EntryCompiler)
    with suppress(RuntimeError):  # There is no folder that Numba can write its cache to.
        compiled.enable_caching()
    return cast(F, compiled)


def compiled_overload(function: Any) -> Any:
    """An entry that always gets the same types, spared the time that finding them out takes."""
    if function not in _ENTRY_POINTS and len(function.signatures) == 1:
        _ENTRY_POINTS[function] = function.get_overload(function.signatures[0])
    return _ENTRY_POINTS.get(function, function)


def specialised(function: Any, replacements: dict[Any, Any], tag: str, **constants: Any) -> Any:
    """A copy of an entry with other compiled functions, or other constants, however deep."""
    copies = dict(replacements)

    def copy(compiled: Any) -> Any:
        if compiled not in copies:
            copies[compiled] = compiled  # first, since it may read a field of its own name
            source = compiled.py_func
            used = {name: source.__globals__.get(name) for name in source.__code__.co_names}
            callees = {
                name: copy(used_function)
                for name, used_function in used.items()
                if is_jitted(used_function)
            }
            callees |= {name: value for name, value in constants.items() if name in used}
            if any(callee is not used[name] for name, callee in callees.items()):
                twin = FunctionType(source.__code__, source.__globals__ | callees, source.__name__)
                twin.__qualname__ = f"{source.__qualname__}_{tag}"
                options = compiled.targetoptions
                copies[compiled] = entry(twin) if compiled is function else _inner(twin, **options)
        return copies[compiled]

    return copy(function)


def _inner(function: F, **options: Any) -> F:
    options = {"nopython": True, **_INNER, **options}
    return cast(F, InnerFunction(function, targetoptions=options, pipeline_class=InnerCompiler))


def inline(function: F) -> F:
    """Compile a function into its callers."""
    return _inner(function, forceinline=True)


def inline_source(function: F) -> F:
    """Paste a thin function's source into its callers.

    That spares it a compilation of its own, which counts where there are dozens of them.
    """
    return _inner(function, inline="always")


def not_inlined(function: F) -> F:
    """Compile a function that is too long, or runs too rarely, to be copied into its callers."""
    return _inner(function, forceinline=False)  # Left out, it would be that of the first caller.


def inline_methods(named_tuple: T) -> T:
    """Let compiled code call the public methods of a NamedTuple, each inlined."""
    for name, method in vars(named_tuple).items():
        if inspect.isfunction(method) and not name.startswith("_"):
            _register(named_tuple, name, method)
    return named_tuple


def _register(owner: type, name: str, method: Callable[..., Any]) -> None:
    """Numba's `overload_method` would hide a field of this name in every other named tuple."""

    def choose(*arguments: Any) -> Callable[..., Any]:
        return method

    choose.__signature__ = inspect.signature(method)  # type: ignore[attr-defined]
    options = {"forceinline": True, "pipeline_class": InnerCompiler, **_INNER}
    overload(choose, jit_options=options)(choose)
    template = make_overload_method_template(types.BaseNamedTuple, name, choose, inline="never")

    @infer_getattr
    class OfItsOwnerAlone(template):  # type: ignore[valid-type, misc]
        def resolve(self, value: Any, attribute: str) -> Any:
            return super().resolve(value, attribute) if value.instance_class is owner else None
