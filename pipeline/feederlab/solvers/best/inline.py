"""How the parts of the search are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from feederlab.solvers.jit import cached

F = TypeVar("F", bound=Callable[..., Any])

# The search allocates nothing, so it can do without reference counts, which cost more than most
# of its functions. Leaving out the wrappers for calls from Python shortens the compilation.
_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inline(function: F) -> F:
    """Compile a function into its callers."""
    return cast(F, njit(forceinline=True, error_model="numpy", **_INNER)(function))


def called(function: F) -> F:
    """Compile a function that is too long, or runs too rarely, to be copied into its callers."""
    return cast(F, njit(error_model="numpy", **_INNER)(function))


def entry(function: F) -> F:
    """Compile a function that Python calls."""
    return cached(function, _nrt=False, no_cfunc_wrapper=True)
