"""Draw two tours and a range of positions that both have, and exchange those stretches."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from feederlab.tours.solvers.ga.child import Child
    from feederlab.tours.solvers.ga.draws import Draws
    from feederlab.tours.solvers.ga.operators import Options


def mutate(route: list[list[int]], draws: Draws, options: Options) -> None:
    a = route[draws.below(len(route))]
    b = route[draws.below(len(route))]
    i, j = draws.stretch(min(len(a), len(b)))
    a[i:j], b[i:j] = b[i:j], a[i:j]


def splice(child: Child, options: Options) -> None:
    a = child.tour(child.below(child.feeders))
    b = child.tour(child.below(child.feeders))
    i, j = child.stretch(min(a.size, b.size))
    if a.number == b.number:
        return
    child.head(a, i)
    child.add(b, i, j)
    child.tail(a, j)

    child.head(b, i)
    child.add(a, i, j)
    child.tail(b, j)
