"""Draw a tour and cut it in two, if it has two ports and a feeder is free."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from feederlab.tours.solvers.ga.child import Child
    from feederlab.tours.solvers.ga.draws import Draws
    from feederlab.tours.solvers.ga.operators import Options


def mutate(route: list[list[int]], draws: Draws, options: Options) -> None:
    tour = route[draws.below(len(route))]
    if len(tour) > 1 and len(route) < options.max_feeders:
        cut = 1 + draws.below(len(tour) - 1)
        route.append(tour[cut:])
        del tour[cut:]


def splice(child: Child, options: Options) -> None:
    tour = child.tour(child.below(child.feeders))
    if tour.size > 1 and child.feeders < options.max_feeders:
        cut = 1 + child.below(tour.size - 1)
        child.head(tour, cut)
        child.tail(tour, tour.size)

        child.head(child.new_tour(), 0)
        child.tail(tour, cut)
