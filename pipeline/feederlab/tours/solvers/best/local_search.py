"""Local search from the legs that have just changed, until no move improves the route."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import inline, not_inlined, to_index
from feederlab.tours.solvers.best.linked_route import LinkedRoute, PrefixSums, cost, update_tour
from feederlab.tours.solvers.best.moves import try_or_opt, try_two_opt
from feederlab.tours.solvers.best.problem_data import Penalties, ProblemData, between, port_at
from feederlab.tours.solvers.ties import TIE

_BREADTH = 4  # neighbours tried at each end of a cut leg


class SearchQueue(NamedTuple):
    """A stack of the legs still to look at, each at most once."""

    legs: NDArray[np.uint16]
    listed: NDArray[np.bool_]
    size: NDArray[np.int64]


@inline
def push(queue: SearchQueue, leg: int) -> None:
    if not queue.listed[leg]:
        queue.listed[leg] = True
        queue.legs[queue.size[0]] = leg
        queue.size[0] += 1


@inline
def _pop(queue: SearchQueue) -> int:
    queue.size[0] -= 1
    leg = queue.legs[queue.size[0]]
    queue.listed[leg] = False
    return to_index(leg)


@inline
def clear(queue: SearchQueue) -> None:
    while queue.size[0]:
        _pop(queue)


@inline
def _leg_at(route: LinkedRoute, node: int, inbound: int) -> tuple[int, int]:
    """One of a node's two legs, and the node at its other end."""
    other = to_index(route.pred[node] if inbound else route.succ[node])
    return (other if inbound else to_index(node)), other


@inline
def _first_improvement(
    data: ProblemData,
    route: LinkedRoute,
    sums: PrefixSums,
    x: int,
    penalties: Penalties,
    least: float,
) -> tuple[int, int]:
    """Make a move that cuts leg x, and return its other cuts, or -1 if there is none.

    As in Lin and Kernighan's search, each new leg must be shorter than what the cuts so far
    have gained, which leaves few neighbours to try.
    """
    breadth = min(_BREADTH, data.nearest_from.shape[1])
    ends = x, to_index(route.succ[x])
    for side in range(2):
        start = port_at(data, ends[side])
        loose = ends[1 - side]
        for rank in range(breadth):
            near = data.nearest_from[start, rank]
            gain = route.leg[x] - data.distance[start, near]
            if gain <= 0:
                break
            for inbound in range(2):
                y, freed = _leg_at(route, near, inbound)
                gain_y = gain + route.leg[y]
                if gain_y > between(data, freed, loose) and try_two_opt(
                    data, route, sums, x, y, penalties, least
                ):
                    return y, y
                turn = port_at(data, freed)
                for further in range(breadth):
                    third = data.nearest_from[turn, further]
                    gain_z = gain_y - data.distance[turn, third]
                    if gain_z <= 0:
                        break
                    for way in range(2):
                        z, end = _leg_at(route, third, way)
                        if gain_z + route.leg[z] > between(data, end, loose) + least and try_or_opt(
                            data, route, sums, x, y, z, penalties, least
                        ):
                            return y, z
    return -1, -1


@not_inlined
def local_search(
    data: ProblemData,
    route: LinkedRoute,
    sums: PrefixSums,
    queue: SearchQueue,
    penalties: Penalties,
) -> None:
    """Apply improving moves until the queue is empty. The prefix sums are kept up to date."""
    now = cost(data, route, penalties)
    while queue.size[0]:
        x = _pop(queue)
        y, z = _first_improvement(data, route, sums, x, penalties, TIE * now)
        if y < 0:
            continue
        first = to_index(route.tour[x])
        other = to_index(route.tour[y])
        third = to_index(route.tour[z])
        other = third if other == first else other
        update_tour(data, route, sums, first)
        if other != first:
            update_tour(data, route, sums, other)
        before = now
        now = cost(data, route, penalties)
        if now >= before:
            # Rounding or a peak load can make a loss look like a saving, again and again.
            clear(queue)
            return
        for node in (x, y, z):
            push(queue, node)
            push(queue, route.pred[node])
            push(queue, route.succ[node])
