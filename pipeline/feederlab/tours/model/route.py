"""A route, as a solver gives it and as the check has measured it."""

import math
import operator
import reprlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from feederlab.arms.results import BrokenAnswerError, penalised_cost

Tours = tuple[tuple[int, ...], ...]


class BrokenRouteError(BrokenAnswerError):
    """Tours that are no route at all, whatever their length."""


class Route(NamedTuple):
    """Tours of port indices, the hub left out, as `check_route` measured them.

    Attributes:
        excess: By how much the tours pass their limits, as a distance; 0 if it is feasible.
        cost: What the instance's objective makes of it: its length, or its longest tour.
        peak_loads: Each tour's largest load, if there is a capacity.
        hours: Each tour's hours at sea and in port, if there is a speed.
        forbidden: The forbidden legs that it sails. With any, it is not feasible.
    """

    tours: Tours
    tour_lengths: tuple[float, ...]
    feasible: bool
    excess: float
    cost: float
    peak_loads: tuple[float, ...] = ()
    hours: tuple[float, ...] = ()
    forbidden: tuple[tuple[int, int], ...] = ()

    @property
    def length(self) -> float:
        return math.fsum(self.tour_lengths)

    @property
    def feeders(self) -> int:
        return len(self.tours)

    @property
    def spread(self) -> float:
        """The longest tour less the shortest."""
        return max(self.tour_lengths) - min(self.tour_lengths)

    @property
    def has_a_cost(self) -> bool:
        return not self.forbidden

    @property
    def rank(self) -> tuple[float, ...]:
        return not self.feasible, penalised_cost(self), self.feeders

    def fitness(self, penalty: float, balance: float = 0.0) -> float:
        """The sum of d + penalty * max(0, d - d_max) (eq. 21-25), plus balance * spread."""
        unevenness = balance * self.spread if balance else 0.0
        return self.cost + penalty * self.excess + unevenness


def read_tours(given: Any) -> Tours:
    """From what a user's function gave. Empty tours are idle feeders, and are left out."""
    try:
        if isinstance(given, Mapping | str):
            raise TypeError
        calls = (tour.tolist() if isinstance(tour, np.ndarray) else tour for tour in given)
        tours = tuple(filter(None, (tuple(map(operator.index, tour)) for tour in calls)))
    except TypeError:
        raise BrokenRouteError(
            f"It gave {reprlib.repr(given)}, but a route is lists of port indices without the hub, "
            "such as [[1, 3], [2]]."
        ) from None
    if not tours:
        raise BrokenRouteError("It gave no tours.")
    return tours
