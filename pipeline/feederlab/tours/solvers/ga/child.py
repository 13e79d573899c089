"""A child as an operator's `splice` sees it.

An operator describes each tour that it changes as `head`, any number of `add`, and `tail`: all
stretches of the parent's tours. Each stretch costs one look-up of a distance and a difference
of prefix sums. Only where `building` is set are the ports moved too. That flag is a constant
wherever a Child is made, so the compiler leaves nothing of the building in the scoring.

Lengths add up exactly in any order, so the slow look-up of a leg comes last in each sum.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from feederlab.support.jit import inline, to_index
from feederlab.tours.solvers.ga.draws import CHANCES, MULTIPLIER
from feederlab.tours.solvers.ga.pool import (
    Pool,
    copy_route,
    drop_empty_tours,
    head_of,
    leg,
    renew_deck,
    tour_of,
    write,
    write_reversed,
)
from feederlab.tours.solvers.intrinsics import either, high_product
from feederlab.tours.solvers.structs import struct

# What changes while a child is described.
CHILD_STATE = np.dtype(
    [
        ("word", np.uint64),  # the random state
        ("dealt", np.int64),  # how many tours `sample` has given
        ("changed", np.int64),  # whether any tour has been described
        ("length", np.float64),  # the child's totals so far
        ("excess", np.float64),
        ("tours", np.int64),
        ("emptied", np.int64),  # whether one of them has no port left
        ("number", np.int64),  # the tour being described
        ("before", np.float64),  # its length in the parent
        ("last", np.int64),  # its last port so far
        ("out", np.float64),  # the way to that port
        ("back", np.float64),  # and the way back, when building
        ("at", np.int64),  # where the next call is written
    ]
)


class Tour(NamedTuple):
    """A tour of the parent. Its port i is call `start + 1 + i` of the pool."""

    number: int
    start: int
    size: int
    length: float


@inline
def advance(word: np.uint64, n: int) -> tuple[int, np.uint64]:
    """Draw one of 0, ..., n - 1, and return it with the next word."""
    return high_product(word, n), word * np.uint64(MULTIPLIER)


@struct
@dataclass
class Child:
    """`parent` and `target` are routes of the pool, and `feeders` is the parent's count.

    With `measuring`, `target` gets the length of each tour, and with `building` all of it.
    """

    pool: Pool
    parent: int
    feeders: int
    measuring: bool
    building: bool
    target: int
    state: Any

    # Draws, the same as those of `Draws`

    def below(self, n: int) -> int:
        """Draw one of 0, ..., n - 1, or 0 for an n of 0."""
        drawn, self.state.word = advance(self.state.word, n)
        return drawn

    def chance(self, probability: float) -> bool:
        return self.below(CHANCES) < math.ceil(probability * CHANCES)

    def stretch(self, size: int) -> tuple[int, int]:
        i = self.below(size)
        j = self.below(size)
        return min(i, j), max(i, j) + 1

    def sample(self) -> Tour:
        """A random tour that this has not given before."""
        state, left = self.state, self.feeders - self.state.dealt
        place = self.below(left)
        if not state.dealt:
            renew_deck(self.pool, self.feeders)
        number = to_index(self.pool.deck[place])
        self.pool.deck[place] = self.pool.deck[left - 1]
        state.dealt += 1
        return self.tour(number)

    def other_than(self, first: Tour) -> Tour:
        """What a second `sample` gives, without the cost of the deck."""
        place = self.below(self.feeders - 1)
        return self.tour(either(place == first.number, self.feeders - 1, place))

    def either(self, condition: bool, if_true: int, if_false: int) -> int:
        """Choose without a jump."""
        return either(condition, if_true, if_false)

    # Describing tours

    def tour(self, number: int) -> Tour:
        tour = tour_of(self.pool, self.parent, number)
        return Tour(number, tour.start, tour.size, tour.length)

    def new_tour(self) -> Tour:
        """An empty tour for one more feeder. A child can have one."""
        self.state.tours = self.feeders + 1
        tour = Tour(self.feeders, self.tour(0).start, 0, 0.0)
        self.drop(tour)  # It may never be described.
        return tour

    def head(self, tour: Tour, end: int) -> None:
        """Begin to describe `tour` anew, with its own first `end` ports."""
        pool, state, last = self.pool, self.state, tour.start + end
        state.changed, state.number, state.before = True, tour.number, tour.length
        state.last, state.out = pool.port[last], pool.out[last]
        if self.building:
            tour_of(pool, self.target, tour.number).start = state.at
            state.back = pool.back[last]
            self.write(tour.start, last, 0.0, 0.0)

    def add(self, tour: Tour, begin: int, end: int) -> None:
        """Go on with the ports `begin` to `end - 1` of `tour`."""
        if begin == end:
            return
        pool, state, first, last = self.pool, self.state, tour.start + begin + 1, tour.start + end
        sailed = pool.out[last] - pool.out[first]
        link = leg(pool, state.last, pool.port[first])
        if self.building:
            out = state.out - pool.out[first] + link
            back = state.back + leg(pool, pool.port[first], state.last) - pool.back[first]
            state.back = back + pool.back[last]
            self.write(first, last, out, back)
        state.last, state.out = pool.port[last], state.out + sailed + link

    def add_reversed(self, tour: Tour, begin: int, end: int) -> None:
        """Go on with the ports `end - 1` down to `begin` of `tour`: at least one."""
        pool, state, first, last = self.pool, self.state, tour.start + end, tour.start + begin + 1
        sailed = pool.back[first] - pool.back[last]
        link = leg(pool, state.last, pool.port[first])
        if self.building:
            out = state.out + pool.back[first] + link
            back = state.back + leg(pool, pool.port[first], state.last) + pool.out[first]
            state.back = back - pool.out[last]
            write_reversed(pool, state.at, first, end - begin, out, back)
            state.at += end - begin
        state.last, state.out = pool.port[last], state.out + sailed + link

    def tail(self, tour: Tour, begin: int) -> None:
        """End with the ports of `tour` from `begin` on, and sail home."""
        pool, state, first = self.pool, self.state, tour.start + begin + 1
        sailed = tour.length - pool.out[first]
        link = leg(pool, state.last, pool.port[first])
        length = state.out + sailed + link
        if self.building:
            back = state.back + leg(pool, pool.port[first], state.last) - pool.back[first]
            self.write(first, tour.start + tour.size + 1, length - tour.length, back)
            built = tour_of(pool, self.target, state.number)
            built.size = size = state.at - built.start - 2
            state.emptied |= size == 0
        self.set_length(state.number, state.before, length)

    def drop(self, tour: Tour) -> None:
        """Leave `tour` empty, which frees its feeder."""
        if self.building:
            tour_of(self.pool, self.target, tour.number).size = 0
            self.state.emptied = True
        self.set_length(tour.number, tour.length, 0.0)

    # For the kernel

    def begin(self, word: np.uint64) -> None:
        pool = self.pool
        state = self.state
        head = head_of(self.pool, self.parent)
        state.word, state.dealt = word, 0
        state.tours, state.changed = self.feeders, False
        state.length, state.excess = head.length, head.excess
        if self.measuring:
            copy_route(pool, self.parent, self.target)
        if self.building:
            state.at, state.emptied = pool.free[0], False

    def set_length(self, number: int, before: float, length: float) -> None:
        pool, state = self.pool, self.state
        state.length += length - before
        state.excess += max(length, pool.limit) - max(before, pool.limit)
        if self.measuring:
            tour_of(pool, self.target, number).length = length

    def write(self, first: int, last: int, out: float, back: float) -> None:
        write(self.pool, self.state.at, first, last + 1 - first, out, back)
        self.state.at += last + 1 - first

    def finish(self) -> None:
        """Complete a built child."""
        pool = self.pool
        state = self.state
        head = head_of(self.pool, self.target)
        head.feeders, head.length, head.excess = state.tours, state.length, state.excess
        pool.free[0] = state.at
        if state.emptied:
            drop_empty_tours(pool, self.target)
