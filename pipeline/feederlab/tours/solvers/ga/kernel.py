"""The GA as studies run it: children are scored from their parent, and only winners are built.

It follows reference.py step for step, and gives its results for every seed.
"""

import numpy as np

from feederlab.support.jit import fixed_entry, inline, inline_source, to_index
from feederlab.tours.solvers.bare_arrays import bare
from feederlab.tours.solvers.ga.breeding import build_steps, score_by_entry
from feederlab.tours.solvers.ga.cargo import Cargo, measure_with_cargo
from feederlab.tours.solvers.ga.draws import GAMMA
from feederlab.tours.solvers.ga.paper_broods import PAPER_SIZE, has_own_loop, score_paper_brood
from feederlab.tours.solvers.ga.pool import (
    BEST,
    GENERATIONS,
    SHORTEST,
    Pool,
    clear,
    copy_route,
    head_of,
    spread_of,
)
from feederlab.tours.solvers.ga.population import (
    Brood,
    Parameters,
    Population,
    fittest,
    set_fitness,
    shortest,
    shuffle,
)
from feederlab.tours.solvers.ga.random_routes import build_random
from feederlab.tours.solvers.ga.workspace import Workspace
from feederlab.tours.solvers.intrinsics import clock

# A run improves hundreds of times. Its trace keeps the last improvement of each span of iterations,
# and each span ends this many times as late as the one before.
_TRACE_GROWTH = 1.1
_NO_PARENTS = -1


@inline_source
def _build(
    pool: Pool,
    brood: Brood,
    params: Parameters,
    population: Population,
    member: int,
    parents: int,
    target: int,
) -> None:
    word, e = population.word[member], population.entry[member]
    if parents == _NO_PARENTS:
        build_random(pool, params.max_feeders, word, target)
    else:
        steps = brood.first_step[e], brood.first_step[e + 1]
        build_steps(pool, brood, params, steps, parents + population.group[member], word, target)


@inline_source
def _score_in_full(
    pool: Pool,
    brood: Brood,
    params: Parameters,
    cargo: Cargo,
    population: Population,
    parents: int,
    spare: int,
) -> None:
    """Score every member by building it."""
    for member in range(population.size):
        _build(pool, brood, params, population, member, parents, spare)
        if cargo.counts:
            measure_with_cargo(pool, cargo, spare)
        head = head_of(pool, spare)
        spread = spread_of(pool, spare, head.feeders)
        set_fitness(params, population, member, head.length, head.excess, spread)


@inline
def _select(pool: Pool, population: Population, size: int, parents: int, winners: int) -> int:
    """Find each group's winner and copy its parent. List and count those that differ from it."""
    count = 0
    for group in range(population.groups):
        start = group * size
        members = min(size, population.size - group * size)
        if members == PAPER_SIZE:  # As a constant, it unrolls the loop.
            winner = fittest(population, population.order, start, PAPER_SIZE)
        else:
            winner = fittest(population, population.order, start, members)
        population.winner[group], population.to_build[count] = winner, group
        count += population.changed[winner]
        if parents != _NO_PARENTS:
            copy_route(pool, parents + population.group[winner], winners + group)
    return count


@fixed_entry
def evolve(
    arrays: Workspace, params: Parameters, cargo: Cargo, stream: np.uint64
) -> tuple[int, list[tuple[int, float]], list[tuple[float, float]]]:
    """Return I*, the history and the trace. The routes BEST and SHORTEST are left in the pool."""
    pool, brood, population, counts = bare(arrays)
    clear(pool)  # An earlier run may have used the arrays.
    for e in range(brood.size):
        counts.group_wins[e] = counts.improvements[e] = 0
    best_fitness, least_length, improved_in = np.inf, np.inf, 0
    history, trace = [(0, 0.0)][:0], [(0.0, 0.0)][:0]  # Empty, and of a type that Numba knows.
    start = clock()
    span_end = 0.0

    parents = to_index(_NO_PARENTS)
    for iteration in range(1, params.max_iterations + 1):
        winners = GENERATIONS + iteration % 2 * population.groups
        shuffle(population, stream + np.uint64(iteration * population.size) * np.uint64(GAMMA))
        if iteration == 1 or cargo.counts:
            _score_in_full(pool, brood, params, cargo, population, parents, winners)
        elif has_own_loop(brood, params, population):
            score_paper_brood((pool, params, population), brood.paper, parents)
        else:
            score_by_entry((pool, params, population), brood, parents)
        if params.detail:
            leader = shortest(population)
            if population.length[leader] < least_length:
                least_length = population.length[leader]
                _build(pool, brood, params, population, leader, parents, to_index(SHORTEST))

        for place in range(_select(pool, population, brood.size, parents, winners)):
            group = population.to_build[place]
            winner = population.winner[group]
            _build(pool, brood, params, population, winner, parents, winners + group)
        parents = winners

        leading = -1
        for group in range(population.groups):
            winner = population.winner[group]
            counts.group_wins[population.entry[winner]] += iteration > 1
            if population.fitness[winner] < best_fitness:
                best_fitness, leading = population.fitness[winner], group
        if leading >= 0:
            improved_in = iteration
            counts.improvements[population.entry[population.winner[leading]]] += iteration > 1
            copy_route(pool, winners + leading, BEST)
            if cargo.counts:
                measure_with_cargo(pool, cargo, to_index(BEST))
            if head_of(pool, BEST).excess == 0:
                if iteration <= span_end:
                    trace.pop()
                else:
                    span_end = iteration * _TRACE_GROWTH
                trace.append((clock() - start, head_of(pool, BEST).length / params.scale))
            if params.detail:
                history.append((iteration, best_fitness / params.scale))
        if iteration - improved_in >= params.stall_iterations:
            break
    return iteration, history, trace
