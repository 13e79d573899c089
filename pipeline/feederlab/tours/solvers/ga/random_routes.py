"""The routes of the first generation."""

from typing import Any

import numpy as np

from feederlab.support.jit import inline, not_inlined
from feederlab.tours.solvers.ga.child import advance
from feederlab.tours.solvers.ga.pool import Pool, head_of, leg, make_room, tour_of


@not_inlined
def build_random(pool: Pool, feeders: int, word: np.uint64, target: int) -> None:
    """A random order of the ports, cut at random into `feeders` tours."""
    deck, calls = pool.deck, pool.n_ports - 1
    for card in range(calls):
        deck[card] = card + 1
    for left in range(calls, 0, -1):
        place, word = advance(word, left)
        deck[place], deck[left - 1] = deck[left - 1], deck[place]

    make_room(pool)
    at, left, length, excess = pool.free[0], calls, 0.0, 0.0
    for number in range(feeders):
        start, cut = at, False
        pool.port[at], pool.out[at], pool.back[at] = 0, 0.0, 0.0
        while left and not cut:
            left -= 1
            at = _call_at(pool, at, deck[left])
            if left:
                drawn, word = advance(word, left)
                cut = drawn < feeders - 1 - number
        at = _call_at(pool, at, np.uint16(0)) + 1
        tour = tour_of(pool, target, number)
        tour.start, tour.size, tour.length = start, at - start - 2, pool.out[at - 1]
        length += pool.out[at - 1]
        excess += max(pool.out[at - 1] - pool.limit, 0.0)
    pool.free[0], head_of(pool, target).feeders = at, feeders
    head_of(pool, target).length, head_of(pool, target).excess = length, excess


@inline
def _call_at(pool: Pool, at: int, port: Any) -> int:
    pool.port[at + 1] = port
    pool.out[at + 1] = pool.out[at] + leg(pool, pool.port[at], port)
    pool.back[at + 1] = pool.back[at] + leg(pool, port, pool.port[at])
    return at + 1
