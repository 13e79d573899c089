"""A scenario as a user's own solver gets it. docs/guides/what-if.md describes it."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from feederlab.networks.answer.plan import Plan
from feederlab.networks.model.names import names_of_classes, names_of_ports
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.services import services_given
from feederlab.networks.pricing.sailing import sailing_of
from feederlab.networks.pricing.week import price_network
from feederlab.networks.studies.checking import by_name


class NamedDemand(NamedTuple):
    """Cargo between two ports, by name. `volume` is for a week, and `revenue` for a unit.

    `max_days` is the limit that holds in the scenario, and infinite without one.
    """

    origin: str
    destination: str
    volume: float
    revenue: float
    max_days: float
    must_carry: float


class CaseForSolvers:
    """Ports and classes go by name. All figures are the scenario's, with its factors applied.

    Nothing that a solver does to it changes how its answer is priced.

    Attributes:
        ports: Each has its `name`, `draught`, `stay` in hours, and the costs of the table.
        fleet: Each class has its `name`, its count as `ships`, and the figures of the table.
        today: Today's services as `(class, ships, calls)`, or None.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = case, terms = scenario
        self._ports, self._classes = names_of_ports(case), names_of_classes(case.fleet)
        stays = zip(case.ports, terms.stays_in(case), strict=True)
        self.ports = tuple(port._replace(stay=stay) for port, stay in stays)
        self.fleet = tuple(case.fleet)
        self.demands = tuple(
            NamedDemand(
                origin=case.ports[demand.origin].name,
                destination=case.ports[demand.destination].name,
                volume=demand.volume,
                revenue=demand.revenue,
                max_days=demand.max_days,
                must_carry=demand.must_carry,
            )
            for demand in case.demands
        )
        today = [tuple(service.values()) for service in by_name(case, case.today or ())]
        self.today = None if case.today is None else today
        self.bunker_price = terms.bunker_price
        self.carbon_price = terms.carbon_price
        self.rejection_penalty = terms.penalty_in(case)
        self.max_repeats = terms.max_repeats

    def price(self, services: Iterable[Any]) -> Plan:
        """The week of a list of `(class, ships, calls)`, as `feederlab.price` gives it."""
        case, terms = self._scenario
        return Plan(case, terms, price_network(case, terms, services_given(services, case)))

    def miles(self, ship_class: str, start: str, end: str) -> float:
        """The shortest way that the class may take. It is infinite if there is none."""
        ends = self._ports.find(start), self._ports.find(end)
        return float(self._scenario.case.ways.miles[self._classes.find(ship_class)][ends])

    def ships_needed(self, ship_class: str, calls: Sequence[str]) -> float:
        """The fewest that sail this loop weekly. It is infinite if a leg has no way."""
        case, terms = self._scenario
        (service,) = services_given([(ship_class, 1, calls)], case)
        sailing = sailing_of(case, terms, service)
        return math.inf if sailing.distance == math.inf else sailing.ships_needed
