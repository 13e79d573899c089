"""Draw k from 1..M, then a ring of k tours; each last port moves to the front of the next."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from feederlab.tours.solvers.ga.child import Child
    from feederlab.tours.solvers.ga.draws import Draws
    from feederlab.tours.solvers.ga.operators import Options


def mutate(route: list[list[int]], draws: Draws, options: Options) -> None:
    ring = [route[t] for t in draws.sample(len(route), 1 + draws.below(len(route)))]
    lasts = [tour.pop() for tour in ring]
    for place, tour in enumerate(ring):
        tour.insert(0, lasts[place - 1])


def splice(child: Child, options: Options) -> None:
    k = 1 + child.below(child.feeders)
    first = giver = child.sample()
    for _ in range(1, k):
        tour = child.sample()
        child.head(tour, 0)
        child.add(giver, giver.size - 1, giver.size)
        child.add(tour, 0, tour.size - 1)
        child.tail(tour, tour.size)
        giver = tour
    child.head(first, 0)
    child.add(giver, giver.size - 1, giver.size)
    child.add(first, 0, first.size - 1)
    child.tail(first, first.size)
