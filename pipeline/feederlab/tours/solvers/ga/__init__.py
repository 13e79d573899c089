"""The paper's genetic algorithm: a plain reference, and the Numba kernel that equals it."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from feederlab.arms.solution import Solution
from feederlab.arms.solver import Solver
from feederlab.errors import InputError
from feederlab.tours.model.instance import ALL_FEATURES, Instance
from feederlab.tours.model.route import Route
from feederlab.tours.solvers.ga.brood import parse_brood
from feederlab.tours.solvers.ga.operators import OPERATORS, Operators
from feederlab.tours.solvers.ga.settings import GaSettings
from feederlab.tours.solvers.interface import TourSolver

# Groups times ports. The kernel holds up to nine times as many calls, so they stay under 3 GB.
_MAX_PARENT_PORTS = 15_000_000


class GeneticAlgorithm(TourSolver[GaSettings]):
    name = "ga"
    Settings = GaSettings
    features = ALL_FEATURES
    seconds_to_compile = 14
    shows_convergence = True

    @property
    def operators(self) -> Operators:
        return OPERATORS

    def version(self) -> str:
        return "1"

    def for_arm(self, fixed: Mapping[str, Any], config_dir: Path) -> Solver[GaSettings]:
        if not (config_dir / "operator").is_dir():
            return self
        from feederlab.tours.solvers.ga.with_operators import ga_for

        return ga_for(fixed.get("brood"), config_dir)

    def had_users_code(self, version: str) -> bool:
        return "+" in version  # The digest of a user's operators follows it.

    def check(self, n_ports: int, settings: GaSettings) -> None:
        size = len(parse_brood(settings.brood, self.operators))
        if settings.population < size:
            raise InputError(
                f"population={settings.population} is not allowed: it must be at least {size}, "
                "the length of the brood, to fill one group."
            )
        if -(-settings.population // size) * n_ports > _MAX_PARENT_PORTS:
            raise InputError(
                f"population={settings.population} is not allowed with {n_ports:,} ports and a "
                f"brood of {size}: to fit in memory it must be at most "
                f"{_MAX_PARENT_PORTS // n_ports * size:,}."
            )

    def unused(self, settings: GaSettings) -> set[str]:
        steps = {
            step.operator for chain in parse_brood(settings.brood, self.operators) for step in chain
        }
        return {"p_merge"} if steps <= OPERATORS.keys() - {"cross"} else set()

    def fitness(self, route: Route, settings: GaSettings) -> float:
        return route.fitness(settings.penalty, settings.balance)

    def warm(self) -> None:
        _warm_once()

    def solve(
        self, instance: Instance, settings: GaSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        from feederlab.tours.solvers.ga.compiled import solve

        return solve(instance, settings, stream, detail=detail)


@cache
def _warm_once() -> None:
    from feederlab.tours.solvers.ga.compiled import warm

    warm()


SOLVER = GeneticAlgorithm()
