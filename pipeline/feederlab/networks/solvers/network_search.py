"""The search of `feederlab design`, as an arm."""

import math
import threading
import time
from dataclasses import dataclass

import numpy as np

from feederlab.arms.budget import Budget
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Solver
from feederlab.arms.user.settings import SUFFIX
from feederlab.networks.model.case import Case, Demand, Port, ShipClass, Ways
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.terms import Terms
from feederlab.support.checked import Checked, number, positive, whole


@dataclass(frozen=True)
class SearchSettings(Checked):
    """The key of the first is `iterations`, which as a column is the count that a run took."""

    iterations_setting: int | None = whole(1, 10**12, optional=True)
    heat: float = number(0.1, 100)
    time_limit: float | None = positive()


class NetworkSearch(Solver[SearchSettings]):
    name = "network_search"
    Settings = SearchSettings
    count = f"iterations{SUFFIX}"
    seconds_to_compile = 20

    def __init__(self) -> None:
        self._is_warm = False

    def version(self) -> str:
        return "4"

    def setting_name(self, key: str) -> str:
        return self.count if key == "iterations" else key

    def warm(self) -> None:
        if not self._is_warm:
            self.solve(_two_ports(), SearchSettings(iterations_setting=1), stream=0)
            self._is_warm = True

    def warm_fully(self) -> None:
        self.warm()
        self.solve(_two_ports(demands=10_000), SearchSettings(iterations_setting=1), stream=0)

    def solve(
        self, instance: Scenario, settings: SearchSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        """From today's network. Without a limit, the count goes by size."""
        from feederlab.networks.pricing.week import price_network
        from feederlab.networks.search import effort, search
        from feederlab.networks.solvers import designing
        from feederlab.networks.studies.checking import as_an_answer

        case, terms = instance
        count = settings.iterations_setting
        if count is None and settings.time_limit in (None, math.inf):
            count = effort.usual_iterations(case)
        searching = search.Search(case, terms, designing.start_of(instance), stream)
        began, cpu = time.perf_counter(), time.process_time()  # A large case compiles its own code.
        today = None if case.today is None else price_network(case, terms, case.today)
        seconds, care = effort.split(case, settings.time_limit)
        budget = Budget(count, seconds, began)
        searching.run(budget, threading.Event(), settings.heat)
        network = searching.network(care)
        if today is not None:
            best = designing.best_of(instance, network, today)
            network = [sailing.service for sailing in best.sailings]
        return Solution(
            answer=as_an_answer(case, network),
            iterations=budget.iterations,
            seconds=time.perf_counter() - began,
            cpu_seconds=time.process_time() - cpu,
            replayable=budget.replayable,
            trace=_as_costs(instance, searching.improvements),
        )

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return NetworkSearch, ()  # Another process has not loaded the search yet.


def _as_costs(
    scenario: Scenario, improvements: list[tuple[float, float]]
) -> tuple[tuple[float, float], ...]:
    """A profit and its cost add up to the revenue of all demands, if there is any."""
    revenue = math.fsum(demand.volume * demand.revenue for demand in scenario.case.demands)
    return tuple((seconds, revenue - profit) for seconds, profit in improvements if revenue)


def _two_ports(demands: int = 1) -> Scenario:
    """The least that takes the search through all of its compiled code."""
    port = Port("", "", math.inf, 0.0, 0.0, 0.0, 0.0, stay=None)
    ship = ShipClass("", 1, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0)
    case = Case(
        name="",
        ports=[port, port],
        demands=[Demand(origin=0, destination=1, volume=1.0, revenue=1.0)] * demands,
        fleet=[ship],
        ways=Ways.without_canals(np.ones((1, 2, 2))),
    )
    return Scenario(case, Terms())
