"""Numba's decorators as the kernels use them."""

import hashlib
import inspect
import logging
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np
from filelock import FileLock
from numba import jit, njit, typeof
from numba.core import event
from numba.core.errors import NumbaError
from numba.extending import is_jitted

from feederlab.support.digests import VERSION_DIGITS

log = logging.getLogger(__name__)

F = TypeVar("F", bound=Callable[..., Any])

# Widens a narrow array item in compiled code. To a type checker the result is a plain int.
to_index = cast(Callable[[Any], int], np.int64)

# Inner functions allocate nothing, so they can do without reference counts, which cost more than
# most of them. Leaving out the wrappers for calls from Python shortens the compilation.
INNER_OPTIONS = {
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
}
_SHARED = "intrinsics.py", "bare_arrays.py", "structs.py"  # beside the solvers' folders


class Kernel:
    """A compiled function that Python calls, and that runs without the GIL.

    It is compiled once on a machine. Numba's cache watches only the function's own file, and
    misses a change in code inlined from another. Its files are named after the function, so a
    digest of the sources beside the function goes into that name.
    """

    def __init__(self, function: Callable[..., Any], has_fixed_types: bool) -> None:
        self.source, self.has_fixed_types = function, has_fixed_types
        function.__qualname__ += "_" + _source_digest(Path(inspect.getfile(function)).parent)
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        try:
            self._compiled = njit(function, cache=True, **options)
        except RuntimeError:  # There is no folder that Numba can write its cache to.
            self._compiled = njit(function, **options)
        self._call: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._call is None:
            fixed = self.for_types_of(*arguments)
            self._call = fixed if self.has_fixed_types else self._compiled
        return self._call(*arguments)

    def for_types_of(self, *arguments: Any) -> Callable[..., Any]:
        """The function without a check of its arguments' types, which is slow for long tuples."""
        signature = tuple(map(typeof, arguments))
        if signature not in self._compiled.overloads:
            self._load(signature)
        return self._compiled.get_overload(signature)

    def _load(self, signature: tuple[Any, ...]) -> None:
        """Of the processes that need it at once, one compiles it and the others load that."""
        folder = self._compiled.stats.cache_path
        with ExitStack() as stack:
            with suppress(OSError, TypeError):  # Without a lock, each process compiles for itself.
                stack.enter_context(FileLock(Path(folder, f"{self.source.__name__}.lock")))
            stack.enter_context(event.install_listener("numba:compile", _Announcer()))
            try:
                self._compiled.compile(signature)
            except NumbaError:
                raise
            except Exception:  # The cache is damaged, or full. Unpickling raises many kinds.
                for path in Path(folder).glob(f"*.{self.source.__qualname__}-*"):
                    path.unlink(missing_ok=True)
                with suppress(OSError):  # It is compiled by then, and only not saved.
                    self._compiled.compile(signature)


class _Announcer(event.Listener):
    def on_start(self, _: object) -> None:
        _announce()

    def on_end(self, _: object) -> None:
        pass


@cache
def _announce() -> None:
    log.info("Compiling. That takes some seconds, once on each machine.")


@cache
def _source_digest(folder: Path) -> str:
    """A digest of a folder's sources, and of the compiled code that they take from outside."""
    beside = (folder.with_name(name) for name in _SHARED)
    sources = sorted({*folder.rglob("*.py"), *filter(Path.exists, beside), Path(__file__)})
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources))
    return digest.hexdigest()[:VERSION_DIGITS]


def entry(function: F) -> F:
    """Compile a function that Python calls."""
    return cast(F, Kernel(function, has_fixed_types=False))


def fixed_entry(function: F) -> F:
    """Compile a function that Python calls often, and always with the same types, unchecked."""
    return cast(F, Kernel(function, has_fixed_types=True))


def _inner(function: F, **options: Any) -> F:
    return cast(F, njit(function, **INNER_OPTIONS, **options))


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


def specialised(kernel: Any, replacements: Mapping[Any, Any], tag: str) -> Kernel:
    """A copy of a kernel with other inner functions, however deep they are called."""
    copies = dict(replacements)

    def twin_of(source: Any) -> Any:
        """A function with its callees replaced, or None if none of them changes."""
        used = {name: source.__globals__.get(name) for name in source.__code__.co_names}
        callees = {name: copy(f) for name, f in used.items() if is_jitted(f)}
        if all(callee is used[name] for name, callee in callees.items()):
            return None
        twin = FunctionType(source.__code__, source.__globals__ | callees, source.__name__)
        twin.__qualname__ = f"{source.__qualname__}_{tag}"
        return twin

    def copy(inner: Any) -> Any:
        if inner not in copies:
            copies[inner] = inner  # first, since it may read a field of its own name
            if twin := twin_of(inner.py_func):
                copies[inner] = jit(twin, **inner.targetoptions)
        return copies[inner]

    return Kernel(twin_of(kernel.source), kernel.has_fixed_types)
