"""A priced network with its services and its flows, in which ports and classes go by name."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

from feederlab.networks.answer.changes import changes
from feederlab.networks.model.case import CO2_OF_FUEL, HOURS_A_DAY, Case, Network, Times
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.flow import Journey
from feederlab.networks.pricing.sailing import Sailing
from feederlab.networks.pricing.week import Priced, Week


@dataclass(frozen=True)
class Call:
    """One call of a service. Days count from the Monday of its first.

    `miles`, `load`, `speed` and `via` are those of the next leg.
    """

    port: str
    arrival_day: float
    departure_day: float
    miles: float
    load: float
    speed: float
    via: str


@dataclass(frozen=True)
class PlannedService:
    """One weekly service. In a network that cannot be sailed, all from `speed` on is empty.

    Attributes:
        name: As the case has it, or as the design gave it.
        ship_class: The class of its ships. The JSON object calls it `class`.
        ships: How many sail it, which is also the weeks of a round trip.
        capacity: What each of them holds.
        calls: The names of its ports, in order.
        distance: Of a round trip, in nautical miles. It is None if a leg has no way.
        timed: Whether it has times of its own. Without them, its timetable begins at day 0.
        times: Those times, as a pair of hours for each call.
        via: For each leg its canals, joined by +, or "none".
        speed: In knots, as the mean over its hours at sea.
        slack_hours: The delay that a round trip could make up at the highest speed.
        waiting_hours: What a round trip has left over at the lowest speed.
        fuel: In tonnes a week.
        co2: In tonnes a week.
        profit: Its share of what the cargo earns, less its own hire, fuel, calls and canals. Cargo
            that changes ship is shared by the hours of its legs.
        timetable: Each call with its `port`, `arrival_day` and `departure_day`, and the `miles`,
            `load`, `speed` and `via` of the next leg.
        fullest_leg: Its start, its end and its load.
    """

    name: str
    ship_class: str
    ships: int
    capacity: float
    calls: tuple[str, ...]
    distance: float | None
    timed: bool
    times: Times
    via: tuple[str, ...]
    speed: float | None = None
    slack_hours: float | None = None
    waiting_hours: float | None = None
    fuel: float | None = None
    co2: float | None = None
    profit: float | None = None
    timetable: tuple[Call, ...] = ()

    @property
    def fullest_leg(self) -> tuple[str, str, float] | None:
        if not self.timetable:
            return None
        index = max(range(len(self.calls)), key=lambda call: self.timetable[call].load)
        following = self.calls[(index + 1) % len(self.calls)]
        return self.calls[index], following, self.timetable[index].load


@dataclass(frozen=True)
class CargoPath:
    """A path of some cargo: `services` carry it from each of `ports` to the next."""

    volume: float
    days: float
    ports: tuple[str, ...]
    services: tuple[str, ...]


@dataclass(frozen=True)
class PlannedFlow:
    """What becomes of one demand in a week.

    Attributes:
        origin: The port that it comes from.
        destination: The port that it is for.
        volume: All of it.
        carried: The part that is carried.
        left: The part that is left behind.
        ways: Each way that it takes, with its `volume`, `days`, `ports` and `services`.
        why_left: "no call", "no connection", "too slow", "a full leg", "not worth carrying",
            or None.
        detail: That reason with the ports or the leg that it is about.
    """

    origin: str
    destination: str
    volume: float
    carried: float
    left: float
    ways: tuple[CargoPath, ...]
    why_left: str | None
    detail: str | None


@dataclass(frozen=True, eq=False)
class PricedNetwork:
    """The attributes of a `Plan`, which documents them. Its text and its map are made of these."""

    case: Case = field(repr=False)
    terms: Terms
    priced: Priced = field(repr=False)
    today: Self | None = field(default=None, repr=False)
    is_designed: bool = False
    was_interrupted: bool = False

    @property
    def status(self) -> Literal["feasible", "infeasible"]:
        return "infeasible" if self.priced.broken else "feasible"

    @property
    def reason(self) -> str:
        return " ".join(self.priced.broken)

    @property
    def currency(self) -> str:
        return self.case.currency

    @property
    def profit(self) -> float | None:
        return self.priced.week.profit if self.priced.week else None

    @property
    def cost(self) -> float | None:
        return self.priced.week.cost if self.priced.week else None

    @property
    def revenue(self) -> float | None:
        return self.priced.week.revenue if self.priced.week else None

    @property
    def costs(self) -> dict[str, float] | None:
        return dict(self.priced.week.costs) if self.priced.week else None

    @property
    def co2(self) -> float | None:
        return self.priced.week.co2 if self.priced.week else None

    @property
    def carried(self) -> float | None:
        return math.fsum(self.priced.week.carried) if self.priced.week else None

    @property
    def left(self) -> float | None:
        return self.priced.week.left if self.priced.week else None

    @property
    def network(self) -> Network:
        return [sailing.service for sailing in self.priced.sailings]

    @cached_property
    def services(self) -> tuple[PlannedService, ...]:
        return tuple(_services(self.case, self.priced))

    @cached_property
    def flows(self) -> tuple[PlannedFlow, ...]:
        return tuple(_flows(self.priced.week)) if self.priced.week else ()

    @property
    def gain(self) -> float | None:
        if self.today is None or self.today.profit is None or self.profit is None:
            return None
        return self.profit - self.today.profit

    @property
    def changes(self) -> tuple[str, ...]:
        return tuple(changes(self.case, self.network, self.today.network)) if self.today else ()

    @property
    def unread(self) -> tuple[str, ...]:
        return self.case.account.unread

    @property
    def ignored(self) -> tuple[str, ...]:
        return self.case.account.ignored

    @property
    def calls(self) -> tuple[list[str], list[list[object]]]:
        """The headings, and a row for each call, as `--services` reads them."""
        rows: list[list[object]] = [
            [
                s.name,
                s.ship_class,
                s.ships,
                port,
                *(s.times[n] if s.timed else (None, None)),
                s.via[n],
            ]
            for s in self.services
            for n, port in enumerate(s.calls)
        ]
        headings = ["service", "class", "ships", "port", "arrival", "departure", "via"]
        width = None if self.case.ways_around or any(s.timed for s in self.services) else 4
        return headings[:width], [row[:width] for row in rows]


def _services(case: Case, priced: Priced) -> Iterator[PlannedService]:
    for index, sailing in enumerate(priced.sailings):
        service = PlannedService(
            name=sailing.service.name,
            ship_class=sailing.ship.name,
            ships=sailing.service.ships,
            capacity=sailing.ship.capacity,
            calls=tuple(case.ports[call].name for call in sailing.service.calls),
            distance=sailing.distance if sailing.distance < math.inf else None,
            timed=bool(sailing.service.times),
            times=sailing.service.times,
            via=tuple(way.via for way in sailing.ways),
        )
        if priced.week:
            service = _as_sailed(service, sailing, priced.week.loads(index))
            service = replace(service, profit=priced.week.profits[index])
        yield service


def _as_sailed(service: PlannedService, sailing: Sailing, loads: list[float]) -> PlannedService:
    calls = zip(service.calls, sailing.timetable, sailing.ways, loads, sailing.speeds, strict=True)
    return replace(
        service,
        speed=sailing.speed,
        slack_hours=sailing.slack_hours,
        waiting_hours=sailing.waiting_hours,
        fuel=sailing.fuel,
        co2=CO2_OF_FUEL * sailing.fuel,
        timetable=tuple(
            Call(
                port,
                arrival / HOURS_A_DAY,
                departure / HOURS_A_DAY,
                way.miles,
                load,
                speed,
                way.via,
            )
            for port, (arrival, departure), way, load, speed in calls
        ),
    )


def _flows(week: Week) -> Iterator[PlannedFlow]:
    ports = week.case.ports
    for index, demand in enumerate(week.case.demands):
        cause = week.causes[index]
        yield PlannedFlow(
            origin=ports[demand.origin].name,
            destination=ports[demand.destination].name,
            volume=demand.volume,
            carried=float(week.carried[index]),
            left=float(week.left_behind[index]),
            ways=tuple(_path(week, journey) for journey in week.flow[index]),
            why_left=cause.kind if cause else None,
            detail=cause.detail if cause else None,
        )


def _path(week: Week, journey: Journey) -> CargoPath:
    graph = week.graph
    boarded = [
        graph.legs[leg]
        for n, leg in enumerate(journey.legs)
        if not n or graph.following[journey.legs[n - 1]] != leg
    ]
    stops = [*(leg.start for leg in boarded), graph.legs[journey.legs[-1]].end]
    return CargoPath(
        volume=journey.volume,
        days=journey.hours / HOURS_A_DAY,
        ports=tuple(week.case.ports[port].name for port in stops),
        services=tuple(week.sailings[leg.service].service.name for leg in boarded),
    )
