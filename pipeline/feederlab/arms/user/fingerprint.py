"""What decides the results of a function that exists in memory, as one from a notebook does.

That is its code, and the code and the values that it refers to, as far as they are the user's.
Code counts by its source, since bytecode differs from one Python to the next.
"""

import __future__

import ast
import contextlib
import ctypes
import dataclasses
import dis
import functools
import hashlib
import inspect
import linecache
import pickle
import sys
import textwrap
import warnings
from collections.abc import Iterator, Set
from functools import lru_cache
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from feederlab.arms.user.installed import is_installed
from feederlab.support.digests import VERSION_DIGITS

_PICKLE_PROTOCOL = 4

_Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


def is_users(module: ModuleType | None) -> bool:
    """Whether code from this module is the user's. That of a notebook or of no module is."""
    if module is None or module.__name__ == "__main__":
        return True
    path = getattr(module, "__file__", None)
    return not is_installed(path) if path else module.__spec__ is None


def module_of(value: object) -> ModuleType | None:
    name = getattr(value, "__module__", None)
    return sys.modules.get(name) if isinstance(name, str) else None


class Fingerprint:
    """The same in every process and Python for the same function, and another after any edit.

    Attributes:
        sources: The text of the user's functions and classes that it met.
        modules: The user's modules that they are from, or refer to.
        imports: The top-level modules that those functions import when they run.
        libraries: The other top-level modules that it takes anything from.
        values: The texts and paths that it refers to, by their name if they have one.
    """

    def __init__(self, function: Any, around: "Fingerprint | None" = None) -> None:
        """Hash a function. `around` is the fingerprint that has met this value in a set."""
        self.sources: list[str] = []
        self.modules: set[ModuleType] = set()
        self.imports: set[str] = set()
        self.libraries: set[str] = set()
        self.values: dict[str, str | PurePath] = {}
        self._hash = hashlib.sha256()
        # By id: when each object was first met, and the object, so that its id stays its own.
        self._seen: dict[int, tuple[int, Any]] = dict(around._seen) if around else {}
        self._visit(function)
        self.digest = self._hash.hexdigest()[:VERSION_DIGITS]

    def _note(self, *parts: Any) -> None:
        self._hash.update(repr(parts).encode())

    def _visit(self, value: object, names: tuple[str, ...] = ()) -> None:
        """Hash a value. `names`, which the code around it uses, choose a module's attributes."""
        self._note_where_it_is_from(value)
        if value is None or isinstance(value, bool | int | float | complex | str | bytes | range):
            self._note(value)
        elif isinstance(value, tuple):
            self._visit_all("tuple", *value)
        elif isinstance(value, set | frozenset):
            self._visit_set(value)
        elif isinstance(value, ModuleType):
            self._visit_module(value, names)
        elif id(value) in self._seen:  # By its first place: [a, b, a] differs from [a, b, b].
            self._note("again", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = len(self._seen), value
            self._visit_object(value)

    def _note_where_it_is_from(self, value: object) -> None:
        """Note the origin of what has no value to go by: a library, compiled code, or a file."""
        if isinstance(value, str | PurePath):
            self.values[str(value)] = value
        elif isinstance(value, ctypes.CDLL):
            self.values[value._name] = value._name
        elif not isinstance(value, int | float):
            module = value if isinstance(value, ModuleType) else module_of(value)
            if module and not is_users(module):
                self.libraries.add(module.__name__.partition(".")[0])
            elif (file := getattr(module, "__file__", None) or "").endswith(".so"):
                self.values[file] = file

    def _visit_set(self, items: Set[Any]) -> None:
        """Hash each item by itself, since their order differs from process to process."""
        members = sorted((Fingerprint(item, self) for item in items), key=lambda one: one.digest)
        self._note("set", [member.digest for member in members])
        for member in members:
            self.modules |= member.modules
            self.imports |= member.imports
            self.libraries |= member.libraries
            self.values |= member.values

    def _visit_all(self, tag: str, *values: Any) -> None:
        self._note(tag, len(values))
        for value in values:
            self._visit(value)

    def _visit_module(self, module: ModuleType, names: tuple[str, ...]) -> None:
        self._note("module", module.__name__)
        if is_users(module):
            self.modules.add(module)
            for name in names:
                if name in vars(module):
                    self._visit(
                        vars(module)[name], tuple(other for other in names if other != name)
                    )

    def _visit_object(self, value: object) -> None:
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
            self._visit_wrapper(value)
        elif is_users(module_of(type(value))):
            self._visit_all("object", type(value), value.__getstate__())
        else:
            self._visit_library_object(value)

    def _visit_wrapper(self, value: Any) -> None:
        self._visit_all("wrapper", value.__wrapped__, repr(getattr(value, "targetoptions", "")))
        if is_users(module_of(type(value))):  # A decorator of the user's has code and state too.
            self._visit_all("object", type(value), value.__getstate__())

    def _visit_library_object(self, value: object) -> None:
        self._note(type(value).__qualname__)
        if isinstance(value, PurePath):  # Its class moved to another module in Python 3.13.
            self._note(str(value))
            return
        with contextlib.suppress(Exception):  # A lock or a file has no value to go by.
            self._note(pickle.dumps(value, _PICKLE_PROTOCOL))

    def _visit_function(self, function: FunctionType) -> None:
        self._note("function", function.__qualname__)
        cells = []
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # It is empty.
                cells.append(cell.cell_contents)
        if is_installed(function.__code__.co_filename) and "<" not in function.__code__.co_filename:
            # A library's closure counts by the arguments that made it, and not by its state.
            plain = (cell for cell in cells if isinstance(cell, bool | int | float | str))
            self._visit_all("wraps", *filter(callable, cells), *plain)
            return
        self._visit_own_function(function, cells)

    def _visit_own_function(self, function: FunctionType, cells: list[Any]) -> None:
        self._keep_source(function)
        codes = list(nested_code(function.__code__))
        steps = [step for code in codes for step in dis.get_instructions(code)]
        self.imports |= {s.argval.partition(".")[0] for s in steps if s.opname == "IMPORT_NAME"}
        if definition := definition_of(function):
            self._note(definition.text, definition.place)
        else:
            self._visit_bytecode(codes)
        self._visit_all("defaults", function.__defaults__, function.__kwdefaults__)
        # The order in which bytecode uses names is another thing that differs between Pythons.
        names = tuple(sorted({name for code in codes for name in code.co_names}))
        loaded = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        of_its_module = [
            function.__globals__[name]
            for name in sorted((loaded & function.__globals__.keys()) - {"__name__"})
        ]
        variables = {name: function.__globals__.get(name) for name in sorted(loaded - {"__file__"})}
        variables |= zip(function.__code__.co_freevars, cells, strict=False)
        self.values |= {n: v for n, v in variables.items() if isinstance(v, str | PurePath)}
        for value in (*cells, *of_its_module):
            self._visit(value, names)

    def _visit_bytecode(self, codes: list[CodeType]) -> None:
        for code in codes:
            constants = (c for c in code.co_consts if not isinstance(c, CodeType))
            self._visit_all("code", code.co_code, code.co_names, code.co_varnames, *constants)

    def _visit_class(self, cls: type) -> None:
        self._note("class", cls.__qualname__)
        if not is_users(module_of(cls)):
            return
        self._note(self._keep_source(cls))
        written = (item for item in vars(cls).items() if not _is_generated(*item))
        self._visit_all("members", *cls.__bases__, *sorted(written, key=lambda item: item[0]))
        if dataclasses.is_dataclass(cls):
            for field in dataclasses.fields(cls):
                defaults = field.default, field.default_factory
                given = (default for default in defaults if default is not dataclasses.MISSING)
                self._visit_all("field", field.name, field.compare, *given)

    def _keep_source(self, value: Any) -> str | None:
        if (module := module_of(value)) and is_users(module):
            self.modules.add(module)
        with contextlib.suppress(OSError, TypeError, SyntaxError):
            self.sources.append(textwrap.dedent(inspect.getsource(value)))
            return self.sources[-1]
        return None


def _is_generated(name: str, member: object) -> bool:
    """Whether it is Python that has put the member into its class, as for a dataclass."""
    if not name.startswith("_"):
        return type(member).__name__ == "_tuplegetter"  # a field of a named tuple
    function = getattr(member, "__func__", member)
    if not callable(function):
        return name.endswith("_") or name == "_abc_impl"
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code and code.co_qualname.startswith("__create_fn__"):  # of a dataclass
        return True
    module = getattr(function, "__module__", None) or "builtins"
    return module.startswith("namedtuple_") or not is_users(sys.modules.get(module))


class Definition(NamedTuple):
    """A function's text, and its place among the lambdas of one line."""

    text: str
    place: int


def nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def definition_of(function: FunctionType) -> Definition | None:
    """A function's source. None if Python kept none, or if its file was edited since loading."""
    code = function.__code__
    lines = _lines_of(function)
    if not (tree := _parsed("".join(lines))):
        return None
    # A module is compiled as a whole, and a notebook's cell a statement at a time.
    statements = (ast.Module([one], []) for one in tree.body if _covers(one, code.co_firstlineno))
    for unit in (tree, *statements):
        namesakes = [
            other
            for other in _compiled(unit, code.co_flags & __future__.annotations.compiler_flag)
            if (other.co_firstlineno, other.co_name) == (code.co_firstlineno, code.co_name)
        ]
        if code in namesakes:
            return _definition(tree, lines, code.co_firstlineno, namesakes.index(code))
    return None


def _lines_of(function: FunctionType) -> list[str]:
    file, words = function.__code__.co_filename, sys.orig_argv
    if file == "<string>" and "-c" in words[:-1]:  # Only some Pythons keep such a script's lines.
        return words[words.index("-c") + 1].splitlines(keepends=True)
    return linecache.getlines(file, function.__globals__)


def _definition(tree: ast.Module, lines: list[str], first: int, place: int) -> Definition:
    nodes = [n for n in ast.walk(tree) if isinstance(n, _Function) and _first_line(n) == first]
    last = max(node.end_lineno or first for node in nodes)
    return Definition(textwrap.dedent("".join(lines[first - 1 : last])).rstrip(), place)


def _first_line(node: ast.stmt | ast.expr) -> int:
    return min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))


def _covers(statement: ast.stmt, line: int) -> bool:
    return _first_line(statement) <= line <= (statement.end_lineno or 0)


@lru_cache(maxsize=32)
def _parsed(text: str) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text)
    except (SyntaxError, ValueError):
        return None


@lru_cache(maxsize=32)
def _compiled(unit: ast.Module, flags: int) -> list[CodeType]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(nested_code(compile(unit, "", "exec", flags, dont_inherit=True)))
    except (SyntaxError, ValueError):
        return []
