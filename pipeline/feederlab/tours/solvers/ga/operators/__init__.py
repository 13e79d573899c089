"""The mutations. Each module here is one, under the module's name, and states it twice:

`mutate(route, draws, options)` changes a list of tours in place. The reference runs it.

`splice(child, options)` makes the same draws and describes the changed tours as stretches of the
parent's. The kernel compiles it once to score a child and once to build it.

A module that sets `LEAST_K` takes a number after its name, as in `cross3`.
"""

import importlib
import pkgutil
from types import ModuleType
from typing import NamedTuple


class Options(NamedTuple):
    """What an operator may depend on. `k` is the number after its name, else 0."""

    k: int
    p_merge: float
    max_feeders: int


class Operators(dict[str, ModuleType]):
    """Operators' modules by name. It is hashed by identity, so that it can key a cache."""

    __hash__ = object.__hash__  # type: ignore[assignment]


OPERATORS = Operators(
    (found.name, importlib.import_module(f"{__name__}.{found.name}"))
    for found in pkgutil.iter_modules(__path__)
)
