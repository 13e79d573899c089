"""A Python function as a solver: `solve(instance, rng, **settings)`, which returns or yields."""

import contextlib
import importlib
import inspect
import math
import reprlib
import sys
from abc import abstractmethod
from collections.abc import Callable, Generator, Mapping
from dataclasses import replace
from importlib import util
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from feederlab.arms.kind import Kind
from feederlab.arms.results import BrokenAnswerError
from feederlab.arms.running import Incumbent
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Isolation
from feederlab.arms.user import references
from feederlab.arms.user.clock import Clock, TimeIsUp
from feederlab.arms.user.code import Code, File
from feederlab.arms.user.collecting import Collector, Listed
from feederlab.arms.user.installed import is_installed
from feederlab.arms.user.settings import UserSolver
from feederlab.errors import InputError, suggestion
from feederlab.support.digests import VERSION_DIGITS, digest
from feederlab.support.secrets import revealed
from feederlab.support.tracebacks import error_text

_FORM = "def solve(instance, rng, noise=0.1)"
_WARM_UP_SECONDS = 0.01


class FunctionSolver(UserSolver):
    """A function as a solver. `given` are the keys of its arm's file, which may give defaults."""

    isolation = Isolation.ON_RAY

    def __init__(self, kind: Kind, name: str, code: Code, given: Mapping[str, Any]) -> None:
        super().__init__(kind, f"function {name}")
        self.code, self._warmed_up = code, False
        function = self.function()
        try:
            parameters = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):
            raise InputError(f"{name} is no function. One looks like: {_FORM}") from None
        plain = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        if not plain or plain[0].kind is plain[0].KEYWORD_ONLY:
            raise InputError(f"{name} must take the instance first, as in: {_FORM}")
        second = [p for p in plain[1:2] if p.default is p.empty and p.kind is not p.KEYWORD_ONLY]
        rng = next(iter([p for p in plain[1:] if p.name == "rng"] + second), None)
        self._rng = None if rng is None else "" if rng.kind is rng.POSITIONAL_ONLY else rng.name
        settings = [parameter for parameter in plain[1:] if parameter is not rng]
        for parameter in settings:
            if parameter.default is parameter.empty and parameter.name not in given:
                raise InputError(f"{name} needs a default for {parameter.name}, as in: {_FORM}")
            needs_type = parameter.default is parameter.empty or (
                parameter.default is None and parameter.name in given
            )
            self.declare(
                parameter.name,
                given[parameter.name] if needs_type else parameter.default,
                parameter.annotation,
            )
        self._takes = {p.name for p in plain}
        if any(p.kind is p.VAR_KEYWORD for p in parameters):
            for key in given:
                if key not in self._takes:
                    self.declare(key, given[key])
            self._takes |= set(given)
        inner = inspect.unwrap(function), type(function).__call__
        self._yields = any(map(inspect.isgeneratorfunction, (function, *inner)))
        if self._yields and "time_limit" not in self._takes:
            self.declare("time_limit", None)

    @abstractmethod
    def function(self) -> Callable[..., Any]:
        """The user's function, loaded in this process."""

    def warm(self) -> None:
        self.function()

    def solve(
        self, instance: Any, settings: dict[str, Any], stream: int, *, detail: bool = False
    ) -> Solution:
        self.code.in_place.require_the_same_programs()
        function = self.function()
        limit = settings.get("time_limit")
        with self.code.importable():
            # A function that watches the time itself would count Numba's compilation.
            if (
                limit
                and "time_limit" in self._takes
                and not self._warmed_up
                and "numba" in sys.modules
            ):
                self._warmed_up = True
                with contextlib.suppress(Exception):
                    self._run(
                        function, instance, settings | {"time_limit": _WARM_UP_SECONDS}, stream
                    )
            return self._run(function, instance, settings, stream)

    def _run(
        self,
        function: Callable[..., Any],
        instance: Any,
        settings: dict[str, Any],
        stream: int,
    ) -> Solution:
        limit = settings.get("time_limit")
        clock = Clock()
        rng = np.random.default_rng(stream)
        keywords = {name: value for name, value in settings.items() if name in self._takes}
        keywords |= {self._rng: rng} if self._rng else {}
        arguments: list[Any] = [self.kind.read_only(instance)]
        if self._rng == "":  # It takes the generator by position only.
            arguments.append(rng)
        with clock.running():
            given = function(*arguments, **keywords)
        if self._yields:
            best = Incumbent(self.kind, instance)
            clocked = _follow(given, best, clock, limit)
            if not best.exists:
                raise BrokenAnswerError(f"It ended without yielding a {self.kind.words.answer}.")
            answer = best.answer
            figures = best.figures
            trace = tuple(best.trace)
        else:
            answer, figures = _read_answer(self.kind, given)
            trace, clocked = (), False
        iterations = figures.pop("iterations", 0)
        return Solution(
            answer,
            int(iterations) if abs(iterations) < 2**62 else 0,
            replayable=not (
                clocked or ("time_limit" in self._takes and limit not in (None, math.inf))
            ),
            trace=trace,
            figures=figures,
            seconds=clock.seconds,
            cpu_seconds=clock.cpu_seconds,
        )


