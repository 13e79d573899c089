"""μ2-p, compiled but plain: each child is copied, mutated and measured in full.

A route is one row of calls with the hub between its tours, and `hubs` holds the hub's places.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[Any]
POPULATION, GROUP, FEEDERS, P_MERGE, PENALTY = 80, 8, 16, 0.15, 100.0


@njit(inline="always")
def pick(rng: Array, n: int) -> int:
    rng[0] = rng[0] * np.uint64(0xD1342543DE82EF95) + np.uint64(1)
    return int(np.int64(rng[0] >> np.uint64(32))) * n >> 32


@njit(inline="always")
def deal(rng: Array, deck: Array, cards: int, count: int) -> None:
    for card in range(cards):
        deck[card] = card
    for done in range(count):
        other = done + pick(rng, cards - done)
        deck[done], deck[other] = deck[other], deck[done]


@njit(inline="always")
def append(target: Array, at: int, source: Array, start: int, end: int) -> int:
    for place in range(end - start):
        target[np.uint64(at + place)] = source[np.uint64(start + place)]
    return at + end - start


@njit(inline="always")
def mutate(rng: Array, kind: int, calls: Array, hubs: Array, tours: int, deck: Array) -> None:
    """Flip (1), swap (2) or slide (3), in place."""
    if kind == 2:
        first_tour, other = pick(rng, tours), pick(rng, tours)
        room = min(hubs[first_tour + 1] - hubs[first_tour], hubs[other + 1] - hubs[other]) - 1
        i, j = 1 + pick(rng, room), 1 + pick(rng, room)
        for place in range(min(i, j), max(i, j) + 1):
            a, b = hubs[first_tour] + place, hubs[other] + place
            calls[a], calls[b] = calls[b], calls[a]
        return
    count = 1 + pick(rng, tours)
    deal(rng, deck, tours, count)
    moving = calls[hubs[deck[count - 1] + 1] - 1]
    for turn in range(count):
        first, end = hubs[deck[turn]] + 1, hubs[deck[turn] + 1]
        if kind == 3:
            for place in range(first, end):
                calls[place], moving = moving, calls[place]
        else:
            i, j = first + pick(rng, end - first), first + pick(rng, end - first)
            for step in range((abs(i - j) + 1) // 2):
                a, b = min(i, j) + step, max(i, j) - step
                calls[a], calls[b] = calls[b], calls[a]


@njit(inline="always")
def cross(rng: Array, calls: Array, hubs: Array, tours: int, child: Array, marks: Array) -> int:
    """Write the crossed route to `child` and `marks`, and return its number of tours."""
    a, b = pick(rng, tours), pick(rng, tours - 1)
    b += b >= a
    cut_a = hubs[a] + 2 + pick(rng, max(1, hubs[a + 1] - hubs[a] - 2))
    cut_b = hubs[b] + 2 + pick(rng, hubs[b + 1] - hubs[b] - 1)
    merge = pick(rng, 2**30) < P_MERGE * 2**30
    if merge:
        cut_a, cut_b = hubs[a + 1], hubs[b] + 1
    at = made = 0
    for t in range(tours):
        if not (merge and t == b):
            marks[made], made = at, made + 1
            at = append(
                child, at, calls, hubs[t], cut_a if t == a else cut_b if t == b else hubs[t + 1]
            )
            if t in (a, b):
                at = append(child, at, calls, cut_b if t == a else cut_a, hubs[a + b - t + 1])
    child[at], marks[made] = 0, at
    return made


@njit(inline="always")
def fitness(distance: Array, d_max: float, calls: Array, hubs: Array, tours: int) -> float:
    total = 0.0
    for t in range(tours):
        sailed = 0.0
        for place in range(hubs[t], hubs[t + 1]):
            sailed += distance[calls[np.uint64(place)], calls[np.uint64(place + 1)]]
        total += sailed + PENALTY * max(0.0, sailed - d_max)
    return total


def solve(distance: Array, d_max: float, seed: int) -> tuple[float, int]:
    """The best fitness and the number of iterations."""
    n_calls, rng = len(distance) - 1, np.random.default_rng(seed)
    tours = min(FEEDERS, n_calls)
    calls = np.zeros((2, POPULATION, n_calls + tours + 1), np.uint16)
    hubs = np.zeros((2, POPULATION, tours + 1), np.int64)
    for member in range(POPULATION):
        cuts = [0, *np.sort(1 + rng.permutation(n_calls - 1)[: tours - 1]), n_calls]
        calls[0, member] = np.insert(1 + rng.permutation(n_calls), cuts, 0)
        hubs[0, member] = np.flatnonzero(calls[0, member] == 0)
    work = np.full((2, POPULATION), tours), np.zeros(POPULATION), np.zeros((2, POPULATION), int)
    return _evolve(
        distance, d_max, rng.integers(2**63, size=1, dtype=np.uint64), calls, hubs, *work
    )


@njit(_nrt=False)
def _evolve(
    distance: Array,
    d_max: float,
    rng: Array,
    calls: Array,
    hubs: Array,
    tours: Array,
    score: Array,
    decks: Array,
) -> tuple[float, int]:
    best, best_since = np.inf, 0
    for iteration in range(1, 8001):
        old, new = 1 - iteration % 2, iteration % 2
        for m in range(POPULATION):
            score[m] = fitness(distance, d_max, calls[old, m], hubs[old, m], tours[old, m])
            if score[m] < best - 1e-9:
                best, best_since = score[m], iteration
        if iteration == best_since + 400:
            break
        deal(rng, decks[0], POPULATION, POPULATION)
        for m in range(POPULATION):
            if m % GROUP == 0:
                parent = decks[0, m]
                for rival in decks[0, m : m + GROUP]:
                    parent = rival if score[rival] < score[parent] else parent
            route, marks, count = calls[old, parent], hubs[old, parent], tours[old, parent]
            if m % GROUP > 3 and count > 1:
                count = cross(rng, route, marks, count, calls[new, m], hubs[new, m])
            else:
                append(calls[new, m], 0, route, 0, marks[count] + 1)
                append(hubs[new, m], 0, marks, 0, count + 1)
                if 1 <= m % GROUP <= 3:
                    mutate(rng, m % GROUP, calls[new, m], hubs[new, m], count, decks[1])
            tours[new, m] = count
    return best, iteration
