"""Draw k from 1..M, then k tours, and reverse a random stretch in each."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from feederlab.tours.solvers.ga.child import Child
    from feederlab.tours.solvers.ga.draws import Draws
    from feederlab.tours.solvers.ga.operators import Options


def mutate(route: list[list[int]], draws: Draws, options: Options) -> None:
    for t in draws.sample(len(route), 1 + draws.below(len(route))):
        i, j = draws.stretch(len(route[t]))
        route[t][i:j] = reversed(route[t][i:j])


def splice(child: Child, options: Options) -> None:
    for _ in range(1 + child.below(child.feeders)):
        tour = child.sample()
        i, j = child.stretch(tour.size)
        child.head(tour, i)
        child.add_reversed(tour, i, j)
        child.tail(tour, j)
