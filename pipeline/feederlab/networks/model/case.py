"""What a feeder line has to plan with: ports, demand, a fleet, and the ways between the ports.

The model is LINERLIB's (Brouer, Alvarez, Plum, Pisinger and Sigurd, 2014), with its 2017 erratum.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.formats.unread.account import Account
from feederlab.support.arrays import Floats

HOURS_A_DAY, DAYS_A_WEEK = 24, 7
HOURS_A_WEEK = HOURS_A_DAY * DAYS_A_WEEK
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
A_MOMENT = 1e-6  # hours, by which two times may differ through rounding
CUBE = 3.0  # the power of the speed with which a day's fuel grows, as a rule
CO2_OF_FUEL = 3.114  # tonnes for a tonne: the IMO's factor for heavy fuel oil

# The largest case. LINERLIB's WorldLarge has 201 ports, 9,622 demands, 6 classes and 501 ships.
MOST_PORTS, MOST_DEMANDS, MOST_CLASSES, MOST_SHIPS = 250, 12_000, 20, 600
MOST_CALLS = 1500  # of a network


class Port(NamedTuple):
    """Costs are for a unit of cargo, for a call, and for a call and unit of a ship's capacity.

    `draught` is infinite, and `stay` None, where the case gives none. `transshipment` is infinite
    where cargo cannot change ship, and `connection` is the least hours that such a change takes.
    """

    name: str
    code: str
    draught: float
    handling: float
    transshipment: float
    call_cost: float
    call_cost_per_capacity: float
    stay: float | None
    connection: float | None = None
    must_call: bool = False


class Demand(NamedTuple):
    """Cargo between two ports, by index. `volume` is for a week, and `revenue` for a unit.

    `must_carry` is the part of the volume that is promised.
    """

    origin: int
    destination: int
    volume: float
    revenue: float
    max_days: float = math.inf
    must_carry: float = 0.0


class ShipClass(NamedTuple):
    """Speeds are in knots, and fuel in tonnes a day. `fuel_per_day` is at `design_speed`.

    A canal's fee is NaN where the case gives none. So many ships as are `committed` are paid for
    whether they sail or not, and each of them that does not earns `sublet_per_day`.
    """

    name: str
    ships: int
    capacity: float
    charter_per_day: float
    min_speed: float
    max_speed: float
    design_speed: float
    fuel_per_day: float
    idle_fuel_per_day: float
    draught: float
    panama_fee: float
    suez_fee: float
    kiel_fee: float = math.nan
    fuel_exponent: float = CUBE
    committed: int = 0
    sublet_per_day: float = 0.0


class Ways(NamedTuple):
    """By class, start and end: a way, with the fees and the hours of its canals.

    `miles` is infinite where there is none. `canals` has a bit for each canal that it takes.
    """

    miles: Floats
    fees: Floats
    hours: Floats
    canals: NDArray[np.uint8]

    @classmethod
    def without_canals(cls, miles: Floats) -> "Ways":
        return cls(
            miles, np.zeros(miles.shape), np.zeros(miles.shape), np.zeros(miles.shape, np.uint8)
        )


class Shortcut(NamedTuple):
    """A canal that is closed to a class for want of a fee, and its miles if it were open."""

    canal: str
    ship_class: int
    miles: Floats


Times = tuple[tuple[float, float], ...]


class Service(NamedTuple):
    """A loop of calls, sailed once a week. Its class and ports are places in the case's.

    Attributes:
        times: Each call's arrival and departure, in hours from the Monday of the first, or nothing.
        via: The canals of the leg from each call, or nothing. An empty one is the shortest.
        keep: Whether a design has to leave it as it is.
    """

    ship_class: int
    ships: int
    calls: tuple[int, ...]
    name: str = ""
    times: Times = ()
    via: tuple[str, ...] = ()
    keep: bool = False

    @property
    def legs(self) -> list[tuple[int, int]]:
        return list(pairwise((*self.calls, self.calls[0])))


Network = Sequence[Service]


@dataclass(frozen=True, eq=False)
class Case:
    """The facts of a line. What it pays for fuel and the like is in `Terms`.

    Attributes:
        ways: The shortest that are open to each class.
        ways_around: The shortest again, for each set of canals that a class may choose to avoid.
        coordinates: A row for each port, which is (longitude, latitude) if `geographic`.
        unit: That of the cargo, if the case names one.
        currency: The ISO code of all its money.
        rejection_penalty: What a unit left behind costs, unless the user says otherwise.
        avoid: The canals and straits that are closed.
        today: The services that the case itself has, if it has a table of them.
        read_as: Sentences on what was read, and on what was taken to cost nothing.
    """

    name: str
    ports: Sequence[Port]
    demands: Sequence[Demand]
    fleet: Sequence[ShipClass]
    ways: Ways
    ways_around: Sequence[Ways] = ()
    coordinates: Floats | None = None
    geographic: bool = False
    unit: str = ""
    currency: str = "USD"
    rejection_penalty: float = 0.0
    avoid: tuple[str, ...] = ()
    shortcuts: Sequence[Shortcut] = ()
    today: Network | None = None
    read_as: Sequence[str] = ()
    account: Account = field(default_factory=Account)

    @property
    def money(self) -> str:
        """The case's currency, as a sentence has it."""
        return "dollars" if self.currency == "USD" else self.currency

    @property
    def volume(self) -> float:
        """Of all demands, in a week."""
        return math.fsum(demand.volume for demand in self.demands)

    @property
    def has_transit_limits(self) -> bool:
        return any(demand.max_days < math.inf for demand in self.demands)

    @property
    def has_revenue(self) -> bool:
        """Without any, carrying as much as possible comes first, and then the least cost."""
        return any(demand.revenue for demand in self.demands)
