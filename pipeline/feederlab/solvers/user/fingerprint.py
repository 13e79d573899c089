"""What decides the results of a function that exists in memory, as one from a notebook does.

That is its code, and the code and the values that it refers to, as far as they are the user's.
"""

import contextlib
import dis
import functools
import hashlib
import inspect
import pickle
import sys
import textwrap
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from feederlab.solvers.user.collecting import is_installed


def is_users(module: ModuleType | None) -> bool:
    """A notebook's or a script's module counts, and so does none at all."""
    if module is None or module.__name__ == "__main__":
        return True
    path = getattr(module, "__file__", None)
    return not is_installed(path) if path else module.__spec__ is None


def _module_of(value: Any) -> ModuleType | None:
    return sys.modules.get(getattr(value, "__module__", None) or "")


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


class Fingerprint:
    """The same in every process for the same function, and another after any edit.

    Attributes:
        sources: The text of the user's functions and classes that it met.
        modules: The user's modules that they are from, or refer to.
        imports: The top-level modules that those functions import when they run.
    """

    def __init__(self, function: Any) -> None:
        self.sources: list[str] = []
        self.modules: set[ModuleType] = set()
        self.imports: set[str] = set()
        self._hash = hashlib.sha256()
        self._seen: dict[int, Any] = {}
        self._visit(function)
        self.digest = self._hash.hexdigest()[:12]

    def _note(self, *parts: Any) -> None:
        self._hash.update(repr(parts).encode())

    def _visit(self, value: Any, names: tuple[str, ...] = ()) -> None:
        """`names` are those that the code around it uses, which choose a module's attributes."""
        if value is None or isinstance(value, bool | int | float | complex | str | bytes | range):
            self._note(value)
        elif isinstance(value, tuple):
            self._visit_all("tuple", *value)
        elif isinstance(value, set | frozenset):
            self._note("set", sorted(Fingerprint(item).digest for item in value))
        elif isinstance(value, ModuleType):
            self._visit_module(value, names)
        elif id(value) not in self._seen:
            self._seen[id(value)] = value
            self._visit_object(value)

    def _visit_all(self, kind: str, *values: Any) -> None:
        self._note(kind, len(values))
        for value in values:
            self._visit(value)

    def _visit_module(self, module: ModuleType, names: tuple[str, ...]) -> None:
        self._note("module", module.__name__)
        if is_users(module):
            self.modules.add(module)
            for name in (name for name in names if name in vars(module)):
                self._visit(vars(module)[name], tuple(other for other in names if other != name))

    def _visit_object(self, value: Any) -> None:
        if isinstance(value, list):
            self._visit_all("list", *value)
        elif isinstance(value, dict):
            self._visit_all("dict", *value.items())
        elif isinstance(value, np.ndarray) and value.dtype != object:
            self._note(value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).digest())
        elif isinstance(value, functools.partial):
            self._visit_all("partial", value.func, value.args, value.keywords)
        elif isinstance(value, MethodType):
            self._visit_all("method", value.__func__, value.__self__)
        elif isinstance(value, property):
            self._visit(value.fget)
        elif isinstance(value, FunctionType):
            self._visit_function(value)
        elif isinstance(value, type):
            self._visit_class(value)
        elif hasattr(value, "__wrapped__"):  # Numba's dispatchers, caches, static methods
            self._visit_all("wrapper", value.__wrapped__, repr(getattr(value, "targetoptions", "")))
        elif is_users(_module_of(type(value))):
            self._visit_all("object", type(value), value.__getstate__())
        else:
            self._note(type(value).__qualname__)
            with contextlib.suppress(Exception):  # A lock or a file has no value to go by.
                self._note(pickle.dumps(value))

    def _visit_function(self, function: FunctionType) -> None:
        self._note("function", function.__qualname__)
        cells = []
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # It is empty.
                cells.append(cell.cell_contents)
        if is_installed(function.__code__.co_filename) and "<" not in function.__code__.co_filename:
            self._visit_all("wraps", *filter(callable, cells))
            return
        self._keep_source(function)
        codes = list(_nested(function.__code__))
        for code in codes:
            constants = (c for c in code.co_consts if not isinstance(c, CodeType))
            self._visit_all("code", code.co_code, code.co_names, code.co_varnames, *constants)
        names = tuple(dict.fromkeys(name for code in codes for name in code.co_names))
        self._visit_all("defaults", function.__defaults__, function.__kwdefaults__)
        for cell_value in cells:
            self._visit(cell_value, names)
        for step in (step for code in codes for step in dis.get_instructions(code)):
            if step.opname == "IMPORT_NAME":
                self.imports.add(step.argval.partition(".")[0])
            elif step.opname == "LOAD_GLOBAL" and step.argval in function.__globals__:
                self._visit(function.__globals__[step.argval], names)

    def _visit_class(self, kind: type) -> None:
        self._note("class", kind.__qualname__)
        if is_users(_module_of(kind)):
            self._keep_source(kind)
            members: Mapping[str, Any] = vars(kind)
            attributes = (v for n, v in members.items() if not n.startswith("_") or callable(v))
            self._visit_all("members", *kind.__bases__, *attributes)

    def _keep_source(self, value: Any) -> None:
        if module := _module_of(value):
            self.modules |= {module} if is_users(module) else set()
        with contextlib.suppress(OSError, TypeError, SyntaxError):
            self.sources.append(textwrap.dedent(inspect.getsource(value)))
            self._note(self.sources[-1])