def _follow(
    answers: Generator[Any, None, None], best: Incumbent, clock: Clock, limit: float | None
) -> bool:
    """Take answers until there are no more or the time is up, and say if it was the time."""

    def offer(given: object) -> None:
        answer, figures = _read_answer(best.kind, given)
        best.offer(answer, clock.seconds)
        best.figures |= figures

    with contextlib.closing(answers):
        try:
            while not (best.exists and limit and clock.seconds >= limit):
                with clock.running(limit if best.exists else None):  # Wait for a first answer.
                    given = next(answers)
                if not (best.exists and limit and clock.seconds > limit):
                    offer(given)
        except StopIteration as end:
            if end.value is not None:
                offer(end.value)
            return False
        except TimeIsUp:
            pass
    return True


def _read_answer(kind: Kind, given: object) -> tuple[Any, dict[str, float]]:
    """Split what a function gave: `answer`, or `(answer, {"name": number})`."""
    figures: Mapping[Any, Any] = {}
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], Mapping):
        given, figures = given
    answer = kind.read_answer(given)
    for name, value in figures.items():
        is_a_name = isinstance(name, str) and name.isidentifier()
        if not (is_a_name and isinstance(value, Real | np.bool_)):
            raise BrokenAnswerError(
                f"It gave the figure {name!r}: {reprlib.repr(value)}, but a figure is a number "
                "under a name such as 'moves'."
            )
    return answer, {name: float(value) for name, value in figures.items()}


class TargetSolver(FunctionSolver):
    """Code from a library's folder stays where it is, and every worker must have the same."""

    def __init__(
        self, kind: Kind, target: Any, config_dir: Path, given: Mapping[str, Any], listed: Listed
    ) -> None:
        parts = target.split(".") if isinstance(target, str) else []
        if len(parts) < 2 or not all(map(str.isidentifier, parts)):
            raise InputError(
                f"_target_={target!r} is not allowed: it must look like nearest.solve."
            )
        self._target, self._top = target, parts[0]
        self._function: Callable[..., Any] | None = None
        collector = Collector(config_dir)
        self._in_library = False
        if not collector.add_module(self._top):
            home = _home_of(self._top, config_dir)
            self._in_library = is_installed(str(home / self._top))
            if self._in_library:
                collector.add_libraries([self._top])
            else:
                collector = Collector(home)
                collector.add_module(self._top)
        collector.add_references(references.in_values({k: revealed(v) for k, v in given.items()}))
        self._listed = collector.add_listed(listed)
        super().__init__(kind, target, collector.collected(), given)
        for key, paths in listed._asdict().items():
            if paths and key in self._takes:
                raise InputError(f"{key} lists the files of an arm. Rename that parameter.")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_function": None}

    def version(self) -> str:
        source = self.source()
        return digest(self._target, source.digest, source.in_place.identity)[:VERSION_DIGITS]

    def source(self) -> Code:
        if not self._in_library:
            return self.code
        home = _home_of(self._top, None)
        paths = [*home.glob(f"{self._top}.py"), *sorted(home.glob(f"{self._top}/**/*.py"))]
        files = {p.relative_to(home).as_posix(): File(p.read_bytes()) for p in paths}
        return replace(self.code, files=files | dict(self.code.files))

    def definition(self) -> dict[str, Any]:
        return {"_target_": self._target, **({"files": self._listed} if self._listed else {})}

    def function(self) -> Callable[..., Any]:
        if self._function is None:
            try:
                with self.code.importable():
                    self._function = _located(self._target)
            except InputError:
                raise
            except (Exception, SystemExit) as error:
                raise InputError(f"{self._top} cannot be imported:\n{error_text(error)}") from None
        return self._function


def _home_of(name: str, config_dir: Path | None) -> Path:
    """The folder on Python's path that holds a top-level module."""
    with contextlib.suppress(ImportError, ValueError):
        if spec := util.find_spec(name):
            return Path(next(iter(spec.submodule_search_locations or [spec.origin or ""]))).parent
    beside = [path.stem for path in config_dir.glob("*.py")] if config_dir else []
    raise InputError(
        f"there is no module {name!r}, in the config folder or installed.{suggestion(name, beside)}"
    )


def _located(target: str) -> Any:
    found, *rest = target.split(".")
    value: Any = importlib.import_module(found)
    for name in rest:
        if (
            not hasattr(value, name)
            and hasattr(value, "__path__")
            and util.find_spec(f"{found}.{name}")
        ):
            importlib.import_module(f"{found}.{name}")
        if not hasattr(value, name):
            raise InputError(f"{found} has no {name!r}.{suggestion(name, dir(value))}")
        value = getattr(value, name)
        found = f"{found}.{name}"
    return value
