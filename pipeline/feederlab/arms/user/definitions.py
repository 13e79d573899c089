"""The lines of source that a function in memory was compiled from."""

import __future__

import ast
import linecache
import sys
import textwrap
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType
from typing import NamedTuple

_Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


class Definition(NamedTuple):
    """`place` tells apart the lambdas of one line. `has_plain_defaults` if none uses a name."""

    text: str
    place: int
    has_plain_defaults: bool


def nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def definition_of(function: FunctionType) -> Definition | None:
    """None if Python kept no source, or if the file has been edited since it was loaded."""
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
    defaults = (d for node in nodes for d in (*node.args.defaults, *node.args.kw_defaults) if d)
    uses_a_name = any(isinstance(part, ast.Name) for d in defaults for part in ast.walk(d))
    text = textwrap.dedent("".join(lines[first - 1 : last])).rstrip()
    return Definition(text, place, has_plain_defaults=not uses_a_name)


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
