"""A solver's network as a study has it: read, priced by feederlab, and made a row."""

import math
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from feederlab.arms.results import BrokenAnswerError
from feederlab.errors import InputError
from feederlab.networks.answer.changes import as_presented
from feederlab.networks.model.case import DAYS_A_WEEK, Case, Network
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.services import services_given, with_its_ways
from feederlab.networks.pricing.week import price_network
from feederlab.networks.studies.columns import NamedService

_FIGURES_OF_A_WEEK = ("profit", "revenue", "co2", "speed", "distance", "share_carried", "left")


class CheckedNetwork(NamedTuple):
    """A priced network, at an infinite cost if it cannot be sailed.

    `columns` are those of its row.

    Where the demand has no revenue, leaving cargo behind costs nothing, and so would look best.
    There all of it has to be carried. `excess` is money: the whole fleet's charter for each
    commitment that is not kept, and a share of that for the cargo which is then left behind.
    """

    cost: float
    feasible: bool
    excess: float
    rank: tuple[float, float]
    columns: Mapping[str, Any]

    @property
    def has_a_cost(self) -> bool:
        return self.cost < math.inf


def read_network(given: Any) -> list[Any]:
    """A copy of what a user's function gave, which it may go on to change."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise BrokenAnswerError(
            f"It gave {reprlib.repr(given)}, but a network is a list of (class, ships, calls)."
        )
    return [_copied(service) for service in given]


def _copied(part: Any) -> Any:
    if isinstance(part, Mapping):
        return {key: _copied(value) for key, value in part.items()}
    if isinstance(part, Iterable) and not isinstance(part, str):
        return tuple(map(_copied, part))
    return part


def by_name(case: Case, network: Network) -> list[NamedService]:
    return [
        {
            "class": case.fleet[service.ship_class].name,
            "ships": service.ships,
            "calls": [case.ports[call].name for call in service.calls],
            "times": list(map(list, service.times)),
            "via": list(with_its_ways(case, service).via)
            if case.ways_around
            else list(service.via),
        }
        for service in network
    ]


def checked(scenario: Scenario, answer: Iterable[Any]) -> CheckedNetwork:
    case, terms = scenario
    try:
        network = services_given(answer, case)
    except InputError as error:
        raise BrokenAnswerError(str(error)) from None
    priced = price_network(case, terms, network)
    columns = {
        "ships": sum(service.ships for service in network),
        "services": by_name(case, network),
        "broken": " ".join(priced.broken) or None,
    }
    if (week := priced.week) is None:
        columns |= dict.fromkeys(_FIGURES_OF_A_WEEK, math.nan)
        return CheckedNetwork(math.inf, False, math.inf, (math.inf, math.inf), columns)
    columns |= {name: getattr(week, name) for name in _FIGURES_OF_A_WEEK}
    charter = sum(ship.ships * ship.charter_per_day for ship in case.fleet) * DAYS_A_WEEK or 1.0
    excess = charter * (len(priced.broken) + week.shortfall / (case.volume or 1.0))
    return CheckedNetwork(week.cost, not excess, excess, (excess, priced.rank[-1]), columns)


def as_an_answer(case: Case, network: Network) -> list[NamedService]:
    """A built-in solver's network, in the form of a user's, and in the order of a plan."""
    return by_name(case, as_presented(case, network, case.today or ()))
