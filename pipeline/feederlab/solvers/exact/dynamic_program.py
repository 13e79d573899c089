"""The optimum of a small instance, by two dynamic programs over sets of ports.

The first finds the shortest tour of every set (Held and Karp). The second partitions all ports
into sets whose tours are within d_max. Bit i of a set stands for port i + 1.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.problem.instance import Instance
from feederlab.problem.reach import out_of_reach
from feederlab.solvers.jit import entry
from feederlab.solvers.solution import Solution
from feederlab.solvers.ties import TIE

Floats = NDArray[np.float64]


class Partition(NamedTuple):
    """Per set, its best partition into tours: the length, the count, and its first tour's set."""

    length: Floats
    feeders: NDArray[np.int8]
    first: NDArray[np.int32]

    @classmethod
    def of_nothing(cls, n_sets: int) -> "Partition":
        """With no feeders, only the empty set can be served."""
        length = np.full(n_sets, np.inf)
        length[0] = 0.0
        return cls(length, np.zeros(n_sets, np.int8), np.zeros(n_sets, np.int32))


@cache
def warm() -> None:
    optimum(Instance(np.zeros((2, 2))))


def optimum(instance: Instance) -> Solution:
    if out_of_reach(instance):
        return Solution((), proved="infeasible")
    n_calls = instance.n_ports - 1
    inbound = np.array(instance.distance.T, np.float64, order="C")
    path, tour = np.full((1 << n_calls, n_calls), np.inf), np.full(1 << n_calls, np.inf)
    _shortest_tours(inbound, float(instance.limit), path, tour)

    # Each tour takes the lowest port that is left, so the k-th sees none of the first k ports.
    # That leaves a third of the work to each further feeder.
    partitions = [Partition.of_nothing(1 << n_calls)]
    for gone in reversed(range(min(instance.max_feeders, n_calls))):
        partition = Partition.of_nothing(1 << (n_calls - gone))
        only_all = gone == 0
        _partition(tour[:: 1 << gone].copy(), partitions[-1], only_all, partition)
        partitions.append(partition)

    left, tours = (1 << n_calls) - 1, []
    length = float(partitions[-1].length[left])
    if length == np.inf:
        return Solution((), proved="infeasible")
    for gone, partition in enumerate(reversed(partitions)):
        if left:
            ports = int(partition.first[left >> gone]) << gone
            tours.append(_order(ports, inbound, path))
            left ^= ports
    return Solution(tuple(tours), proved="optimal", bound=length)


@entry
def _shortest_tours(inbound: Floats, limit: float, path: Floats, tour: Floats) -> None:
    """Fill `path[set, i]`, from the hub through the set to its port i, and `tour[set]`."""
    n_sets, n_calls = path.shape
    for ports in range(1, n_sets):
        for last in range(n_calls):
            if ports >> last & 1:
                others = ports ^ (1 << last)
                shortest = np.inf if others else inbound[last + 1, 0]
                for before in range(n_calls):
                    shortest = min(shortest, path[others, before] + inbound[last + 1, before + 1])
                path[ports, last] = shortest
                closed = shortest + inbound[0, last + 1]
                if closed <= limit:
                    tour[ports] = min(tour[ports], closed)


@entry
def _partition(tour: Floats, rest: Partition, only_all: bool, partition: Partition) -> None:
    """Give each set's lowest port a tour, and the others to `rest`, whose sets lack bit 0."""
    rest_length, rest_feeders = rest.length, rest.feeders
    for ports in range(len(tour) - 1 if only_all else 1, len(tour)):
        others = ports & (ports - 1)
        best, feeders, first = np.inf, 0, 0
        left = 0
        while True:
            length = tour[ports ^ left] + rest_length[left >> 1]
            if length <= best * (1 + TIE) and length < np.inf:
                count = rest_feeders[left >> 1] + 1
                if length < best * (1 - TIE) or count < feeders:
                    best, feeders, first = length, count, ports ^ left
            if left == others:
                break
            left = (left - others) & others  # the next subset
        partition.length[ports] = best
        partition.feeders[ports] = feeders
        partition.first[ports] = first


def _order(ports: int, inbound: Floats, path: Floats) -> tuple[int, ...]:
    """The calls of a set's shortest tour, traced back from the hub."""
    calls = [0]
    while ports:
        last = int(np.argmin(path[ports] + inbound[calls[-1], 1:]))
        calls.append(last + 1)
        ports ^= 1 << last
    return tuple(calls[:0:-1])
