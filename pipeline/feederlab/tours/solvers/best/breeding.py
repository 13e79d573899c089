"""A population of annealed routes, whose children are annealed where their parents' tours meet.

Annealing settles early on which ports share a tour, and more time seldom undoes that. So a large
budget is better spent on several short rounds, and on combining the best regions of each.
"""

from collections.abc import Sequence
from itertools import permutations
from random import Random
from statistics import fmean

from feederlab.tours.solvers.best.cooling import Cooling
from feederlab.tours.solvers.best.crossover import Child, Parent, broken_pairs, crossed
from feederlab.tours.solvers.best.incumbent import Incumbent
from feederlab.tours.solvers.best.strategies import Strategy

_MOST_TAKEN = 0.5  # of a parent's tours
# A child's iterations, for each unsettled port and each member of the population, and in all.
_ITERATIONS_PER_PORT, _FEWEST_ITERATIONS = 3, 500
# At first, members differ by this share of what the founders did on average. It falls to nothing.
_DIVERSITY = 0.5


def breed(
    cooling: Cooling,
    strategy: Strategy,
    founders: Sequence[Incumbent],
    random: Random,
    patience: float,
) -> None:
    """Until the budget is spent, or `patience` of it without a feasible route."""
    population = [Parent.of(route, cooling.n_ports) for route in founders]
    usual = fmean(len(broken_pairs(*pair)) for pair in permutations(population, 2))
    start = cooling.budget.progress()
    while not cooling.has_reached(1.0, patience):
        child = _child_of(population, random)
        iterations = _ITERATIONS_PER_PORT * len(population) * len(child.unsettled)
        route = cooling.settle(strategy, child, max(iterations, _FEWEST_ITERATIONS))
        left = (1 - cooling.budget.progress()) / (1 - start)
        admit(population, Parent.of(route, cooling.n_ports), _DIVERSITY * usual * left)


def _child_of(population: Sequence[Parent], random: Random) -> Child:
    def below(count: int) -> int:
        return int(random.random() * count)  # Python may change its other ways to draw.

    first = below(len(population))
    second = (first + 1 + below(len(population) - 1)) % len(population)
    taker, giver = population[first], population[second]
    ports = broken_pairs(taker, giver).tolist() or range(1, len(taker.succ))
    most_tours = 1 + below(int(_MOST_TAKEN * len(giver.tours)))
    return crossed(taker, giver, ports[below(len(ports))], most_tours)


def admit(population: list[Parent], child: Parent, too_close: float) -> None:
    """Let a child compete with the member most like it if that is too close, else the worst."""
    differences = [len(broken_pairs(child, member)) for member in population]
    if min(differences) <= too_close:
        rival = differences.index(min(differences))
    else:
        rival = max(range(len(population)), key=lambda place: population[place].score)
    if child.score < population[rival].score:
        population[rival] = child
