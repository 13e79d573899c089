"""Tours as the pipeline knows them. Each part is elsewhere in this folder."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from feederlab.arms.kind import Kind, Settings
from feederlab.arms.problems import Grid, Problems, RecordsGiven
from feederlab.arms.results import Words
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Solver
from feederlab.support.defaults import defaults
from feederlab.support.locations import shipped_conf
from feederlab.tours.files.exchange import EXCHANGE
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.model.route import Route, Tours, read_tours
from feederlab.tours.rules.check import check_route
from feederlab.tours.solvers.ga.with_operators import ga_for
from feederlab.tours.solvers.registry import built_in_solvers
from feederlab.tours.studies import instances
from feederlab.tours.studies.columns import COLUMNS, METRICS, row_of
from feederlab.tours.studies.copies import PortCopies
from feederlab.tours.studies.grids import as_printed
from feederlab.tours.studies.problems import TourProblems
from feederlab.tours.studies.settings import SETTINGS


class TourKind(Kind):
    name = "tours"
    words = Words(
        answer="route",
        unit_of_size="port",
        cost="length",
        lower="shorter",
        higher="longer",
        lowest="shortest",
    )
    settings = SETTINGS
    size_setting = "n_ports"
    config = "feederlab"
    groups = ("layout",)
    solvers = built_in_solvers()
    default_arms = defaults()["arms"]
    files = PortCopies()
    columns = COLUMNS
    metrics = METRICS
    other_columns = ("has_route",)
    attributes = ("n_ports", "d_max", "max_feeders")
    exchange = EXCHANGE
    report_files: tuple[str, ...] = ("figures/operators", "tables/operators")

    def instance(self, settings: Settings, seed: int, source: Ports | None) -> Instance:
        return instances.instance_of(settings, self.scene(settings, seed, source))

    def size(self, instance: Instance) -> int:
        return instance.n_ports

    def check(self, instance: Instance, answer: Tours) -> Route:
        return check_route(instance, answer)

    def row(self, instance: Instance, solution: Solution, outcome: Route | None) -> dict[str, Any]:
        return row_of(instance, solution, outcome)

    def presentation(self) -> Any:
        from feederlab.tours.report.presentation import TourPresentation

        return TourPresentation(self)

    def problems(self, records: RecordsGiven, out: Path | str) -> Problems:
        return TourProblems(self, records, out)

    def as_printed(self, grid: Grid, on_command_line: frozenset[str]) -> Grid:
        return as_printed(grid, on_command_line)

    def arm_files(self) -> list[Path]:
        return list(shipped_conf().glob("arm/*.yaml"))

    def solver_for(self, name: Any, fixed: Settings, config_dir: Path | None) -> Solver[Any]:
        if name == "ga" and config_dir and (config_dir / "operator").is_dir():
            return ga_for(fixed.get("brood"), config_dir)
        return super().solver_for(name, fixed, config_dir)

    def instances(
        self, settings: Settings, seeds: Sequence[int], source: Ports | None
    ) -> Iterator[tuple[Instance, bool]]:
        return instances.instances(settings, seeds, source)

    def scene(self, settings: Settings, seed: int, source: Ports | None) -> Ports:
        return instances.ports_of_trial(settings, seed, source)

    def features(self, instance: Instance) -> Sequence[str]:
        return instance.features

    def for_solvers(self, instance: Instance) -> Instance:
        return instance.for_solvers()

    def read_only(self, instance: Instance) -> Instance:
        return instance.read_only()

    def read_answer(self, given: Any) -> Tours:
        return read_tours(given)

    def rank(self, outcome: Route) -> tuple[Any, ...]:
        return *super().rank(outcome), outcome.feeders

    def outcome_of(self, instance: Instance, solution: Solution) -> Route | None:
        """The checked route, or None if it sails a forbidden leg and so has no true length."""
        route = check_route(instance, solution.answer) if solution.answer else None
        return None if route is None or route.forbidden else route

    @property
    def replayed(self) -> Sequence[str]:
        return "tours", "length", "fitness", "feasible", "feeders", "iterations", "tour_lengths"
