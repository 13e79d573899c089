"""The cheapest path for cargo, within its limit, through a network whose legs have duals."""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.data import Cargo, Ints
from feederlab.networks.search.legs import NO_LEG, LegNumbers, Legs, minutes_between
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined

_LANES = 4  # The origins are padded to whole vectors.
_MOST_STEPS = 5000  # of a search for a path. The flow is then feasible, if perhaps not the best.


class Labels(NamedTuple):
    """The least length from each origin, which is the last index of all three.

    Attributes:
        aboard: By leg: of being on the ship at its end.
        ashore: By port: of being ready to board there.
        arrived: By port: of being unloaded there.
    """

    aboard: Floats
    ashore: Floats
    arrived: Floats


class Router(NamedTuple):
    """What is known of a network's paths.

    Attributes:
        prices: Under `tolls`, which are the legs' duals with the tie.
        minutes: As if no cargo waited for a departure.
        margin: The cargo's, or 0 where even its quickest path is too slow.
        trail: Room for a path from its destination back, with the `sums` of its price and minutes.
        seen: By leg, the least of those sums that it was reached with.
    """

    prices: Labels
    minutes: Labels
    tolls: Floats
    zeros: Floats
    margin: Floats
    trail: Ints
    sums: Floats
    seen: Floats


class Taken(NamedTuple):
    """The paths of a flow, each with its last leg first. Some may have no legs or no volume."""

    demands: Ints
    legs: LegNumbers
    sizes: Ints
    volume: Floats


