"""The GA in plain Python: every child is copied, mutated and measured in full.

This is the statement of the algorithm. The kernel is held to its results, seed for seed.
"""

import math
import time
from itertools import pairwise
from typing import NamedTuple

from feederlab.arms.solution import Solution
from feederlab.tours.model.instance import Instance
from feederlab.tours.solvers.ga.brood import Chain, parse_brood
from feederlab.tours.solvers.ga.draws import Draws
from feederlab.tours.solvers.ga.fixed_point import FixedPoint, duration_limit_in, to_fixed_point
from feederlab.tours.solvers.ga.operators import OPERATORS, Operators, Options
from feederlab.tours.solvers.ga.settings import GaSettings


class Individual(NamedTuple):
    """A measured route, and the place in the brood of the entry that made it."""

    route: list[list[int]]
    entry: int
    fitness: float
    length: float
    feasible: bool


def random_route(n_ports: int, feeders: int, draws: Draws) -> list[list[int]]:
    """A random order of the ports, cut at random into `feeders` tours."""
    order = [1 + port for port in draws.sample(n_ports - 1, n_ports - 1)]
    route = [[order[0]]]
    for place in range(1, len(order)):
        cuts_left = feeders - len(route)
        gaps_left = len(order) - place
        if draws.below(gaps_left) < cuts_left:
            route.append([])
        route[-1].append(order[place])
    return route


def breed(
    parent: list[list[int]],
    chain: Chain,
    draws: Draws,
    p_merge: float,
    max_feeders: int,
    operators: Operators = OPERATORS,
) -> list[list[int]]:
    """Apply the chain's operators in turn to a copy of `parent`."""
    route = [list(tour) for tour in parent]
    for name, k in chain:
        operators[name].mutate(route, draws, Options(k, p_merge, max_feeders))
        route = [tour for tour in route if tour]
    return route


def shuffled(swaps: list[int]) -> list[int]:
    """Fisher and Yates, inside out: item i is appended, then swapped with place `swaps[i]`."""
    order: list[int] = []
    for item, swap_with in enumerate(swaps):
        order.append(item)
        order[item], order[swap_with] = order[swap_with], item
    return order


def further_excess(instance: Instance, tour: list[int], length: float, scale: float) -> list[float]:
    """By how much a tour passes max_hours and the capacity, each as a distance."""
    deliver, collect = instance.deliver[tour], instance.collect[tour]
    stay = (instance.stay_distance[tour] * scale).cumsum()[-1]
    peak = deliver.cumsum()[-1] + max(0.0, (collect - deliver).cumsum().max())
    return [
        max(0.0, length + stay - duration_limit_in(instance, scale)),
        instance.load_price * scale * max(0.0, peak - instance.load_limit),
    ]


def measure(
    route: list[list[int]],
    entry: int,
    instance: Instance,
    problem: FixedPoint,
    settings: GaSettings,
) -> Individual:
    """Fitness is the sum of d + penalty * max(0, d - d_max) (eq. 21-25), plus balance * spread."""
    tours = [sum(map(problem.distance.item, pairwise([0, *tour, 0]))) for tour in route]
    length = max(tours) if instance.objective == "longest" else sum(tours)
    excess = 0.0
    spread = max(tours) - min(tours)
    for calls, sailed in zip(route, tours, strict=True):
        excess += max(0.0, sailed - problem.limit)
        if instance.features:
            for more in further_excess(instance, calls, sailed, problem.scale):
                excess += float(more)
    fitness = length + settings.penalty * excess + settings.balance * spread
    return Individual(route, entry, fitness, length, excess == 0)


def solve(
    instance: Instance,
    settings: GaSettings,
    stream: int,
    *,
    detail: bool = False,
    operators: Operators = OPERATORS,
) -> Solution:
    """Run the GA. Among equals, `min` takes the first, which after a shuffle is a random one."""
    problem = to_fixed_point(instance)
    brood = parse_brood(settings.brood, operators)
    size = len(brood)
    feeders = problem.max_feeders
    best = shortest = Individual([], 0, math.inf, math.inf, False)
    group_wins, improvements = [0] * size, [0] * size
    history: list[tuple[int, float]] = []
    parents: list[Individual] = []
    start = time.perf_counter()
    trace = list[tuple[float, float]]()

    for iteration in range(1, settings.max_iterations + 1):
        population, swaps = [], []
        for member in range(settings.population):
            draws = Draws(stream, iteration * settings.population + member)
            swaps.append(draws.swap_with(member + 1))
            group, entry = divmod(member, size)
            if iteration == 1:
                route = random_route(instance.n_ports, feeders, draws)
            else:
                route = breed(
                    parents[group].route, brood[entry], draws, settings.p_merge, feeders, operators
                )
            population.append(measure(route, entry, instance, problem, settings))
        shortest = min([shortest, *(i for i in population if i.feasible)], key=lambda i: i.length)

        population = [population[member] for member in shuffled(swaps)]
        groups = [population[start : start + size] for start in range(0, len(population), size)]
        parents = [min(group, key=lambda i: i.fitness) for group in groups]
        for parent in parents:
            group_wins[parent.entry] += iteration > 1

        fittest = min(parents, key=lambda i: i.fitness)
        if fittest.fitness < best.fitness:
            best = fittest
            improvements[best.entry] += iteration > 1
            history.append((iteration, best.fitness / problem.scale))
            if best.feasible:
                trace.append((time.perf_counter() - start, best.length / problem.scale))
        if iteration - history[-1][0] >= settings.stall_iterations:
            break

    return Solution(
        tuple(map(tuple, best.route)),
        iteration,
        columns={"group_wins": group_wins, "improvements": improvements},
        history=tuple(history) if detail else (),
        fallback=tuple(map(tuple, shortest.route)) if detail else None,
        trace=tuple(trace),
    )
