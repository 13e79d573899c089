"""The services and the flows of a plan, with ports and classes by name."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from feederlab.networks.model.case import CO2_OF_FUEL, HOURS_A_DAY, Case
from feederlab.networks.pricing.journeys import Journey
from feederlab.networks.pricing.sailing import Sailing
from feederlab.networks.pricing.week import Priced, Week


@dataclass(frozen=True)
class Call:
    """Days count from the service's first arrival. `miles` and `load` are of the next leg."""

    port: str
    arrival_day: float
    departure_day: float
    miles: float
    load: float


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
        speed: In knots.
        slack_hours: The delay that a round trip could make up at the highest speed.
        waiting_hours: What a round trip has left over at the lowest speed.
        fuel: In tonnes a week.
        co2: In tonnes a week.
        timetable: Each call with its `port`, `arrival_day` and `departure_day`, and the `miles` and
            the `load` of the next leg.
        fullest_leg: Its start, its end and its load.
    """

    name: str
    ship_class: str
    ships: int
    capacity: float
    calls: tuple[str, ...]
    distance: float | None
    speed: float | None = None
    slack_hours: float | None = None
    waiting_hours: float | None = None
    fuel: float | None = None
    co2: float | None = None
    timetable: tuple[Call, ...] = ()

    @property
    def fullest_leg(self) -> tuple[str, str, float] | None:
        if not self.timetable:
            return None
        place = max(range(len(self.calls)), key=lambda call: self.timetable[call].load)
        following = self.calls[(place + 1) % len(self.calls)]
        return self.calls[place], following, self.timetable[place].load


@dataclass(frozen=True)
class Way:
    """`services` carry it from each of `ports` to the next: it changes ship at the inner ones."""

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
        why_left: "no call", "no connection", "a full leg", "not worth carrying", or None.
        detail: That reason with the ports or the leg that it is about.
    """

    origin: str
    destination: str
    volume: float
    carried: float
    left: float
    ways: tuple[Way, ...]
    why_left: str | None
    detail: str | None


def planned_services(case: Case, priced: Priced) -> Iterator[PlannedService]:
    for place, sailing in enumerate(priced.sailings):
        service = PlannedService(
            name=sailing.service.name,
            ship_class=sailing.ship.name,
            ships=sailing.service.ships,
            capacity=sailing.ship.capacity,
            calls=tuple(case.ports[call].name for call in sailing.service.calls),
            distance=sailing.distance if sailing.distance < math.inf else None,
        )
        yield (
            _as_sailed(service, sailing, priced.week.loads(place).tolist())
            if priced.week
            else service
        )


def _as_sailed(service: PlannedService, sailing: Sailing, loads: list[float]) -> PlannedService:
    calls = zip(service.calls, sailing.timetable(), sailing.miles, loads, strict=True)
    return replace(
        service,
        speed=sailing.speed,
        slack_hours=sailing.slack_hours,
        waiting_hours=sailing.waiting_hours,
        fuel=sailing.fuel,
        co2=CO2_OF_FUEL * sailing.fuel,
        timetable=tuple(
            Call(port, arrival / HOURS_A_DAY, departure / HOURS_A_DAY, miles, load)
            for port, (arrival, departure), miles, load in calls
        ),
    )


def planned_flows(week: Week) -> Iterator[PlannedFlow]:
    ports = week.case.ports
    for place, demand in enumerate(week.case.demands):
        cause = week.causes[place]
        yield PlannedFlow(
            origin=ports[demand.origin].name,
            destination=ports[demand.destination].name,
            volume=demand.volume,
            carried=float(week.flow.carried[place]),
            left=float(week.left_behind[place]),
            ways=tuple(_way(week, journey) for journey in week.journeys[place]),
            why_left=cause.kind if cause else None,
            detail=cause.detail if cause else None,
        )


def _way(week: Week, journey: Journey) -> Way:
    calls, rides = week.calls, journey.rides
    stops = [*(ride.loaded_at for ride in rides), rides[-1].unloaded_at]
    return Way(
        volume=journey.volume,
        days=journey.days,
        ports=tuple(week.case.ports[calls.port[call]].name for call in stops),
        services=tuple(week.sailings[calls.service[call]].service.name for call in stops[:-1]),
    )
