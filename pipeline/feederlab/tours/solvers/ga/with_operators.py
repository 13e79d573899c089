"""The GA with operators of the user's own, from the config folder's operator/."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from feederlab.arms.solution import Solution
from feederlab.arms.solver import Isolation, Solver
from feederlab.arms.user.code import Code
from feederlab.arms.user.collecting import Collector
from feederlab.errors import FeederlabError, InputError, suggestion
from feederlab.support.tracebacks import error_text
from feederlab.tours.model.instance import Instance
from feederlab.tours.solvers import ga
from feederlab.tours.solvers.ga import reference
from feederlab.tours.solvers.ga.operators import OPERATORS, Operators
from feederlab.tours.solvers.ga.settings import GaSettings
from feederlab.tours.solvers.ga.splice_check import check_splice


def ga_for(brood: Any, config_dir: Path) -> Solver[GaSettings]:
    """The shipped GA, unless the brood names a file in operator/."""
    files = {path.stem for path in config_dir.glob("operator/*.py")}
    words = set(re.findall(r"\w+", str(brood)))
    used = sorted(files & (words | {word.rstrip("0123456789") for word in words - files}))
    for word in sorted(words - files if isinstance(brood, list) else ()):
        known = word.rstrip("0123456789") in {*OPERATORS, *files}
        if not known and (hint := suggestion(word, files)):
            raise InputError(f"there is no operator {word!r}.{hint}")
    for name in used:
        if name in OPERATORS:
            raise InputError(f"operator/{name}.py has the name of a shipped operator. Rename it.")
    return GaWithOperators(used, config_dir) if used else ga.SOLVER


class GaWithOperators(ga.GeneticAlgorithm):
    """The GA with a user's operators: compiled if each has `splice`, and else the reference."""

    isolation = Isolation.ON_RAY

    def __init__(self, names: Sequence[str], config_dir: Path) -> None:
        collector = Collector(config_dir)
        for name in names:
            collector.add_module(name, [config_dir / "operator"])
        self._names = list(names)
        self._code = collector.collected()
        self._operators: Operators | None = None
        self._kernel: Callable[..., Any] | None = None
        modules = {name: self.operators[name] for name in names}
        for name, module in modules.items():
            if not hasattr(module, "mutate"):
                raise InputError(f"operator/{name}.py needs mutate(route, draws, options).")
            if hasattr(module, "splice"):
                with self._code.importable():
                    check_splice(name, module)
        self.notes = tuple(
            f"Operator {name} has no splice, so its brood runs in plain Python, some hundred times "
            "more slowly than in the kernel."
            for name, module in modules.items()
            if not hasattr(module, "splice")
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_operators": None, "_kernel": None}

    @property
    def operators(self) -> Operators:
        if self._operators is None:
            try:
                modules = {name: self._code.load(name) for name in self._names}
            except (Exception, SystemExit) as error:
                raise InputError(f"an operator cannot be imported:\n{error_text(error)}") from None
            self._operators = Operators(OPERATORS | modules)
        return self._operators

    def version(self) -> str:
        return f"{super().version()}+{self._code.version}"

    def source(self) -> Code:
        return self._code

    def warm(self) -> None:
        from feederlab.tours.solvers.ga import compiled

        if self._kernel is None and not self.notes:
            self._kernel = compiled.kernel_for(self.operators, self._code.version)
            try:
                self._check_kernel()
            except Exception as error:
                self._kernel = None
                raise FeederlabError(
                    f"The splice of {', '.join(self._names)} does not work in the kernel. It may "
                    f"call only the child's methods and what Numba compiles.\n{error_text(error)}"
                ) from None

    def _check_kernel(self) -> None:
        """Compiled, a splice might still differ, as where a whole number overflows."""
        words = [f"{name}{getattr(self.operators[name], 'LEAST_K', '')}" for name in self._names]
        brood = ("copy", "cross2", *words, *(f"{word}+flip" for word in words))
        settings = GaSettings(brood=brood, population=2 * len(brood), max_iterations=20)
        instance = Instance(np.random.default_rng(0).random((25, 25)), 3.0, 6)
        with self._code.importable():
            expected = reference.solve(instance, settings, 0, operators=self.operators)
        if self.solve(instance, settings, 0) != expected:
            raise FeederlabError("It gives another route than mutate does.")

    def solve(
        self, instance: Instance, settings: GaSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        from feederlab.tours.solvers.ga import compiled

        given: dict[str, Any] = {"detail": detail, "operators": self.operators}
        with self._code.importable():
            if self._kernel is None:
                return reference.solve(instance, settings, stream, **given)
            return compiled.solve(instance, settings, stream, kernel=self._kernel, **given)
