"""A Python function as a solver: `solve(instance, rng, **settings)`, which returns or yields."""

import contextlib
import inspect
import math
import reprlib
import sys
from collections.abc import Callable, Generator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from feederlab.arms.kind import Kind
from feederlab.arms.results import BrokenAnswerError
from feederlab.arms.running import Incumbent
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Isolation
from feederlab.arms.user.clock import Clock, TimeIsUp
from feederlab.arms.user.code import Code, Origin
from feederlab.arms.user.settings import UserSolver
from feederlab.errors import InputError

_FORM = "def solve(instance, rng, noise=0.1)"
_WARM_UP_SECONDS = 0.01


class FunctionSolver(UserSolver):
    """A function as a solver. `given` are the keys of its arm's file, which may give defaults."""

    isolation = Isolation.ON_RAY

    def __init__(self, kind: Kind, origin: Origin, given: Mapping[str, Any]) -> None:
        name = origin.name
        super().__init__(kind, f"function {name}")
        self._origin, self.code, self._warmed_up = origin, origin.code, False
        function = origin.load()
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
        if "files" in self._takes and "files" in origin.definition():
            raise InputError("files lists the files of an arm. Rename that parameter.")
        inner = inspect.unwrap(function), type(function).__call__
        self._yields = any(map(inspect.isgeneratorfunction, (function, *inner)))
        if self._yields and "time_limit" not in self._takes:
            self.declare("time_limit", None)

    def version(self) -> str:
        return self._origin.version()

    def source(self) -> Code:
        return self._origin.source()

    def definition(self) -> dict[str, Any]:
        return self._origin.definition()

    def close(self) -> None:
        self._origin.close()

    def warm(self) -> None:
        self._origin.load()

    def solve(
        self, instance: Any, settings: dict[str, Any], stream: int, *, detail: bool = False
    ) -> Solution:
        self.code.in_place.require_the_same_programs()
        function = self._origin.load()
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
    return kind.read_answer(given), checked_figures(figures)


def checked_figures(figures: Mapping[Any, Any], giver: str = "It") -> dict[str, float]:
    for name, value in figures.items():
        is_a_name = isinstance(name, str) and name.isidentifier()
        if not (is_a_name and isinstance(value, Real | np.bool_)):
            raise BrokenAnswerError(
                f"{giver} gave the figure {name!r}: {reprlib.repr(value)}, but a figure is a "
                "number under a name such as 'moves'."
            )
    return {name: float(value) for name, value in figures.items()}
