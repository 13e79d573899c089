"""The k-point crossover: join k tours (eq. 28, 32), or rotate their tails (eq. 29, 30, 33, 34).

It takes all tours where the parent has fewer than k, and changes nothing where it has one.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from feederlab.tours.solvers.ga.child import Child
    from feederlab.tours.solvers.ga.draws import Draws
    from feederlab.tours.solvers.ga.operators import Options

LEAST_K = 2


def rotate_tails(tours: list[list[int]], cuts: list[int]) -> list[list[int]]:
    """Each head with the tail of the tour before it; the first with that of the last."""
    return [tours[i][: cuts[i]] + tours[i - 1][cuts[i - 1] :] for i in range(len(tours))]


def join(tours: list[list[int]]) -> list[list[int]]:
    """The first tour takes all ports, and the others are left empty."""
    return [[port for tour in tours for port in tour], *([] for _ in tours[1:])]


def mutate(route: list[list[int]], draws: Draws, options: Options) -> None:
    k = min(options.k, len(route))
    if k < 2:
        return
    merge = draws.chance(options.p_merge)
    chosen: list[int] = []
    cuts = []
    for t in draws.sample(len(route), k):
        # Every head keeps a port. The first tour keeps a tail too, if it has two ports.
        cuts.append(1 + draws.below(len(route[t]) if chosen else max(1, len(route[t]) - 1)))
        chosen.append(t)
    tours = [route[t] for t in chosen]
    for t, tour in zip(chosen, join(tours) if merge else rotate_tails(tours, cuts), strict=True):
        route[t] = tour


def splice(child: Child, options: Options) -> None:
    k = min(options.k, child.feeders)
    if k < 2:
        return
    merge = child.chance(options.p_merge)
    if k == 2:
        # Joining two tours is exchanging their tails at the very ends, which needs no branch.
        first = child.tour(child.below(child.feeders))
        first_cut = child.either(merge, first.size, 1 + child.below(first.size - 1))
        second = child.other_than(first)
        cut = child.either(merge, 0, 1 + child.below(second.size))
        child.head(first, first_cut)
        child.tail(second, cut)

        child.head(second, cut)
        child.tail(first, first_cut)
        return

    first = child.sample()
    first_cut = 1 + child.below(first.size - 1)
    if merge:
        child.head(first, first.size)
        for _ in range(1, k):
            tour = child.sample()
            child.below(tour.size)  # Its cut is drawn all the same.
            child.add(tour, 0, tour.size)
            child.drop(tour)
        child.tail(first, first.size)
    else:
        giver, giver_cut = first, first_cut
        for _ in range(1, k):
            tour = child.sample()
            cut = 1 + child.below(tour.size)
            child.head(tour, cut)
            child.tail(giver, giver_cut)
            giver, giver_cut = tour, cut
        child.head(first, first_cut)
        child.tail(giver, giver_cut)
