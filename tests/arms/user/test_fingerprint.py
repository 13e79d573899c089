"""What counts as an edit of a function that is passed from Python, and what does not."""

import importlib
import linecache
import reprlib
import subprocess
import sys
from pathlib import Path

import pytest

from feederlab.arms.user.fingerprint import Fingerprint

SOURCE = """
import abc, collections, dataclasses, enum, functools, math, pathlib, typing

SCALE, DATA = 2, pathlib.PurePosixPath("/data")
steps = (lambda x: x + 1, lambda x: x + 2)[0]

class Mode(enum.Enum):
    QUICK = 1

class Point(typing.NamedTuple):
    x: int = 3

@dataclasses.dataclass(order=True)
class Options:
    seen: list = dataclasses.field(default_factory=list)
    _hidden = 4

    def _twice(self, x):
        return 2 * x

class Base(abc.ABC):
    @staticmethod
    def _of(x):
        return x - 5

def logged(function):
    @functools.wraps(function)
    def wrapper(*arguments):
        return function(*arguments) + 6
    return wrapper

@logged
def weight(port):
    return math.sqrt(port)

def solve(instance, rng, noise=0.1):
    '''A docstring,
    with an indented line.
    '''
    order = [steps(weight(port)) * SCALE for port in range(1, 4) if Mode.QUICK]
    return [order, Point(), Options(), Base, DATA, collections.Counter()]
"""


def loaded(source, name="fingerprinted"):
    Path(f"{name}.py").write_text(source)
    linecache.clearcache()
    sys.modules.pop(name, None)
    importlib.invalidate_caches()
    return importlib.import_module(name).solve


@pytest.fixture(autouse=True)
def importable(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)


def test_it_is_the_same_under_every_python():
    """Runs are stored under it. The value is that of Python 3.11, and of 3.13."""
    assert Fingerprint(loaded(SOURCE)).digest == "099e167d2167"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("SCALE, DATA = 2", "SCALE, DATA = 3"), ("/data", "/else"), ("2)[0]", "2)[1]")),
        *(("QUICK = 1", "QUICK = 2"), ("int = 3", "int = 4"), ("factory=list", "factory=set")),
        *(("_hidden = 4", "_hidden = 5"), ("2 * x", "3 * x"), ("x - 5", "x - 6"), ("+ 6", "+ 7")),
        *(("sqrt", "log"), ("noise=0.1", "noise=0.2"), ("range(1, 4)", "range(1, 5)")),
    ],
)
def test_any_edit_of_what_it_refers_to_counts(old, new):
    assert SOURCE.count(old) == 1
    before = Fingerprint(loaded(SOURCE)).digest
    assert Fingerprint(loaded(SOURCE.replace(old, new))).digest != before


def test_its_place_in_the_file_does_not_count():
    before = Fingerprint(loaded(SOURCE)).digest
    assert Fingerprint(loaded(f"def other(): pass\n{SOURCE}")).digest == before


def test_code_that_was_loaded_before_an_edit_does_not_pass_for_the_edited_code():
    stale = loaded("def solve(instance):\n    return 1\n")
    fresh = loaded("def solve(instance):\n    return 2\n")
    assert Fingerprint(stale).digest != Fingerprint(fresh).digest


def test_a_notebooks_cell_counts_by_its_source():
    cell = "import math\n%time pass\ndef solve(x):\n    return math.sqrt(x)\n"
    script = (
        "from IPython.core.interactiveshell import InteractiveShell\n"
        "from feederlab.arms.user.fingerprint import definition_of\n"
        f"(shell := InteractiveShell()).run_cell({cell!r})\n"
        "print(definition_of(shell.user_ns['solve']).text)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.endswith("def solve(x):\n    return math.sqrt(x)\n")


MORE = """
import functools

def swap(): return 1
def flip(): return 2
def again(): return ALLOWED

class scaled:
    def __init__(self, function, factor):
        functools.update_wrapper(self, function)
        self.factor = factor

OPERATORS, ALLOWED, weighed = [swap, flip, swap], {again, flip}, scaled(swap, 3)

def solve(instance):
    return OPERATORS, ALLOWED, weighed
"""


@pytest.mark.parametrize(("old", "new"), [("flip, swap]", "flip, flip]"), ("p, 3)", "p, 4)")])
def test_a_repeated_object_and_the_state_of_a_decorator_count(old, new):
    assert MORE.count(old) == 1
    assert Fingerprint(loaded(MORE)).digest != Fingerprint(loaded(MORE.replace(old, new))).digest


def test_a_function_may_refer_to_a_set_that_holds_it():
    assert Fingerprint(loaded(MORE)).digest == Fingerprint(loaded(MORE)).digest


def test_the_arguments_of_a_librarys_closure_count():
    digests = {Fingerprint(reprlib.recursive_repr(text)).digest for text in ("a", "b", "a")}
    assert len(digests) == 2
