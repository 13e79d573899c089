"""A scenario as a user's own solver gets it. docs/guides/what-if.md describes it."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from feederlab.networks.answer.plan import Plan
from feederlab.networks.model.case import Case, Demand
from feederlab.networks.model.names import names_of_classes, names_of_ports
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.services import services_given
from feederlab.networks.pricing.sailing import sailing_of
from feederlab.networks.pricing.week import price_network
from feederlab.networks.studies.checking import by_name


class _Lane(NamedTuple):
    origin: str
    destination: str
    volume: float
    revenue: float


class NamedDemand(_Lane):
    """Cargo between two ports, by name. `volume` is for a week, and `revenue` for a unit.

    As a tuple it has those four. `max_days` is the scenario's limit, and infinite without one.
    """

    max_days: float
    must_carry: float

    @classmethod
    def of(cls, case: Case, demand: Demand) -> "NamedDemand":
        named = cls(
            case.ports[demand.origin].name, case.ports[demand.destination].name, *demand[2:4]
        )
        named.max_days, named.must_carry = demand.max_days, demand.must_carry
        return named


class CaseForSolvers:
    """Ports and classes go by name. All figures are the scenario's, with its factors applied.

    Nothing that a solver does to it changes how its answer is priced.

    Attributes:
        ports: Each has its `name`, `draught`, `stay` and `connection` in hours, and its costs.
        fleet: Each class has its `name`, its count as `ships`, and the figures of the table.
        today: Today's services as `(class, ships, calls)` and any `times` and `via`, or None.
        kept: Those of them that must stay.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = case, terms = scenario
        self._ports, self._classes = names_of_ports(case), names_of_classes(case.fleet)
        hours = zip(case.ports, terms.stays_in(case), terms.connections_in(case), strict=True)
        self.ports = tuple(
            port._replace(stay=stay, connection=least) for port, stay, least in hours
        )
        self.fleet = tuple(case.fleet)
        self.demands = tuple(NamedDemand.of(case, demand) for demand in case.demands)
        today = [
            tuple(named.values())[: 5 if service.via else 4 if service.times else 3]
            for service, named in zip(
                case.today or (), by_name(case, case.today or ()), strict=True
            )
        ]
        self.today = None if case.today is None else today
        self.kept = [own for own, s in zip(today, case.today or (), strict=True) if s.keep]
        self.max_changes = terms.max_changes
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
