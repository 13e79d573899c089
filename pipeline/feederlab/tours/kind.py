"""Tours as the pipeline knows them. Each part is elsewhere in this folder."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from feederlab.arms.kind import Kind, Settings
from feederlab.arms.problems import Grid, Problems, RecordsGiven
from feederlab.arms.results import Words
from feederlab.arms.solution import Solution
from feederlab.support.defaults import defaults
from feederlab.tours.files.exchange import EXCHANGE
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.model.route import Route, Tours, read_tours
from feederlab.tours.rules.check import check_route
from feederlab.tours.solvers.registry import built_in_solvers
from feederlab.tours.studies import instances
from feederlab.tours.studies.columns import COLUMNS, METRICS, row_of
from feederlab.tours.studies.copies import PortCopies
from feederlab.tours.studies.grids import as_printed
from feederlab.tours.studies.problems import TourProblems
from feederlab.tours.studies.settings import SETTINGS


class TourKind(Kind[Instance, Tours, Route]):
    name = "tours"
    words = Words(
        answer="route",
        unit_of_size="port",
        cost="length",
        lower="shorter",
        higher="longer",
        best="shortest",
    )
    settings = SETTINGS
    config = "feederlab"
    solvers = built_in_solvers()
    default_arms = defaults()["arms"]
    files = PortCopies()
    columns = COLUMNS
    metrics = METRICS
    attributes = ("n_ports", "d_max", "max_feeders")
    exchange = EXCHANGE
    report_files: tuple[str, ...] = ("figures/operators", "tables/operators")

    def instance(self, settings: Settings, seed: int, source: Ports | None) -> Instance:
        return instances.instance_of(settings, instances.ports_of_trial(settings, seed, source))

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

    def instances(
        self, settings: Settings, seeds: Sequence[int], source: Ports | None
    ) -> Iterator[tuple[Instance, bool]]:
        return instances.instances(settings, seeds, source)

    def for_solvers(self, instance: Instance) -> Instance:
        return instance.for_solvers()

    def read_only(self, instance: Instance) -> Instance:
        return instance.read_only()

    def read_answer(self, given: Any) -> Tours:
        return read_tours(given)
