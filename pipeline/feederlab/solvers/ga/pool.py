"""The routes that the kernel keeps, with the prefix sums that children are scored from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.jit import called, inline
from feederlab.problem.route import Tours
from feederlab.solvers.intrinsics import LANES

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# Routes 0 and 1 are drafts, for the steps of a chain and for children that are built to be read.
DRAFTS = 2


class Pool(NamedTuple):
    """Numbered routes in flat arrays. Each has `stride` calls and `fleet` tours to itself."""

    limit: float
    one_way: bool  # if not, `back` is the very same array as `out`
    back: Floats  # per call, the way from here to the hub, against the tour's direction

    distance: Floats
    n_ports: int
    stride: int
    fleet: int

    # Per call. A tour's calls begin and end at the hub.
    port: NDArray[np.uint16]
    out: Floats  # the way from the hub to here

    # Per tour
    start: Ints
    size: Ints
    tour_length: Floats

    # Per route
    feeders: Ints
    length: Floats
    excess: Floats
    needed_in: Ints  # the last iteration in which it must not be overwritten

    deck: NDArray[np.uint16]  # room for drawing without replacement


def empty_pool(n_ports: int, max_feeders: int, groups: int) -> Pool:
    """Room for two generations of parents, the best, the two shortest, and the drafts."""
    routes, fleet = 2 * groups + 3 + DRAFTS, max_feeders + 1
    # Vector moves read and write up to LANES past either end of a stretch.
    stride = n_ports + 2 * fleet + 2 * LANES
    calls, tours = routes * stride, routes * fleet
    return Pool(
        distance=np.empty(n_ports * n_ports),
        n_ports=n_ports,
        limit=0.0,
        one_way=True,
        stride=stride,
        fleet=fleet,
        port=np.zeros(calls, np.uint16),
        out=np.zeros(calls),
        back=np.zeros(calls),
        start=np.zeros(tours, np.int64),
        size=np.zeros(tours, np.int64),
        tour_length=np.zeros(tours),
        feeders=np.zeros(routes, np.int64),
        length=np.zeros(routes),
        excess=np.zeros(routes),
        needed_in=np.zeros(routes, np.int64),
        deck=np.zeros(n_ports, np.uint16),
    )


def tours_of(pool: Pool, route: int) -> Tours:
    own = slice(route * pool.fleet, route * pool.fleet + pool.feeders.item(route))
    first = route * pool.stride
    ports = tuple(pool.port[first : first + pool.stride].tolist())
    places = zip(pool.start[own].tolist(), pool.size[own].tolist(), strict=True)
    return tuple([ports[at - first + 1 : at - first + 1 + size] for at, size in places])


@inline
def leg(pool: Pool, start: int, end: int) -> float:
    return pool.distance[np.int64(start) * pool.n_ports + np.int64(end)]


@inline
def first_call(pool: Pool, route: int) -> int:
    return route * pool.stride + LANES


@inline
def free_route(pool: Pool, after: int, iteration: int) -> int:
    """The next route past `after` that this iteration does not need."""
    route = after + 1
    while pool.needed_in[route] == iteration:
        route += 1
    return route


@inline
def sum_up(pool: Pool, route: int, tours: int) -> None:
    """Close the gaps that empty tours leave among the first `tours`, and set the totals."""
    first = kept = route * pool.fleet
    length = excess = 0.0
    for t in range(first, first + tours):
        sailed = pool.tour_length[t]
        pool.start[kept], pool.size[kept] = pool.start[t], pool.size[t]
        pool.tour_length[kept] = sailed
        kept += pool.size[t] > 0
        length += sailed
        excess += max(sailed - pool.limit, 0.0)
    pool.feeders[route], pool.length[route], pool.excess[route] = kept - first, length, excess


@called
def fitness_of(pool: Pool, route: int, penalty: float, balance: float) -> float:
    """The sum of d + penalty * max(0, d - d_max) [21-25], plus balance * spread."""
    longest, shortest = 0.0, np.inf
    for t in range(route * pool.fleet, route * pool.fleet + pool.feeders[route]):
        longest, shortest = max(longest, pool.tour_length[t]), min(shortest, pool.tour_length[t])
    return pool.length[route] + penalty * pool.excess[route] + balance * (longest - shortest)
