"""Checking that an operator's `splice` does what its `mutate` does, before it is compiled.

The kernel checks no bounds, so `splice` first runs here, on plain lists.
"""

from types import ModuleType
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.support.tracebacks import error_text
from feederlab.tours.solvers.ga.draws import Draws
from feederlab.tours.solvers.ga.operators import Options
from feederlab.tours.solvers.ga.reference import random_route

_CASES = 600


class Tour(NamedTuple):
    number: int
    size: int


class PlainChild:
    """The methods of the kernel's `Child`, with their rules enforced."""

    def __init__(self, parent: list[list[int]], draws: Draws) -> None:
        self.feeders = len(parent)
        self._parent = [*parent, []]
        self._draws = draws
        self.below, self.chance, self.stretch = draws.below, draws.chance, draws.stretch
        self._deck = draws.sample(self.feeders, self.feeders)
        self._changed: dict[int, list[int]] = {}
        self._open: list[int] | None = None

    def tour(self, number: int) -> Tour:
        _require(0 <= number < self.feeders, f"there is no tour {number}")
        return Tour(number, len(self._parent[number]))

    def sample(self) -> Tour:
        number = next(self._deck, None)
        _require(number is not None, "sample() is called more often than there are tours")
        return self.tour(number or 0)

    def other_than(self, first: Tour) -> Tour:
        place = self.below(self.feeders - 1)
        return self.tour(self.feeders - 1 if place == first.number else place)

    def either(self, condition: bool, if_true: int, if_false: int) -> int:
        return if_true if condition else if_false

    def new_tour(self) -> Tour:
        return Tour(self.feeders, 0)

    def head(self, tour: Tour, end: int) -> None:
        self.drop(tour)
        self._open = self._changed[tour.number]
        self.add(tour, 0, end)

    def add(self, tour: Tour, begin: int, end: int, step: int = 1) -> None:
        _require(0 <= begin <= end <= tour.size, f"{begin}:{end} is outside a tour of {tour.size}")
        _require(self._open is not None, "a tour must begin with head()")
        assert self._open is not None
        self._open += self._parent[tour.number][begin:end][::step]

    def add_reversed(self, tour: Tour, begin: int, end: int) -> None:
        _require(begin < end, "add_reversed() takes at least one port")
        self.add(tour, begin, end, -1)

    def tail(self, tour: Tour, begin: int) -> None:
        self.add(tour, begin, tour.size)
        self._open = None

    def drop(self, tour: Tour) -> None:
        _require(self._open is None, "a tour must end with tail()")
        _require(tour.number not in self._changed, "a tour is described twice")
        self._changed[tour.number] = []

    def route(self) -> list[list[int]]:
        _require(self._open is None, "a tour must end with tail()")
        return [
            calls for t, tour in enumerate(self._parent) if (calls := self._changed.get(t, tour))
        ]


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def check_splice(name: str, operator: ModuleType) -> None:
    """Raise InputError, with an example, unless the two agree on random routes."""
    for case in range(_CASES):
        setup = Draws(case, 0)
        n_ports = 2 + setup.below(6 if case < _CASES / 3 else 60)
        parent = random_route(n_ports, 1 + setup.below(min(n_ports - 1, 20)), setup)
        k = getattr(operator, "LEAST_K", -1)
        options = Options(k + setup.below(4) if k >= 0 else 0, 0.3, len(parent) + setup.below(2))
        plain = Draws(case, 1)
        spliced = Draws(case, 1)
        mutated = [list(tour) for tour in parent]
        child = PlainChild(parent, spliced)
        try:
            operator.mutate(mutated, plain, options)
            operator.splice(child, options)
            got = child.route()
            mutated = list(filter(None, mutated))
        except Exception as error:
            raise InputError(
                f"operator {name} fails on the route {parent}:\n{error_text(error)}"
            ) from None
        if got != mutated:
            fault = f"mutate gives {mutated}, and splice gives {got}"
        elif sorted(port for tour in got for port in tour) != list(range(1, n_ports)):
            fault = f"they give {got}, which does not have every port once"
        elif len(got) > options.max_feeders:
            fault = f"they give {got}, which has more tours than options.max_feeders"
        elif plain.word != spliced.word:
            fault = "mutate and splice make a different number of draws"
        else:
            continue
        raise InputError(
            f"operator {name} cannot run in the kernel, since its two forms do not agree or are "
            f"wrong: from {parent}, {fault}."
        )