def empty_router(cargo: Cargo, most_legs: int) -> Router:
    ports, origins = len(cargo.connection), -(-len(cargo.origins) // _LANES) * _LANES
    prices, minutes = (
        Labels(*(np.zeros((rows, origins)) for rows in (most_legs, ports, ports))) for _ in range(2)
    )
    tolls, zeros = np.zeros((2, most_legs))
    sums, seen = np.zeros((2, most_legs + 1, 2))
    trail = np.zeros(most_legs + 1, np.int64)
    return Router(prices, minutes, tolls, zeros, cargo.margin.copy(), trail, sums, seen)


@inline
def set_prices(cargo: Cargo, legs: Legs, duals: Floats, router: Router) -> float:
    """Return a sum that no flow earns more than, whatever the duals are (Lagrange's bound)."""
    bound = 0.0
    for leg in range(legs.used[0]):
        router.tolls[leg] = max(duals[leg], 0.0) + cargo.tie
        bound += max(duals[leg], 0.0) * legs.capacity[leg]
    lengths = router.tolls, router.zeros, cargo.transshipment
    _set_labels(cargo.origins, legs, lengths, cargo.tie, router.prices)
    for demand in range(len(cargo.volume)):
        price = router.prices.arrived[cargo.destination[demand], cargo.origin[demand]]
        bound += cargo.volume[demand] * max(router.margin[demand] - price, 0.0)
    return bound


@inline
def set_minutes(cargo: Cargo, legs: Legs, router: Router) -> None:
    _set_labels(
        cargo.origins, legs, (legs.minutes, legs.stay, cargo.connection), 0.0, router.minutes
    )
    for demand in range(len(cargo.volume)):
        quickest = router.minutes.arrived[cargo.destination[demand], cargo.origin[demand]]
        router.margin[demand] = cargo.margin[demand] if quickest <= cargo.limit[demand] else 0.0


@not_inlined
def _set_labels(
    origins: Ints, legs: Legs, lengths: tuple[Floats, Floats, Floats], tie: float, labels: Labels
) -> None:
    """Bellman and Ford's method, for all origins at once, so that the processor's vectors serve."""
    (sailing, staying, changing), (aboard, ashore, arrived) = lengths, labels
    count = legs.used[0]
    aboard[:count] = np.inf
    ashore[:] = np.inf
    arrived[:] = np.inf
    for origin in range(len(origins)):
        ashore[origins[origin], origin] = 0.0
    leg = unchanged = 0
    while unchanged < count:
        end, before = legs.end[leg], aboard[legs.before[leg]]
        if _sail(before, staying[leg], ashore[legs.start[leg]], sailing[leg], aboard[leg]):
            _lower(ashore[end], aboard[leg], changing[end] + tie)
            unchanged = 0
        unchanged += 1
        leg = leg + 1 if leg + 1 < count else 0
    for leg in range(count):
        _lower(arrived[legs.end[leg]], aboard[leg], 0.0)


@inline
def _sail(before: Floats, stay: float, boarding: Floats, length: float, aboard: Floats) -> bool:
    """Say whether that lowers any of `aboard`."""
    lowered = 0
    for origin in range(len(aboard)):
        stays, boards = before[origin] + stay, boarding[origin]
        whole = (stays if stays < boards else boards) + length
        lowered += whole < aboard[origin]
        aboard[origin] = whole
    return lowered > 0


@inline
def _lower(labels: Floats, others: Floats, more: float) -> None:
    for origin in range(len(labels)):
        own, other = labels[origin], others[origin] + more
        labels[origin] = other if other < own else own


@inline
def find_path(
    cargo: Cargo, legs: Legs, router: Router, demand: int, below: float, path: Ints
) -> tuple[int, float]:
    """Write a demand's cheapest path in time into `path`, last leg first, or one of no legs.

    Return its count of legs, and its margin. One with a price of `below` or more is not sought.
    """
    size = _trace(cargo, legs, router.prices, demand, path)
    if (
        size
        and cargo.limit[demand] < np.inf
        and minutes_on(cargo, legs, path, size) > cargo.limit[demand]
    ):
        size = _within_its_limit(cargo, legs, router, demand, below, path)
    return size, earned_on(cargo, legs, demand, path, size)


@inline
def earned_on(cargo: Cargo, legs: Legs, demand: int, path: Ints, size: int) -> float:
    earned = cargo.margin[demand] if size else 0.0
    for step in range(size - 1):
        if legs.before[path[step]] != path[step + 1]:
            earned -= cargo.transshipment[legs.start[path[step]]]
    return earned


@inline
def minutes_on(cargo: Cargo, legs: Legs, path: Ints, size: int) -> float:
    minutes = legs.minutes[path[0]]
    for step in range(1, size):
        minutes += (
            minutes_between(cargo, legs, path[step], path[step - 1]) + legs.minutes[path[step]]
        )
    return minutes


@inline
def _trace(cargo: Cargo, legs: Legs, labels: Labels, demand: int, path: Ints) -> int:
    origin, port, size = cargo.origin[demand], cargo.destination[demand], 0
    while port != cargo.origins[origin]:
        leg = legs.last_to_port[port]
        while labels.aboard[leg, origin] != labels.arrived[port, origin]:
            leg = legs.earlier_to_port[leg]
        while True:
            if size == len(path):
                return 0
            path[size] = leg
            size += 1
            if labels.aboard[legs.before[leg], origin] >= labels.ashore[legs.start[leg], origin]:
                break
            leg = legs.before[leg]
        port = legs.start[leg]
    return size


@not_inlined
def _within_its_limit(
    cargo: Cargo, legs: Legs, router: Router, demand: int, below: float, path: Ints
) -> int:
    """Depth first from the destination back, with both kinds of labels as bounds."""
    origin, trail, sums, seen = cargo.origin[demand], router.trail, router.sums, router.seen
    seen[: legs.used[0]] = np.inf
    depth = size = 0
    trail[0] = legs.last_to_port[cargo.destination[demand]]
    for _ in range(_MOST_STEPS):
        leg = trail[depth]
        if leg == NO_LEG:
            if depth == 0:
                break
            depth -= 1
            trail[depth] = legs.earlier_to_port[trail[depth]]
            continue
        price = minutes = 0.0
        if depth:
            price = sums[depth, 0]
            minutes = sums[depth, 1] + minutes_between(cargo, legs, leg, trail[depth - 1])
            if legs.before[trail[depth - 1]] != leg:
                price += cargo.transshipment[legs.end[leg]] + cargo.tie
        if (
            price + router.prices.aboard[leg, origin] < below
            and minutes + router.minutes.aboard[leg, origin] <= cargo.limit[demand]
            and (price < seen[leg, 0] or minutes < seen[leg, 1])
            and depth < min(legs.used[0], len(path))
        ):
            seen[leg, 0], seen[leg, 1] = price, minutes
            price, minutes = price + router.tolls[leg], minutes + legs.minutes[leg]
            if legs.start[leg] != cargo.origins[origin]:
                depth += 1
                trail[depth] = legs.last_to_port[legs.start[leg]]
                sums[depth, 0], sums[depth, 1] = price, minutes
                continue
            below, size = price, depth + 1
            for step in range(size):
                path[step] = trail[step]
        trail[depth] = legs.earlier_to_port[leg]
    return size
