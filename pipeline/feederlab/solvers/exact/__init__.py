"""A dynamic program that proves the optimum of a small instance, or that it has no route."""

from feederlab.problem.instance import Instance
from feederlab.solvers.interface import ALL_FEATURES, NoSettings, Solver
from feederlab.solvers.solution import Solution

# Up to here a proof takes about a second.
QUICK_UP_TO_PORTS = 17


class Exact(Solver[NoSettings]):
    name = "exact"
    features = ALL_FEATURES
    max_ports = 20  # Each further port triples its time and doubles its memory.

    def version(self) -> str:
        return "1"

    def warm(self) -> None:
        from feederlab.solvers.exact import dynamic_program

        dynamic_program.warm()

    def solve(
        self, instance: Instance, settings: NoSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        from feederlab.solvers.exact.dynamic_program import optimum

        return optimum(instance)

    def least_feeders(self, instance: Instance) -> int | None:
        from feederlab.solvers.exact.dynamic_program import least_feeders

        return least_feeders(instance)


SOLVER = Exact()
