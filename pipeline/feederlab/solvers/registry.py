"""The solvers by name. Importing this loads none of them, so checking a config stays quick."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, cast

from feederlab.problem.instance import Instance
from feederlab.solvers.ga.brood import check_ga
from feederlab.solvers.settings import SolverSettings
from feederlab.solvers.solution import Solution
from feederlab.solvers.yardsticks import (
    check_best,
    check_exact,
    check_milp,
    check_pyvrp,
    milp_version,
    pyvrp_version,
)


class Solver(Protocol):
    """The two functions of a solver's module."""

    def warm(self) -> None:
        """Compile or load all that `solve` needs. Cheap when repeated."""

    def solve(
        self, instance: Instance, settings: SolverSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        """Solve with the 64-bit random seed `stream`. `detail` never changes the result."""


@dataclass(frozen=True)
class Entry:
    """One solver.

    Attributes:
        module: Where its `Solver` functions are.
        version: Changes whenever the same input may give another result.
        uses: The settings that it reads. A sweep of any other does not run it again.
        check: Raises InputError if it cannot take this many ports with these settings.
        limited_by: The settings that `check` looks at.
    """

    module: str
    version: Callable[[], str]
    uses: tuple[str, ...]
    check: Callable[[int, SolverSettings], None]
    limited_by: tuple[str, ...] = ()

    def load(self) -> Solver:
        return cast(Solver, importlib.import_module(f"feederlab.solvers.{self.module}"))


_GA = ("p_merge", "penalty", "balance", "population", "max_iterations", "stall_iterations", "brood")
_BEST, _PYVRP = ("search_iterations", "time_limit"), ("pyvrp_iterations", "time_limit")

SOLVERS = {
    "ga": Entry("ga.compiled", lambda: "1", _GA, check_ga, ("population",)),
    "best": Entry("best.search", lambda: "1", _BEST, check_best, _BEST),
    "exact": Entry("exact.dynamic_program", lambda: "1", (), check_exact),
    "milp": Entry("milp.branch_and_cut", milp_version, ("time_limit",), check_milp),
    "pyvrp": Entry("pyvrp", pyvrp_version, _PYVRP, check_pyvrp, _PYVRP),
}
