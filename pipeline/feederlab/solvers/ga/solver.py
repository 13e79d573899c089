"""The GA behind the solvers' common interface."""

from feederlab.solvers.ga.reference import solve
from feederlab.solvers.settings import SolverSettings

__all__ = ["solve", "warm"]


def warm(settings: SolverSettings) -> None:
    """The reference needs no compilation."""
