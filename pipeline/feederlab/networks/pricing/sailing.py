"""How one service is sailed: its timetable, its speeds, its fuel, and what its ships cost."""

import math
from dataclasses import dataclass
from functools import cached_property

from feederlab.networks.model.canals import Way, ways_sailed
from feederlab.networks.model.case import (
    A_MOMENT,
    DAYS_A_WEEK,
    HOURS_A_DAY,
    HOURS_A_WEEK,
    Case,
    Service,
    ShipClass,
    Times,
)
from feederlab.networks.model.terms import Terms

_LAST_BITS = 1e-12


@dataclass(frozen=True)
class Sailing:
    """The ith leg leads from the ith call to the next. Figures are for a round trip, or a week.

    `stays` are the least hours of each call.
    """

    service: Service
    ship: ShipClass
    ways: tuple[Way, ...]
    stays: tuple[float, ...]
    port_calls: float

    @property
    def distance(self) -> float:
        return math.fsum(way.miles for way in self.ways)

    @property
    def canals(self) -> float:
        return math.fsum(way.fees for way in self.ways)

    @property
    def hours(self) -> float:
        return HOURS_A_WEEK * self.service.ships

    @property
    def fixed_hours(self) -> float:
        """Those of its stays and its canals, which no speed shortens."""
        return math.fsum([*self.stays, *(way.hours for way in self.ways)])

    @property
    def speed_needed(self) -> float:
        """At one speed throughout."""
        return _speed(self.distance, self.hours - self.fixed_hours)

    @property
    def is_too_slow(self) -> bool:
        return self.service.ships < self.ships_needed

    @property
    def ships_needed(self) -> int:
        hours = self.distance / self.ship.max_speed + self.fixed_hours
        return max(math.ceil(hours / HOURS_A_WEEK * (1 - _LAST_BITS)), 1)

    @cached_property
    def timetable(self) -> Times:
        """Its own, or else one from hour 0, at one speed and with its waiting shared equally."""
        if self.service.times:
            return self.service.times
        times, arrival, waiting = [], 0.0, self.waiting_hours / len(self.stays)
        for stay, way, speed in zip(self.stays, self.ways, self.speeds, strict=True):
            times.append((arrival, departure := arrival + stay + waiting))
            arrival = departure + way.hours + way.miles / speed
        return tuple(times)

    @cached_property
    def leg_hours(self) -> list[float]:
        """From each departure to the next arrival."""
        first, *others = (arrival for arrival, _ in self.timetable)
        ends = zip(self.timetable, [*others, first + self.hours], strict=True)
        return [arrival - departure for (_, departure), arrival in ends]

    @cached_property
    def speeds(self) -> list[float]:
        """By leg. Below its lowest speed, a ship sails at that and waits."""
        needed = [self.speed_needed] * len(self.ways)
        if self.service.times:
            legs = zip(self.ways, self.leg_hours, strict=True)
            needed = [_speed(way.miles, hours - way.hours) for way, hours in legs]
        return [max(speed, self.ship.min_speed) for speed in needed]

    @cached_property
    def hours_at_sea(self) -> list[float]:
        return [way.miles / speed for way, speed in zip(self.ways, self.speeds, strict=True)]

    @property
    def speed(self) -> float:
        """The mean over its hours at sea."""
        are_alike = len(set(self.speeds)) == 1
        return self.speeds[0] if are_alike else self.distance / math.fsum(self.hours_at_sea)

    @property
    def waiting_hours(self) -> float:
        return max(self.hours - self.fixed_hours - math.fsum(self.hours_at_sea), 0.0)

    @property
    def slack_hours(self) -> float:
        """The delay that it could make up at its highest speed."""
        return max(self.hours - self.fixed_hours - self.distance / self.ship.max_speed, 0.0)

    @cached_property
    def fuel(self) -> float:
        """In tonnes. At sea it grows with a power of the speed."""
        ship = self.ship
        at_sea = math.fsum(
            ship.fuel_per_day * (speed / ship.design_speed) ** ship.fuel_exponent * hours
            for speed, hours in zip(self.speeds, self.hours_at_sea, strict=True)
        )
        idle = ship.idle_fuel_per_day * (self.hours - math.fsum(self.hours_at_sea))
        return (at_sea + idle) / HOURS_A_DAY

    @property
    def charter(self) -> float:
        return DAYS_A_WEEK * self.ship.charter_per_day * self.service.ships

    def cost(self, terms: Terms) -> float:
        """Of its ships, their fuel, its calls and its canals."""
        return self.charter + terms.price_of_a_tonne * self.fuel + self.port_calls + self.canals


def _speed(miles: float, hours: float) -> float:
    """Infinite if there is no time."""
    if miles == 0 and hours > -A_MOMENT:
        return 0.0
    return miles / hours if hours > 0 else math.inf


def sailing_of(case: Case, terms: Terms, service: Service) -> Sailing:
    ship, stays = case.fleet[service.ship_class], terms.stays_in(case)
    ports = [case.ports[call] for call in service.calls]
    return Sailing(
        service=service,
        ship=ship,
        ways=ways_sailed(case, service),
        stays=tuple(stays[call] for call in service.calls),
        port_calls=math.fsum(p.call_cost + p.call_cost_per_capacity * ship.capacity for p in ports),
    )
