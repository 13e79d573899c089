"""A Python function as a solver: `solve(instance, rng, **settings)`, which returns or yields."""

import contextlib
import inspect
import math
import sys
from abc import abstractmethod
from collections.abc import Callable, Generator, Mapping
from typing import Any

import numpy as np

from feederlab.errors import InputError
from feederlab.problem.instance import Instance
from feederlab.problem.route import BrokenRouteError, Route, check_route
from feederlab.solvers.interface import PAPER_PENALTY, Isolation
from feederlab.solvers.solution import Solution
from feederlab.solvers.user.answers import read_answer
from feederlab.solvers.user.clock import Clock, TimeIsUp
from feederlab.solvers.user.code import Code
from feederlab.solvers.user.settings import UserSolver

_FORM = "def solve(instance, rng, noise=0.1)"
_WARM_UP_SECONDS = 0.01


class FunctionSolver(UserSolver):
    """`given` are the keys of the arm's file, which may stand in for a missing default."""

    isolation = Isolation.ON_RAY

    def __init__(self, name: str, code: Code, given: Mapping[str, Any]) -> None:
        super().__init__(f"function {name}")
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
        for parameter in (p for p in plain[1:] if p is not rng):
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
            for key in (key for key in given if key not in self._takes):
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
        self, instance: Instance, settings: dict[str, Any], stream: int, *, detail: bool = False
    ) -> Solution:
        function, limit = self.function(), settings.get("time_limit")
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
        instance: Instance,
        settings: dict[str, Any],
        stream: int,
    ) -> Solution:
        limit, clock, rng = settings.get("time_limit"), Clock(), np.random.default_rng(stream)
        keywords = {name: value for name, value in settings.items() if name in self._takes}
        keywords |= {self._rng: rng} if self._rng else {}
        arguments: list[Any] = [instance.read_only()]
        if self._rng == "":  # It takes the generator by position only.
            arguments.append(rng)
        with clock.running():
            answer = function(*arguments, **keywords)
        if self._yields:
            best = _Incumbent(instance)
            clocked = best.follow(answer, clock, limit)
            tours, figures, trace = best.tours(), best.figures, tuple(best.trace)
        else:
            (tours, figures), trace, clocked = read_answer(answer), (), False
            if not tours:
                raise BrokenRouteError("It gave no tours.")
        iterations = figures.pop("iterations", 0)
        return Solution(
            tours,
            int(iterations) if abs(iterations) < 2**62 else 0,
            replayable=not (
                clocked or ("time_limit" in self._takes and limit not in (None, math.inf))
            ),
            trace=trace,
            figures=figures,
            seconds=clock.seconds,
        )


class _Incumbent:
    """The best route that a generator has yielded, and when each improvement came."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._route: Route | None = None
        self.figures: dict[str, float] = {}
        self.trace: list[tuple[float, float]] = []

    def follow(self, routes: Generator[Any, None, None], clock: Clock, limit: float | None) -> bool:
        """Take routes until there are no more or the time is up, and say if it was the time."""
        with contextlib.closing(routes):
            try:
                while not (self._route and limit and clock.seconds >= limit):
                    with clock.running(limit if self._route else None):  # Wait for a first route.
                        answer = next(routes)
                    if not (self._route and limit and clock.seconds > limit):
                        self._offer(answer, clock.seconds)
            except StopIteration as end:
                if end.value is not None:
                    self._offer(end.value, clock.seconds)
                return False
            except TimeIsUp:
                pass
        return True

    def _offer(self, answer: Any, seconds: float) -> None:
        tours, figures = read_answer(answer)
        route = check_route(self._instance, tours)
        self.figures |= figures
        if self._route is None or _rank(route) < _rank(self._route):
            self._route = route
            if route.feasible:
                self.trace.append((seconds, route.cost))

    def tours(self) -> tuple[tuple[int, ...], ...]:
        if self._route is None:
            raise BrokenRouteError("It ended without yielding a route.")
        return self._route.tours


def _rank(route: Route) -> tuple[bool, float, int]:
    return not route.feasible, route.fitness(PAPER_PENALTY), route.feeders
