"""A dynamic program that proves the optimum of a small instance, or that it has no route."""

from feederlab.arms.solution import Solution
from feederlab.arms.solver import NoSettings
from feederlab.tours.model.instance import ALL_FEATURES, Instance
from feederlab.tours.solvers.interface import TourSolver

# Up to here a proof takes about a second.
QUICK_UP_TO_PORTS = 17


class Exact(TourSolver[NoSettings]):
    name = "exact"
    seconds_to_compile = 3
    features = ALL_FEATURES
    max_ports = 20  # Each further port triples its time and doubles its memory.

    def version(self) -> str:
        return "1"

    def warm(self) -> None:
        from feederlab.tours.solvers.exact.dynamic_program import warm

        warm()

    def solve(
        self, instance: Instance, settings: NoSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        from feederlab.tours.solvers.exact.dynamic_program import optimum

        return optimum(instance)

    def least_feeders(self, instance: Instance) -> int | None:
        from feederlab.tours.solvers.exact.dynamic_program import least_feeders

        return least_feeders(instance)


SOLVER = Exact()
