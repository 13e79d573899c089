"""The cheapest path for cargo through a network whose legs have duals."""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.data import Cargo, Data, Ints, Loops
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined

_LANES = 4  # The origins are padded to whole vectors.


class Legs(NamedTuple):
    """The first `used[0]` are those of a network.

    Attributes:
        before: The same service's leg before.
        last_to_port: By port, the last leg that ends there, and `earlier_to_port` by leg, the one
            before it that does.
    """

    start: Ints
    end: Ints
    before: Ints
    ship_class: Ints
    capacity: Floats
    used: Ints
    last_to_port: Ints
    earlier_to_port: Ints


class Labels(NamedTuple):
    """The least cost from each origin, which is the last index of all three.

    Attributes:
        aboard: By leg: of being on the ship at its end.
        ashore: By port: of being ready to board there.
        arrived: By port: of being unloaded there.
    """

    aboard: Floats
    ashore: Floats
    arrived: Floats


def empty_legs(data: Data, most: int) -> Legs:
    return Legs(
        start=np.zeros(most, np.int64),
        end=np.zeros(most, np.int64),
        before=np.zeros(most, np.int64),
        ship_class=np.zeros(most, np.int64),
        capacity=np.zeros(most),
        used=np.zeros(1, np.int64),
        last_to_port=np.zeros(len(data.neighbours), np.int64),
        earlier_to_port=np.zeros(most, np.int64),
    )


def empty_labels(data: Data, most_legs: int) -> Labels:
    ports, origins = len(data.neighbours), -(-len(data.cargo.origins) // _LANES) * _LANES
    return Labels(*(np.zeros((rows, origins)) for rows in (most_legs, ports, ports)))


@not_inlined
def list_legs(data: Data, loops: Loops, legs: Legs) -> bool:
    """False if there are more than there is room for."""
    leg = 0
    for service in range(loops.used[0]):
        size = loops.sizes[service]
        if leg + size > len(legs.start):
            return False
        for call in range(size):
            legs.start[leg] = loops.calls[service, call]
            legs.end[leg] = loops.calls[service, call + 1 if call + 1 < size else 0]
            legs.before[leg] = leg - 1 if call else leg + size - 1
            legs.ship_class[leg] = loops.classes[service]
            legs.capacity[leg] = data.fleet.capacity[loops.classes[service]]
            legs.earlier_to_port[leg] = legs.last_to_port[legs.end[leg]]
            legs.last_to_port[legs.end[leg]] = leg
            leg += 1
    legs.used[0] = leg
    return True


@not_inlined
def set_labels(cargo: Cargo, legs: Legs, duals: Floats, labels: Labels) -> None:
    """Bellman and Ford's method, for all origins at once, so that the processor's vectors serve."""
    aboard, ashore, arrived = labels
    count = legs.used[0]
    aboard[:count] = np.inf
    ashore[:] = np.inf
    arrived[:] = np.inf
    for origin in range(len(cargo.origins)):
        ashore[cargo.origins[origin], origin] = 0.0
    leg = unchanged = 0
    while unchanged < count:
        end = legs.end[leg]
        dual = max(duals[leg], 0.0) + cargo.tie
        if _sail(aboard[legs.before[leg]], ashore[legs.start[leg]], dual, aboard[leg]):
            _lower(ashore[end], aboard[leg], cargo.transshipment[end] + cargo.tie)
            unchanged = 0
        unchanged += 1
        leg = leg + 1 if leg + 1 < count else 0
    for leg in range(count):
        _lower(arrived[legs.end[leg]], aboard[leg], 0.0)


@inline
def _sail(staying: Floats, boarding: Floats, dual: float, aboard: Floats) -> bool:
    """Say whether that lowers any of `aboard`."""
    lowered = 0
    for origin in range(len(aboard)):
        stays, boards = staying[origin], boarding[origin]
        cost = (stays if stays < boards else boards) + dual
        lowered += cost < aboard[origin]
        aboard[origin] = cost
    return lowered > 0


@inline
def _lower(labels: Floats, others: Floats, more: float) -> None:
    for origin in range(len(labels)):
        own, other = labels[origin], others[origin] + more
        labels[origin] = other if other < own else own


@not_inlined
def trace(cargo: Cargo, legs: Legs, labels: Labels, demand: int, path: Ints) -> tuple[int, float]:
    """Write a demand's cheapest path into `path`. Return its count of legs, and its margin."""
    origin, port = cargo.origin[demand], cargo.destination[demand]
    earned, size = cargo.margin[demand], 0
    while True:
        leg = legs.last_to_port[port]
        while labels.aboard[leg, origin] != labels.arrived[port, origin]:
            leg = legs.earlier_to_port[leg]
        path[size] = leg
        size += 1
        while labels.aboard[legs.before[leg], origin] < labels.ashore[legs.start[leg], origin]:
            leg = legs.before[leg]
            path[size] = leg
            size += 1
        port = legs.start[leg]
        if port == cargo.origins[origin]:
            return size, earned
        earned -= cargo.transshipment[port]


@inline
def most_earned(cargo: Cargo, legs: Legs, duals: Floats, labels: Labels) -> float:
    """No flow earns more, whatever the duals are that gave these labels (Lagrange's bound)."""
    bound = 0.0
    for leg in range(legs.used[0]):
        bound += max(duals[leg], 0.0) * legs.capacity[leg]
    for demand in range(len(cargo.volume)):
        cost = labels.arrived[cargo.destination[demand], cargo.origin[demand]]
        bound += cargo.volume[demand] * max(cargo.margin[demand] - cost, 0.0)
    return bound
