"""The built-in solvers. A file conf/solver/<name>.yaml makes solvers/<name> one of them."""

import importlib
from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import Any

from feederlab.errors import InputError
from feederlab.solvers.interface import Solver
from feederlab.support.checked import Rule
from feederlab.support.defaults import solver_names


def solver_named(name: Any) -> Solver[Any]:
    if name not in solver_names():
        raise InputError(
            f"solver={name!r} is not allowed: it must be one of {', '.join(solver_names())}."
        )
    return importlib.import_module(f"feederlab.solvers.{name}").SOLVER


@cache
def built_in_rules() -> Mapping[str, Rule]:
    """The settings of all built-in solvers. Those that several share come last."""
    found = [item for name in solver_names() for item in solver_named(name).rules.items()]
    users = Counter(name for name, _ in found)
    return dict(sorted(found, key=lambda item: users[item[0]] > 1))


@cache
def built_in_defaults() -> Mapping[str, Any]:
    """The defaults of those that a study can sweep."""
    found = {k: v for name in solver_names() for k, v in solver_named(name).defaults.items()}
    return {name: found[name] for name, rule in built_in_rules().items() if rule.sweepable}
