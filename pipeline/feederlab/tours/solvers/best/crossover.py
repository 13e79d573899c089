"""Exchanging the tours of one region between two routes.

It follows SREX, the selective route exchange of Nagata and Kobayashi (2010).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.tours.model.route import Tours
from feederlab.tours.solvers.best.incumbent import Incumbent
from feederlab.tours.solvers.best.linked_route import tours_of

_FEWEST_UNSETTLED = 10

Ports = NDArray[np.intp]


class Parent(NamedTuple):
    """A route, and for each port its tour and the ports after and before it. 0 is the hub."""

    score: tuple[float, ...]
    tours: Tours
    tour_of: Ports
    succ: Ports
    pred: Ports

    @classmethod
    def of(cls, route: Incumbent, n_ports: int) -> "Parent":
        tours = tours_of(route.succ, n_ports)
        tour_of, succ, pred = np.zeros((3, n_ports), np.intp)
        calls = [port for tour in tours for port in tour]
        tour_of[calls] = np.repeat(range(len(tours)), list(map(len, tours)))
        succ[1:] = np.where(route.succ[1:n_ports] < n_ports, route.succ[1:n_ports], 0)
        pred[succ] = np.arange(n_ports)
        pred[0] = 0
        return cls(tuple(route.score.tolist()), tours, tour_of, succ, pred)


class Child(NamedTuple):
    """A child. Ports that `tours` leaves out, and those of cut tours, are `unsettled`."""

    tours: Tours
    unsettled: list[int]


def broken_pairs(one: Parent, other: Parent) -> Ports:
    """The ports whose next leg in `one` is not sailed in `other`, either way."""
    return np.flatnonzero((one.succ != other.succ) & (one.succ != other.pred))


def crossed(taker: Parent, giver: Parent, port: int, most_tours: int) -> Child:
    """Replace some of `taker`'s tours by as many of `giver`'s, around `port`."""
    given_up, taken = _matching_tours(taker, giver, port, most_tours)
    tours = [giver.tours[number] for number in taken]
    served = {call for tour in tours for call in tour}
    unsettled: list[int] = []
    for number, tour in enumerate(taker.tours):
        if number in given_up:
            unsettled += (call for call in tour if call not in served)
        elif served.isdisjoint(tour):
            tours.append(tour)
        else:
            unsettled += tour
            if rest := tuple(call for call in tour if call not in served):
                tours.append(rest)
    if len(unsettled) < _FEWEST_UNSETTLED:
        unsettled = sorted(served.union(unsettled))
    return Child(tuple(tours), unsettled)


def _matching_tours(
    taker: Parent, giver: Parent, port: int, most: int
) -> tuple[list[int], list[int]]:
    """Choose equally many tours of both parents, which call at nearly the same ports.

    The two sets grow by turns, each by the tour that lies most within the other set. From half of
    `most` on, the size is chosen at which the fewest ports are in one set alone.
    """
    shape = len(taker.tours), len(giver.tours)
    pairs = np.ravel_multi_index((taker.tour_of[1:], giver.tour_of[1:]), shape)
    shared = np.bincount(pairs, minlength=shape[0] * shape[1]).reshape(shape)
    ours, theirs = _Region(shared), _Region(shared.T)
    most = min(most, *shape)
    mismatch, choices = 0, []
    number = giver.tour_of.item(port)
    for size in range(1, most + 1):
        mismatch += theirs.add(number, ours)
        mismatch += ours.add(ours.most_within(), theirs)
        if 2 * size >= most or not mismatch:
            choices.append((mismatch, size))
        if not mismatch:
            break
        number = theirs.most_within()
    _, size = min(choices)
    return ours.tours[:size], theirs.tours[:size]


class _Region:
    """Some tours of one route. `shared[i, j]` counts the ports of its tour i in the other's j."""

    def __init__(self, shared: Ports) -> None:
        self.tours: list[int] = []
        self._shared, self._sizes = shared, shared.sum(axis=1)
        self._within = np.zeros(len(shared))  # Per tour, its ports in the other region.

    def most_within(self) -> int:
        return int((self._within / self._sizes).argmax())

    def add(self, number: int, other: "_Region") -> int:
        """Return how many more ports are now in only one of the two regions."""
        more = self._sizes.item(number) - 2 * int(self._within.item(number))
        self.tours.append(number)
        self._within[number] = -np.inf
        other._within += self._shared[number]
        return more
