"""The parent unchanged. In a brood, it keeps the best of a group from being lost."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from feederlab.tours.solvers.ga.child import Child
    from feederlab.tours.solvers.ga.draws import Draws
    from feederlab.tours.solvers.ga.operators import Options


def mutate(route: list[list[int]], draws: Draws, options: Options) -> None:
    pass


def splice(child: Child, options: Options) -> None:
    pass
