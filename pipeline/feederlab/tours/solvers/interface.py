"""What the built-in solvers of tours share."""

from typing import TypeVar

from feederlab.arms.solver import Solver
from feederlab.errors import InputError

S = TypeVar("S")


class TourSolver(Solver[S]):
    """A solver of tours. It gets an `Instance`, and its answer is `Tours`, or None.

    Attributes:
        max_ports: The largest instance that it takes, if it has a limit of its own.
    """

    max_ports: int | None = None
    if_it_refuses = " Use best instead."

    def check(self, n_ports: int, settings: S) -> None:
        if self.max_ports and n_ports > self.max_ports:
            raise InputError(
                f"n_ports={n_ports} is too many for solver {self.name}, which takes up to "
                f"{self.max_ports} ports.{self.if_it_refuses}"
            )
