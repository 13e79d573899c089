"""The paper's integer program on HiGHS."""

from dataclasses import dataclass
from importlib import metadata

from feederlab.problem.instance import Instance
from feederlab.solvers import best
from feederlab.solvers.budget import time_limit_setting
from feederlab.solvers.interface import Solver
from feederlab.solvers.solution import Solution
from feederlab.support.checked import Checked

_SECONDS_WITHOUT_A_LIMIT = 60.0


@dataclass(frozen=True)
class MilpSettings(Checked):
    time_limit: float | None = time_limit_setting()


class Milp(Solver[MilpSettings]):
    name = "milp"
    Settings = MilpSettings
    max_ports = 200

    def version(self) -> str:
        return f"1+highs-{metadata.version('highspy')}"

    def warm(self) -> None:
        from feederlab.solvers.milp import branch_and_cut  # noqa: F401

        best.SOLVER.warm()

    def solve(
        self, instance: Instance, settings: MilpSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        from feederlab.solvers.milp.branch_and_cut import solve

        return solve(instance, settings.time_limit or _SECONDS_WITHOUT_A_LIMIT, stream)


SOLVER = Milp()
