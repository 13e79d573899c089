"""Networks as the pipeline knows them. Each part is elsewhere in this folder."""

import copy
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from feederlab.arms.kind import Kind, Settings
from feederlab.arms.problems import Problems, RecordsGiven
from feederlab.arms.results import Words
from feederlab.arms.solution import Solution
from feederlab.networks.model.case import Case
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.solvers.network_search import NetworkSearch
from feederlab.networks.solvers.round_trips import RoundTrips
from feederlab.networks.studies.columns import COLUMNS, METRICS
from feederlab.networks.studies.copies import CaseCopies
from feederlab.networks.studies.settings import SETTINGS

if TYPE_CHECKING:
    from feederlab.networks.studies.checking import CheckedNetwork


class NetworkKind(Kind[Scenario, list[Any], "CheckedNetwork"]):
    """An answer is a list of services, with classes and ports by name."""

    name = "networks"
    words = Words(answer="network", unit_of_size="port")
    settings = SETTINGS
    config = "networks"
    solvers = MappingProxyType({solver.name: solver for solver in (NetworkSearch(), RoundTrips())})
    default_arms = (NetworkSearch.name,)
    files = CaseCopies()
    columns = COLUMNS
    metrics = METRICS
    attributes = ("bunker_price", "carbon_price", "rejection_penalty", "max_repeats")
    report_files = (
        "figures/what-if-{}",
        "figures/network-{}",
        "tables/network-{}",
        "tables/scenarios",
        "tables/changes",
        "tables/networks",
        "tables/money",
    )

    def instance(self, settings: Settings, seed: int, source: Case) -> Scenario:
        from feederlab.networks.pricing.scenarios import scenario_of

        return scenario_of(source, settings)

    def check(self, instance: Scenario, answer: Any) -> "CheckedNetwork":
        from feederlab.networks.studies import checking

        return checking.checked(instance, answer)

    def row(
        self, instance: Scenario, solution: Solution, outcome: "CheckedNetwork | None"
    ) -> dict[str, Any]:
        """A network that cannot be sailed is stored too, with the limits that it breaks."""
        return dict((outcome or self.check(instance, solution.answer)).columns)

    def presentation(self) -> Any:
        from feederlab.networks.what_if.presentation import NetworkPresentation

        return NetworkPresentation(self)

    def problems(self, records: RecordsGiven, out: Path | str) -> Problems:
        from feederlab.networks.studies.problems import NetworkProblems

        return NetworkProblems(records)

    def read_only(self, instance: Scenario) -> Any:
        from feederlab.networks.studies.own_solvers import CaseForSolvers

        return CaseForSolvers(copy.deepcopy(instance))

    def read_answer(self, given: Any) -> list[Any]:
        from feederlab.networks.studies import checking

        return checking.read_network(given)
