"""The optimum of a small instance, by two dynamic programs over sets of ports.

The first finds the shortest tour of every set (Held and Karp). The second partitions all ports
into sets whose tours keep the limits. Bit i of a set stands for port i + 1.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.arms.solution import Solution
from feederlab.support.arrays import Floats
from feederlab.support.jit import entry
from feederlab.tours.model.instance import Instance
from feederlab.tours.rules.infeasibility import is_provably_infeasible
from feederlab.tours.solvers.exact import two_way
from feederlab.tours.solvers.ties import TIE


class Partition(NamedTuple):
    """Per set, its best partition into tours: the length, the count, and its first tour's set."""

    length: Floats
    feeders: NDArray[np.int8]
    first: NDArray[np.int32]

    @classmethod
    def of_nothing(cls, n_sets: int) -> "Partition":
        """The table for no feeders, in which only the empty set can be served."""
        length = np.full(n_sets, np.inf)
        length[0] = 0.0
        return cls(length, np.zeros(n_sets, np.int8), np.zeros(n_sets, np.int32))


@cache
def warm() -> None:
    optimum(Instance(np.zeros((2, 2))))


class _Tours(NamedTuple):
    """The shortest tour through each set of ports within the limits, or an infinite length."""

    inbound: Floats
    path: Floats
    length: Floats
    by_load: NDArray[np.bool_]  # the sets in which the order decides whether the cargo fits


def optimum(instance: Instance) -> Solution:
    if is_provably_infeasible(instance):
        return Solution(None, proved="infeasible")
    tours = _tours(instance)
    longest = None
    if instance.objective == "longest":
        longest, _ = _cheapest_partition(tours.length, instance.max_feeders, by_longest=True)
        tours.length[tours.length > longest * (1 + TIE)] = np.inf
    length, sets = _cheapest_partition(tours.length, instance.max_feeders)
    if not sets:
        return Solution(None, proved="infeasible")
    route = tuple(_calls(instance, tours, ports) for ports in sets)
    return Solution(route, proved="optimal", bound=length if longest is None else longest)


def least_feeders(instance: Instance) -> int | None:
    """The smallest fleet that has a route, whatever `max_feeders` is; None if none has."""
    one_each = np.where(_tours(instance).length < np.inf, 1.0, np.inf)
    return len(_cheapest_partition(one_each, instance.n_ports)[1]) or None


def _sums(values: Floats) -> Floats:
    """Per set, the sum of its ports' values."""
    sums = np.zeros(1)
    for value in values[1:]:
        sums = np.concatenate([sums, sums + value])
    return sums


def _tours(instance: Instance) -> _Tours:
    n_calls = instance.n_ports - 1
    inbound = np.array(instance.distance.T, np.float64, order="C")
    path = np.full((1 << n_calls, n_calls), np.inf)
    length = np.full(1 << n_calls, np.inf)
    _shortest_tours(inbound, float(instance.limit), path, length)
    room = np.minimum(instance.limit, instance.duration_limit - _sums(instance.stay_distance))
    least_peak = np.maximum(_sums(instance.deliver), _sums(instance.collect))
    most_peak = _sums(np.maximum(instance.deliver, instance.collect))
    length[(length > room) | (least_peak > instance.load_limit)] = np.inf
    by_load = (length < np.inf) & (most_peak > instance.load_limit)
    if by_load.any():
        length[by_load] = two_way.lengths(instance, inbound, np.flatnonzero(by_load))
        length[length > room] = np.inf
    return _Tours(inbound, path, length, by_load)


def _cheapest_partition(
    tour: Floats, max_feeders: int, by_longest: bool = False
) -> tuple[float, list[int]]:
    """The least sum or maximum of `tour` over the sets of a partition, and those sets."""
    n_calls = len(tour).bit_length() - 1
    # Each tour takes the lowest port that is left, so the k-th sees none of the first k ports.
    # That leaves a third of the work to each further feeder.
    partitions = [Partition.of_nothing(1 << n_calls)]
    for gone in reversed(range(min(max_feeders, n_calls))):
        partition = Partition.of_nothing(1 << (n_calls - gone))
        _partition(tour[:: 1 << gone].copy(), partitions[-1], gone == 0, by_longest, partition)
        partitions.append(partition)

    left = (1 << n_calls) - 1
    sets = list[int]()
    cost = float(partitions[-1].length[left])
    for gone, partition in enumerate(reversed(partitions)):
        if left and cost < np.inf:
            sets.append(int(partition.first[left >> gone]) << gone)
            left ^= sets[-1]
    return cost, sets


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
def _partition(
    tour: Floats, rest: Partition, only_all: bool, by_longest: bool, partition: Partition
) -> None:
    """Give each set's lowest port a tour, and the others to `rest`, whose sets lack bit 0."""
    rest_length, rest_feeders = rest.length, rest.feeders
    for ports in range(len(tour) - 1 if only_all else 1, len(tour)):
        others = ports & (ports - 1)
        best, feeders, first = np.inf, 0, 0
        left = 0
        while True:
            this_tour, further = tour[ports ^ left], rest_length[left >> 1]
            length = max(this_tour, further) if by_longest else this_tour + further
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


def _calls(instance: Instance, tours: _Tours, ports: int) -> tuple[int, ...]:
    if not tours.by_load[ports]:
        return _order(ports, tours.inbound, tours.path)
    members, path = two_way.paths(instance, tours.inbound, ports)
    order = _order(len(path) - 1, tours.inbound[np.ix_(members, members)], path)
    return tuple(members[place] for place in order)


def _order(ports: int, inbound: Floats, path: Floats) -> tuple[int, ...]:
    """The calls of a set's shortest tour, traced back from the hub."""
    calls = [0]
    while ports:
        last = int(np.argmin(path[ports] + inbound[calls[-1], 1:]))
        calls.append(last + 1)
        ports ^= 1 << last
    return tuple(calls[:0:-1])
