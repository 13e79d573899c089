"""A child as an operator's `splice` sees it.

An operator describes each tour that it changes as `head`, any number of `add`, and `tail`: all
stretches of the parent's tours. Each stretch costs one look-up of a distance and a difference
of prefix sums. Only where `building` is set are the ports moved too. That flag is a constant
wherever a Child is made, so the compiler leaves nothing of the building in the scoring.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.jit import inline, inline_methods, wide
from feederlab.solvers.ga.draws import CHANCES, MULTIPLIER
from feederlab.solvers.ga.pool import Pool, first_call, leg, sum_up
from feederlab.solvers.intrinsics import LANES, either, high_product, mirror_lanes, move_lanes

# What changes while a child is described.
CHILD_STATE = np.dtype(
    [
        ("word", np.uint64),  # the random state
        ("dealt", np.int64),  # how many tours `sample` has given
        ("deck", np.int64),  # those that it has not
        ("changed", np.int64),  # whether any tour has been described
        ("length", np.float64),  # the child's totals so far
        ("excess", np.float64),
        ("tours", np.int64),
        ("number", np.int64),  # the tour being described
        ("before", np.float64),  # its length in the parent
        ("last", np.int64),  # its last port so far
        ("out", np.float64),  # the way to that port
        ("back", np.float64),  # and the way back, when building
        ("at", np.int64),  # where the next call is written
    ]
)
_UNTOUCHED = -1
# The numbers of up to 16 tours fit in one register, at four bits each.
_CARDS, _NEW_DECK = 16, 0xFEDCBA9876543210 - 2**64


class Tour(NamedTuple):
    """A tour of the parent. Its port i is call `start + 1 + i` of the pool."""

    number: int
    start: int
    size: int
    length: float


@inline
def advance(word: np.uint64, n: int) -> tuple[int, np.uint64]:
    """One of 0, ..., n - 1, and the next word."""
    return high_product(word, n), word * np.uint64(MULTIPLIER)


@inline
def _deal_from_memory(deck: NDArray[np.uint16], cards: int, left: int, place: int) -> int:
    if left == cards:
        for card in range(cards):
            deck[card] = card
    number = wide(deck[place])
    deck[place] = deck[left - 1]
    return number


@inline_methods
class Child(NamedTuple):
    """`parent` and `target` are routes of the pool, and `feeders` is the parent's count."""

    pool: Pool
    parent: int
    feeders: int
    building: bool
    target: int
    state: Any

    # Draws, the same as those of `Draws`

    def below(self, n: int) -> int:
        drawn, self.state.word = advance(self.state.word, n)
        return drawn

    def chance(self, probability: float) -> bool:
        return self.below(CHANCES) < probability * CHANCES

    def stretch(self, size: int) -> tuple[int, int]:
        i, j = self.below(size), self.below(size)
        return min(i, j), max(i, j) + 1

    def sample(self) -> Tour:
        """A random tour that this has not given before."""
        state, left = self.state, self.feeders - self.state.dealt
        place = self.below(left)
        if self.feeders <= _CARDS:
            number = state.deck >> 4 * place & 15
            state.deck ^= (number ^ state.deck >> 4 * (left - 1) & 15) << 4 * place
        else:
            number = _deal_from_memory(self.pool.deck, self.feeders, left, place)
        state.dealt += 1
        return self.tour(number)

    def other_than(self, first: Tour) -> Tour:
        """What a second `sample` gives, without the cost of a deck."""
        place = self.below(self.feeders - 1)
        return self.tour(either(place == first.number, self.feeders - 1, place))

    def either(self, condition: bool, if_true: int, if_false: int) -> int:
        """Choose without a jump."""
        return either(condition, if_true, if_false)

    # Describing tours

    def tour(self, number: int) -> Tour:
        pool, t = self.pool, self.parent * self.pool.fleet + number
        return Tour(number, pool.start[t], pool.size[t], pool.tour_length[t])

    def new_tour(self) -> Tour:
        """An empty tour for one more feeder. A child can have one."""
        self.state.tours += 1
        return Tour(self.feeders, self.tour(0).start, 0, 0.0)

    def head(self, tour: Tour, end: int) -> None:
        """Begin to describe `tour` anew, with its own first `end` ports."""
        pool, state, last = self.pool, self.state, tour.start + end
        state.changed, state.number, state.before = True, tour.number, tour.length
        state.last, state.out = pool.port[last], pool.out[last]
        if self.building:
            pool.start[self.target * pool.fleet + tour.number] = state.at
            state.back = pool.back[last]
            self.write(tour.start, last, 0.0, 0.0)

    def add(self, tour: Tour, begin: int, end: int) -> None:
        """Go on with the ports `begin` to `end - 1` of `tour`."""
        if begin == end:
            return
        pool, state, first, last = self.pool, self.state, tour.start + begin + 1, tour.start + end
        out = state.out + leg(pool, state.last, pool.port[first]) - pool.out[first]
        if self.building:
            back = state.back + leg(pool, pool.port[first], state.last) - pool.back[first]
            state.back = back + pool.back[last]
            self.write(first, last, out, back)
        state.last, state.out = pool.port[last], out + pool.out[last]

    def add_reversed(self, tour: Tour, begin: int, end: int) -> None:
        """Go on with the ports `end - 1` down to `begin` of `tour`: at least one."""
        pool, state, first, last = self.pool, self.state, tour.start + end, tour.start + begin + 1
        out = state.out + leg(pool, state.last, pool.port[first]) + pool.back[first]
        if self.building:
            back = state.back + leg(pool, pool.port[first], state.last) + pool.out[first]
            state.back = back - pool.out[last]
            for done in range(0, end - begin, LANES):
                mirror_lanes(pool.port, state.at + done, pool.port, first - done, 0)
                mirror_lanes(pool.out, state.at + done, pool.back, first - done, out)
                if pool.one_way:
                    mirror_lanes(pool.back, state.at + done, pool.out, first - done, back)
            state.at += end - begin
        state.last, state.out = pool.port[last], out - pool.back[last]

    def tail(self, tour: Tour, begin: int) -> None:
        """End with the ports of `tour` from `begin` on, and sail home."""
        pool, state, first = self.pool, self.state, tour.start + begin + 1
        # The sums are exact in any order, so the slow look-up comes last in each.
        length = state.out - pool.out[first] + tour.length + leg(pool, state.last, pool.port[first])
        if self.building:
            back = state.back + leg(pool, pool.port[first], state.last) - pool.back[first]
            self.write(first, tour.start + tour.size + 1, length - tour.length, back)
            t = self.target * pool.fleet + state.number
            pool.size[t], pool.tour_length[t] = state.at - pool.start[t] - 2, length
        else:
            state.length = state.length - state.before + length
            state.excess = state.excess - max(state.before, pool.limit) + max(length, pool.limit)

    def drop(self, tour: Tour) -> None:
        """Leave `tour` empty, which frees its feeder."""
        pool = self.pool
        if self.building:
            t = self.target * pool.fleet + tour.number
            pool.size[t], pool.tour_length[t] = 0, 0.0
        else:
            self.state.length -= tour.length
            self.state.excess -= max(tour.length - pool.limit, 0.0)

    # For the kernel

    def begin(self, word: np.uint64) -> None:
        pool, state = self.pool, self.state
        state.word, state.deck, state.dealt = word, _NEW_DECK, 0
        state.tours, state.changed = self.feeders, False
        state.length, state.excess = pool.length[self.parent], pool.excess[self.parent]
        if self.building:
            state.at = first_call(pool, self.target)
            for number in range(self.feeders):
                pool.size[self.target * pool.fleet + number] = _UNTOUCHED

    def write(self, first: int, last: int, out: float, back: float) -> None:
        """Append the calls `first` to `last`, with their prefix sums shifted."""
        pool, at = self.pool, self.state.at
        for done in range(0, last + 1 - first, LANES):
            move_lanes(pool.port, at + done, pool.port, first + done, 0)
            move_lanes(pool.out, at + done, pool.out, first + done, out)
            if pool.one_way:
                move_lanes(pool.back, at + done, pool.back, first + done, back)
        self.state.at += last + 1 - first

    def finish(self) -> int:
        """Complete a built child and return its route, which is the parent if nothing changed."""
        pool = self.pool
        if not self.state.changed:
            return self.parent
        for number in range(self.feeders):
            t = self.target * pool.fleet + number
            if pool.size[t] == _UNTOUCHED:
                tour = self.tour(number)
                pool.start[t], pool.size[t] = self.state.at, tour.size
                pool.tour_length[t] = tour.length
                self.write(tour.start, tour.start + tour.size + 1, 0.0, 0.0)
        sum_up(pool, self.target, self.state.tours)
        return self.target
