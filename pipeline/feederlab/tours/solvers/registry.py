"""The built-in solvers. A file conf/solver/<name>.yaml makes <name> in this folder one of them."""

import importlib
from typing import Any

from feederlab.arms.solver import Solver
from feederlab.support.defaults import solver_names


def built_in_solvers() -> dict[str, Solver[Any]]:
    """The paper's GA first."""
    names = sorted(solver_names(), key=lambda name: name != "ga")
    return {name: importlib.import_module(f"{__package__}.{name}").SOLVER for name in names}
