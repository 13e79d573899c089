"""Numba's decorators as the kernels use them."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _source_digest(folder: Path) -> str:
    sources = sorted({*folder.rglob("*.py"), *Path(__file__).parent.glob("*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def cached(function: F, **options: Any) -> F:
    """Compile an entry point once per machine, and let it run without the GIL.

    Numba's cache watches only the function's own file, and misses a change in code inlined
    from another. Its files are named after the function, so a digest of the sources beside
    the function goes into that name.
    """
    function.__qualname__ += "_" + _source_digest(Path(inspect.getfile(function)).parent)
    return cast(F, njit(cache=True, nogil=True, error_model="numpy", **options)(function))
