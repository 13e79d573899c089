"""The routes that the kernel keeps, with the prefix sums that children are scored from.

A route is a list of tours, and a tour a stretch of one long array of calls. Calls are written once,
at the array's end, so a child shares with its parent each tour that it does not change.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined
from feederlab.tours.model.route import Tours
from feederlab.tours.solvers.intrinsics import LANES, mirror_lanes, move_lanes, record_at

Ints = NDArray[np.int64]

# The first routes have fixed jobs. Those of the generations follow, one for each group.
DRAFT, OTHER_DRAFT, BEST, SHORTEST, GENERATIONS = range(5)
# Each half of the calls has room for all routes this many times, but less if that would be much.
_ROOM, _MANY_CALLS = 4, 2**20


# A route is its head and then its tours, side by side, so that one address finds them all.
HEAD = np.dtype([("feeders", "i8"), ("length", "f8"), ("excess", "f8")])
TOUR = np.dtype([("start", "i8"), ("size", "i8"), ("length", "f8")])
_WORDS = 3  # in each
_LINE = 64  # bytes


class Pool(NamedTuple):
    """Numbered routes in flat arrays."""

    n_ports: int
    limit: float
    one_way: bool  # if not, `back` is the very same array as `out`
    back: Floats  # per call, the way from here to the hub, against the tour's direction

    distance: Floats
    routes: int
    stride: int  # the words of a route
    most_calls: int  # of a route
    half: int  # Calls are written to one half until it is full, and then moved to the other.
    lanes: int  # LANES. If it were a constant, the compiler would unroll loops of one or two turns.

    # Per call. A tour's calls begin and end at the hub.
    port: NDArray[np.uint16]
    out: Floats  # the way from the hub to here
    free: Ints  # the next call to be written, and the end of its half

    words: Ints  # the routes

    deck: NDArray[np.uint16]  # room for drawing without replacement
    new_deck: NDArray[np.uint16]


def aligned_zeros(size: int, dtype: type) -> NDArray[Any]:
    """An array that begins on a cache line, where vector moves are quickest."""
    length = size * np.dtype(dtype).itemsize
    room = np.zeros(length + _LINE, np.uint8)
    return room[-room.ctypes.data % _LINE :][:length].view(dtype)


def empty_pool(n_ports: int, max_feeders: int, routes: int) -> Pool:
    # Vector moves read and write up to LANES past either end of a stretch.
    stride = -(-_WORDS * (max_feeders + 2) // LANES) * LANES
    stride += _LINE // 8  # An odd number of lines spreads the routes over the cache's sets.
    most_calls = n_ports + 2 * max_feeders + 2
    calls = (routes + 1) * most_calls
    half = max(min(_ROOM * calls, _MANY_CALLS), 3 * calls // 2) + 2 * LANES
    return Pool(
        n_ports=n_ports,
        limit=0.0,
        one_way=True,
        back=np.zeros(2 * half),
        distance=np.empty(n_ports * n_ports),
        routes=routes,
        stride=stride,
        most_calls=most_calls,
        half=half,
        lanes=LANES,
        port=np.zeros(2 * half, np.uint16),
        out=np.zeros(2 * half),
        free=np.zeros(2, np.int64),
        words=aligned_zeros(routes * stride, np.int64),
        deck=aligned_zeros(n_ports + LANES, np.uint16),
        new_deck=np.arange(n_ports + LANES, dtype=np.uint16),
    )


def tours_of(pool: Pool, route: int) -> Tours:
    words, ports, head = pool.words.data, pool.port.data, route * pool.stride  # quick to slice
    tours = range(head + _WORDS, head + _WORDS * (words[head] + 1), _WORDS)
    return tuple([tuple(ports[words[t] + 1 : words[t] + 1 + words[t + 1]]) for t in tours])


@inline
def head_of(pool: Pool, route: int) -> Any:
    return record_at(pool.words, route * pool.stride, HEAD)


@inline
def tour_of(pool: Pool, route: int, number: int) -> Any:
    return record_at(pool.words, route * pool.stride + _WORDS * (number + 1), TOUR)


@inline
def clear(pool: Pool) -> None:
    pool.free[0], pool.free[1] = LANES, pool.half - LANES
    for route in range(pool.routes):
        head_of(pool, route).feeders = 0


@inline
def leg(pool: Pool, start: int, end: int) -> float:
    return pool.distance[np.int64(start) * pool.n_ports + np.int64(end)]


@inline
def write(pool: Pool, at: int, first: int, count: int, out: float, back: float) -> None:
    """Copy `count` calls, at least one, from `first` to `at`, with their prefix sums shifted."""
    done = 0
    while True:
        move_lanes(pool.port, at + done, pool.port, first + done, 0)
        move_lanes(pool.out, at + done, pool.out, first + done, out)
        if pool.one_way:
            move_lanes(pool.back, at + done, pool.back, first + done, back)
        done += pool.lanes
        if done >= count:
            return


@inline
def write_reversed(pool: Pool, at: int, first: int, count: int, out: float, back: float) -> None:
    """The same for the calls from `first` downwards."""
    done = 0
    while True:
        mirror_lanes(pool.port, at + done, pool.port, first - done, 0)
        mirror_lanes(pool.out, at + done, pool.back, first - done, out)
        if pool.one_way:
            mirror_lanes(pool.back, at + done, pool.out, first - done, back)
        done += pool.lanes
        if done >= count:
            return


@inline
def copy_route(pool: Pool, route: int, target: int) -> None:
    """Copy its head and its tours. The two routes then share their calls."""
    first, to, done = route * pool.stride, target * pool.stride, 0
    while True:
        move_lanes(pool.words, to + done, pool.words, first + done, 0)
        done += pool.lanes
        if done >= _WORDS * (head_of(pool, route).feeders + 1):
            return


@inline
def make_room(pool: Pool) -> None:
    """For the calls of one more route."""
    if pool.free[0] + pool.most_calls > pool.free[1]:
        _move_to_the_other_half(pool)


@not_inlined
def _move_to_the_other_half(pool: Pool) -> None:
    at = LANES + (pool.half if pool.free[1] < pool.half else 0)
    pool.free[1] = at + pool.half - 2 * LANES
    for route in range(pool.routes):
        for number in range(head_of(pool, route).feeders):
            tour = tour_of(pool, route, number)
            write(pool, at, tour.start, tour.size + 2, 0.0, 0.0)
            tour.start, at = at, at + tour.size + 2
    pool.free[0] = at


@not_inlined
def drop_empty_tours(pool: Pool, route: int) -> None:
    kept = 0
    for number in range(head_of(pool, route).feeders):
        tour = tour_of(pool, route, number)
        to = tour_of(pool, route, kept)
        to.start, to.size, to.length = tour.start, tour.size, tour.length
        kept += tour.size > 0
    head_of(pool, route).feeders = kept


@inline
def spread_of(pool: Pool, route: int, tours: int) -> float:
    """The longest of the first `tours` less the shortest that is not empty."""
    longest, shortest = 0.0, np.inf
    for number in range(tours):
        length = tour_of(pool, route, number).length
        longest = max(longest, length)
        shortest = min(shortest, length or np.inf)
    return longest - shortest


@inline
def renew_deck(pool: Pool, cards: int) -> None:
    done = 0
    while True:
        move_lanes(pool.deck, done, pool.new_deck, done, 0)
        done += pool.lanes
        if done >= cards:
            return
