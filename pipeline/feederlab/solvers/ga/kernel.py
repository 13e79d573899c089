"""The GA as studies run it: children are scored from their parent, and only winners are built.

It follows reference.py step for step, and gives its results for every seed.
"""

import numpy as np

from feederlab.jit import called, entry, inline, pasted
from feederlab.solvers.ga.breeding import (
    Brood,
    Parameters,
    Population,
    build_child,
    build_random,
    score_entry,
)
from feederlab.solvers.ga.cargo import Cargo, measure_with_cargo
from feederlab.solvers.ga.draws import GAMMA, MIX_1, MIX_2
from feederlab.solvers.ga.pool import DRAFTS, Pool, fitness_of, free_route
from feederlab.solvers.ga.workspace import Workspace
from feederlab.solvers.intrinsics import as_pointers, clock, either

NO_ROUTE = -1

# A run improves hundreds of times. Its trace keeps the last improvement of each span of iterations,
# and each span ends this many times as late as the one before.
_TRACE_GROWTH = 1.1


@called
def _shuffle(population: Population, stream: np.uint64, iteration: int) -> None:
    """Give each member its random word and its place in the shuffled order."""
    first = stream + np.uint64(iteration * population.size) * np.uint64(GAMMA)
    for member in range(population.size):  # The compiler puts this loop in vector lanes.
        word = first + np.uint64(member) * np.uint64(GAMMA)
        word = (word ^ (word >> np.uint64(30))) * np.uint64(MIX_1)
        word = (word ^ (word >> np.uint64(27))) * np.uint64(MIX_2)
        population.word[member] = word = word ^ (word >> np.uint64(31))
        population.swap_with[member] = np.uint32(word) * np.uint64(
            np.uint32(member + 1)
        ) >> np.uint64(32)
    for member in range(population.size):
        swap_with = population.swap_with[member]
        population.order[member] = population.order[swap_with]
        population.order[swap_with] = member


@inline
def _fittest(population: Population, start: int, end: int) -> int:
    """The first of the fittest members in the places `start` to `end - 1`."""
    winner = population.order[start]
    lowest = population.fitness[winner]
    for place in range(start + 1, end):
        member = population.order[place]
        winner = either(population.fitness[member] < lowest, member, winner)
        lowest = min(lowest, population.fitness[member])
    return winner


@inline
def _select(population: Population, size: int) -> int:
    """Find each group's winner, list those that differ from their parent, and count them."""
    count = 0
    for group in range(population.groups):
        winner = _fittest(population, group * size, min(group * size + size, population.size))
        population.winner[group] = winner
        population.next_parent[group] = population.parent[population.group[winner]]
        population.to_build[count] = group
        count += population.changed[winner]
    return count


@pasted
def _build(
    pool: Pool,
    brood: Brood,
    params: Parameters,
    population: Population,
    member: int,
    iteration: int,
    to: int,
) -> int:
    word = population.word[member]
    if iteration == 1:
        return build_random(pool, params.max_feeders, word, to)
    parent = population.parent[population.group[member]]
    return build_child(pool, brood, params, population.entry[member], parent, word, to)


@pasted
def _score_in_full(
    pool: Pool,
    brood: Brood,
    params: Parameters,
    cargo: Cargo,
    population: Population,
    iteration: int,
    shortest: int,
) -> int:
    """Score every member by building it, and return the shortest feasible route so far."""
    spare = free_route(pool, DRAFTS - 1, iteration)
    least, leader = np.inf if shortest == NO_ROUTE else pool.length[shortest], -1
    for member in range(population.size):
        route = _build(pool, brood, params, population, member, iteration, spare)
        if cargo.counts:
            measure_with_cargo(pool, cargo, route)
        population.fitness[member] = fitness_of(pool, route, params.penalty, params.balance)
        if pool.excess[route] == 0 and pool.length[route] < least:
            least, leader = pool.length[route], member
    if leader >= 0:
        shortest = _build(pool, brood, params, population, leader, iteration, spare)
        pool.needed_in[shortest] = iteration
        if cargo.counts:
            measure_with_cargo(pool, cargo, shortest)
    return shortest


@entry
def evolve(
    arrays: Workspace,
    params: Parameters,
    cargo: Cargo,
    stream: np.uint64,
    detail: bool,
) -> tuple[int, int, int, list[tuple[int, float]], list[tuple[float, float]]]:
    """Return I*, the best route, the shortest feasible one (with `detail`), history and trace."""
    pool, brood = as_pointers(arrays[0]), as_pointers(arrays[1])
    population, counts = as_pointers(arrays[2]), as_pointers(arrays[3])
    for route in range(len(arrays[0].needed_in)):  # An earlier run may have used the arrays.
        pool.needed_in[route] = 0
    for member in range(population.size):
        population.changed[member] = True
    for e in range(brood.size):
        counts.group_wins[e] = counts.improvements[e] = 0
    best, shortest, best_fitness, improved_in = NO_ROUTE, NO_ROUTE, np.inf, 0
    history, trace, span_end = [(0, best_fitness)], [(clock(), np.inf)], 0.0

    for iteration in range(1, params.max_iterations + 1):
        _shuffle(population, stream, iteration)
        if iteration == 1 or params.balance or cargo.counts or detail:
            shortest = _score_in_full(pool, brood, params, cargo, population, iteration, shortest)
        else:
            for e in range(brood.size):
                score_entry(pool, brood, params, population, e)

        spare = DRAFTS - 1
        for place in range(_select(population, brood.size)):
            group, spare = population.to_build[place], free_route(pool, spare, iteration)
            winner = population.winner[group]
            population.next_parent[group] = _build(
                pool, brood, params, population, winner, iteration, spare
            )

        improver = -1
        for group in range(population.groups):
            winner = population.winner[group]
            counts.group_wins[population.entry[winner]] += iteration > 1
            if population.fitness[winner] < best_fitness:
                best, best_fitness, improver = (
                    population.next_parent[group],
                    population.fitness[winner],
                    winner,
                )
        if improver >= 0:
            improved_in = iteration
            counts.improvements[population.entry[improver]] += iteration > 1
            if cargo.counts:
                measure_with_cargo(pool, cargo, best)
            if pool.excess[best] == 0:
                if iteration <= span_end:
                    trace.pop()
                else:
                    span_end = iteration * _TRACE_GROWTH
                trace.append((clock(), pool.length[best]))
            if detail:
                history.append((iteration, best_fitness))
        if iteration - improved_in >= params.stall_iterations:
            break
        for group in range(population.groups):
            population.parent[group] = population.next_parent[group]
            pool.needed_in[population.parent[group]] = iteration + 1
        pool.needed_in[best] = pool.needed_in[max(shortest, 0)] = iteration + 1
    return iteration, best, shortest, history, trace
