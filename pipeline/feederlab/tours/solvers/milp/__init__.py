"""The paper's integer program on HiGHS."""

from dataclasses import dataclass
from importlib import import_module, metadata

from feederlab.arms.solution import Solution
from feederlab.support.checked import Checked, positive
from feederlab.tours.model.instance import Instance
from feederlab.tours.solvers import best
from feederlab.tours.solvers.interface import TourSolver

_SECONDS_WITHOUT_A_LIMIT = 60.0


@dataclass(frozen=True)
class MilpSettings(Checked):
    time_limit: float | None = positive()


class Milp(TourSolver[MilpSettings]):
    name = "milp"
    Settings = MilpSettings
    max_ports = 200
    seconds_to_compile = best.SOLVER.seconds_to_compile

    def version(self) -> str:
        return f"1+highs-{metadata.version('highspy')}"

    def warm(self) -> None:
        import_module(f"{__name__}.branch_and_cut")
        best.SOLVER.warm()

    def solve(
        self, instance: Instance, settings: MilpSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        from feederlab.tours.solvers.milp.branch_and_cut import solve

        return solve(instance, settings.time_limit or _SECONDS_WITHOUT_A_LIMIT, stream)


SOLVER = Milp()
