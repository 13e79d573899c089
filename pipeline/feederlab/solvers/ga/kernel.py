"""The GA as studies run it: children are scored from their parent, and only winners are built.

It follows reference.py step for step, and gives its results for every seed.
"""

from typing import NamedTuple

import numpy as np

from feederlab.solvers.ga.breeding import (
    Brood,
    Population,
    Rules,
    build_child,
    build_random,
    score_entry,
)
from feederlab.solvers.ga.draws import GAMMA, MIX_1, MIX_2
from feederlab.solvers.ga.pool import DRAFTS, Ints, Pool, fitness_of, vacant
from feederlab.solvers.intrinsics import as_pointers, either
from feederlab.solvers.jit import called, entry, inline, pasted

NO_ROUTE = -1


class Tally(NamedTuple):
    """Per brood entry, how often its child won its group and improved the best."""

    group_wins: Ints
    improvements: Ints


@called
def _deal(people: Population, stream: np.uint64, iteration: int) -> None:
    """Give each member its random word and its place in the shuffled order."""
    first = stream + np.uint64(iteration * people.size) * np.uint64(GAMMA)
    for member in range(people.size):  # The compiler puts this loop in vector lanes.
        word = first + np.uint64(member) * np.uint64(GAMMA)
        word = (word ^ (word >> np.uint64(30))) * np.uint64(MIX_1)
        word = (word ^ (word >> np.uint64(27))) * np.uint64(MIX_2)
        people.word[member] = word = word ^ (word >> np.uint64(31))
        people.seat[member] = np.uint32(word) * np.uint64(np.uint32(member + 1)) >> np.uint64(32)
    for member in range(people.size):
        seat = people.seat[member]
        people.order[member] = people.order[seat]
        people.order[seat] = member


@inline
def _fittest(people: Population, start: int, end: int) -> int:
    """The first of the fittest members in the places `start` to `end - 1`."""
    winner = people.order[start]
    lowest = people.fitness[winner]
    for place in range(start + 1, end):
        member = people.order[place]
        winner = either(people.fitness[member] < lowest, member, winner)
        lowest = min(lowest, people.fitness[member])
    return winner


@inline
def _select(people: Population, size: int) -> int:
    """Find each group's winner, list those that differ from their parent, and count them."""
    count = 0
    for group in range(people.groups):
        winner = _fittest(people, group * size, min(group * size + size, people.size))
        people.winner[group] = winner
        people.next_parent[group] = people.parent[people.group[winner]]
        people.to_build[count] = group
        count += people.changed[winner]
    return count


@pasted
def _build(
    pool: Pool, brood: Brood, rules: Rules, people: Population, member: int, iteration: int, to: int
) -> int:
    word = people.word[member]
    if iteration == 1:
        return build_random(pool, rules.max_feeders, word, to)
    parent = people.parent[people.group[member]]
    return build_child(pool, brood, rules, people.entry[member], parent, word, to)


@pasted
def _score_in_full(
    pool: Pool, brood: Brood, rules: Rules, people: Population, iteration: int, shortest: int
) -> int:
    """Score every member by building it, and return the shortest feasible route so far."""
    spare = vacant(pool, DRAFTS - 1, iteration)
    least, leader = np.inf if shortest == NO_ROUTE else pool.length[shortest], -1
    for member in range(people.size):
        route = _build(pool, brood, rules, people, member, iteration, spare)
        people.fitness[member] = fitness_of(pool, route, rules.penalty, rules.balance)
        if pool.excess[route] == 0 and pool.length[route] < least:
            least, leader = pool.length[route], member
    if leader >= 0:
        shortest = _build(pool, brood, rules, people, leader, iteration, spare)
        pool.needed_in[shortest] = iteration
    return shortest


@entry
def evolve(
    arrays: tuple[Pool, Brood, Population, Tally], rules: Rules, stream: np.uint64, detail: bool
) -> tuple[int, int, int, list[tuple[int, float]]]:
    """Return I*, the best route, the shortest feasible one seen (with `detail`), and a history."""
    pool, brood = as_pointers(arrays[0]), as_pointers(arrays[1])
    people, tally = as_pointers(arrays[2]), as_pointers(arrays[3])
    best, shortest, record, improved_in = NO_ROUTE, NO_ROUTE, np.inf, 0
    history = [(0, record)]

    for iteration in range(1, rules.max_iterations + 1):
        _deal(people, stream, iteration)
        if iteration == 1 or rules.balance or detail:
            shortest = _score_in_full(pool, brood, rules, people, iteration, shortest)
        else:
            for e in range(brood.size):
                score_entry(pool, brood, rules, people, e)

        spare = DRAFTS - 1
        for place in range(_select(people, brood.size)):
            group, spare = people.to_build[place], vacant(pool, spare, iteration)
            winner = people.winner[group]
            people.next_parent[group] = _build(pool, brood, rules, people, winner, iteration, spare)

        improver = -1
        for group in range(people.groups):
            winner = people.winner[group]
            tally.group_wins[people.entry[winner]] += iteration > 1
            if people.fitness[winner] < record:
                best, record, improver = people.next_parent[group], people.fitness[winner], winner
        if improver >= 0:
            improved_in = iteration
            tally.improvements[people.entry[improver]] += iteration > 1
            if detail:
                history.append((iteration, record))
        if iteration - improved_in >= rules.stall_iterations:
            break
        for group in range(people.groups):
            people.parent[group] = people.next_parent[group]
            pool.needed_in[people.parent[group]] = iteration + 1
        pool.needed_in[best] = pool.needed_in[max(shortest, 0)] = iteration + 1
    return iteration, best, shortest, history
