"""How one service is sailed: its speed, its timetable, its fuel, and what its ships cost."""

import math
from dataclasses import dataclass

from feederlab.networks.model.case import (
    DAYS_A_WEEK,
    HOURS_A_DAY,
    HOURS_A_WEEK,
    Case,
    Service,
    ShipClass,
)
from feederlab.networks.model.terms import Terms

_LAST_BITS = 1e-12


@dataclass(frozen=True)
class Sailing:
    """The ith leg leads from the ith call to the next. Figures are for a round trip, or a week."""

    service: Service
    ship: ShipClass
    miles: tuple[float, ...]
    stays: tuple[float, ...]
    port_calls: float
    canals: float

    @property
    def legs(self) -> list[tuple[int, int]]:
        return self.service.legs

    @property
    def distance(self) -> float:
        return math.fsum(self.miles)

    @property
    def hours(self) -> float:
        return HOURS_A_WEEK * self.service.ships

    @property
    def speed_needed(self) -> float:
        """Infinite if the calls alone take all of its time."""
        at_sea = self.hours - math.fsum(self.stays)
        if at_sea == self.distance == 0:
            return 0.0
        return self.distance / at_sea if at_sea > 0 else math.inf

    @property
    def is_too_slow(self) -> bool:
        return self.service.ships < self.ships_needed

    @property
    def ships_needed(self) -> int:
        hours = self.distance / self.ship.max_speed + math.fsum(self.stays)
        return max(math.ceil(hours / HOURS_A_WEEK * (1 - _LAST_BITS)), 1)

    @property
    def speed(self) -> float:
        """Below its lowest speed, a ship sails at that and waits."""
        return max(self.speed_needed, self.ship.min_speed)

    @property
    def waiting_hours(self) -> float:
        return max(self.hours - math.fsum(self.stays) - self.distance / self.speed, 0.0)

    @property
    def slack_hours(self) -> float:
        """The delay that it could make up at its highest speed."""
        return max(self.hours - math.fsum(self.stays) - self.distance / self.ship.max_speed, 0.0)

    @property
    def fuel(self) -> float:
        """In tonnes. At sea it grows with a power of the speed."""
        ship = self.ship
        days_at_sea = self.distance / self.speed / HOURS_A_DAY
        other_days = DAYS_A_WEEK * self.service.ships - days_at_sea
        at_sea = ship.fuel_per_day * (self.speed / ship.design_speed) ** ship.fuel_exponent
        at_sea *= days_at_sea
        return at_sea + ship.idle_fuel_per_day * other_days

    @property
    def charter(self) -> float:
        return DAYS_A_WEEK * self.ship.charter_per_day * self.service.ships

    def timetable(self) -> list[tuple[float, float]]:
        """The hours of arrival and departure, from its first arrival. It waits before that one."""
        times, arrival = [], 0.0
        for stay, miles in zip(self.stays, self.miles, strict=True):
            times.append((arrival, arrival + stay))
            arrival += stay + miles / self.speed
        return times


def sailing_of(case: Case, terms: Terms, service: Service) -> Sailing:
    ship, stays = case.fleet[service.ship_class], terms.stays_in(case)
    miles, fees = (table[service.ship_class] for table in case.ways)
    ports = [case.ports[call] for call in service.calls]
    return Sailing(
        service=service,
        ship=ship,
        miles=tuple(float(miles[leg]) for leg in service.legs),
        stays=tuple(stays[call] for call in service.calls),
        port_calls=math.fsum(p.call_cost + p.call_cost_per_capacity * ship.capacity for p in ports),
        canals=math.fsum(fees[leg] for leg in service.legs),
    )
