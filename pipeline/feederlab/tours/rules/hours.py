"""max_hours: no round trip takes longer, at sea and in port.

VRPLIB has no speed: its service times are distances, which count against d_max. Here such a file
has a speed of 1, and its d_max as its hours. `Ports.stay_is_distance` marks it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.options import PROBLEM_OPTIONS
from feederlab.formats.quantities.units import DISTANCE
from feederlab.support.checked import Checked, Option, number, positive, setting
from feederlab.support.words import counted
from feederlab.tours.model.instance import TOLERANCE, Instance
from feederlab.tours.model.ports import Ports, Remark
from feederlab.tours.rules.amounts import amount
from feederlab.tours.rules.distance import DistanceLimit, shortest_from_hub
from feederlab.tours.rules.limit import Limit

# A knot in each unit of distance an hour.
_A_KNOT = {unit.name: round(1 / unit.size, 12) for unit in DISTANCE.units.values()}


@dataclass(frozen=True)
class HourSettings(Checked):
    speed: float | None = setting(
        number(0.001, 1_000_000, optional=True),
        option=Option(PROBLEM_OPTIONS, "gives each call its hour", "KNOTS"),
    )
    max_hours: float | None = setting(
        positive(),
        option=Option(PROBLEM_OPTIONS, "the longest round trip, at sea and in port", "H"),
    )
    stay: float | None = setting(
        number(0, 1_000_000, optional=True),
        option=Option(PROBLEM_OPTIONS, "hours at each port but the hub", "H"),
    )


class TimeWords(NamedTuple):
    """How the time that a tour takes reads in an answer.

    Attributes:
        after_a_total: What follows that of a whole tour, and `symbol` what does so in a legend.
        arrival: The heading of the times of arrival.
        uses_up_d_max: Whether a tour's length alone does not tell how much of d_max is left.
    """

    after_a_total: str
    symbol: str
    arrival: str
    uses_up_d_max: bool


def time_words(ports: Ports) -> TimeWords:
    if ports.stay_is_distance:
        return TimeWords("with service", symbol="", arrival="arrives at", uses_up_d_max=True)
    return TimeWords("hours", symbol=" h", arrival="arrives, h", uses_up_d_max=False)


def hour_fields(asked: HourSettings, ports: Ports, d_max: float) -> dict[str, Any]:
    """The fields of an `Instance` that are about time."""
    speed, max_hours = asked.speed, asked.max_hours or math.inf
    if ports.stay_is_distance:
        speed, max_hours = 1.0, asked.max_hours or d_max
    elif speed:
        speed *= _A_KNOT.get(ports.unit, 1.0)
    stay = ports.stay if asked.stay is None else np.full(len(ports.names), asked.stay)
    return {"speed": speed, "max_hours": max_hours, "stay": stay}


def stays_count(asked: HourSettings, ports: Ports | None) -> bool:
    return bool(asked.speed or (ports and ports.stay_is_distance))


def require_a_speed(asked: HourSettings, ports: Ports | None) -> None:
    for name in ("max_hours", "stay"):
        if getattr(asked, name) is not None and not stays_count(asked, ports):
            option = name.replace("_", "-")
            raise InputError(f"{name} (--{option}) needs speed (--speed), in knots.")


def remarks_on_time(asked: HourSettings, ports: Ports) -> Iterator[Remark]:
    """Remarks on the stays and the speed. A speed that these ports cannot have is refused."""
    if asked.speed and ports.stay_is_distance:
        raise InputError(
            "speed is not allowed: this file counts its service times as distance. To set times "
            "of your own, add --ignore-cargo."
        )
    if asked.speed and ports.unit == "degrees":
        raise InputError("speed is not allowed on distances in degrees. Choose another --metric.")
    if asked.speed and ports.unit not in _A_KNOT:
        text = (
            "For the speed in knots, distances are taken to be in nm. The file names no unit, and "
            "--distance-unit gives another."
        )
        yield Remark("stay", "note", text)
    if ports.stay is None:
        return
    if asked.stay is not None:
        yield Remark("stay", "note", "The stay that is given takes the place of the file's.")
    elif not stays_count(asked, ports):
        text = "The ports have stays, but no speed is given (--speed), so hours are not counted."
        yield Remark("stay", "warning", text)
    elif ports.stay[0]:
        text = f"The stay at the hub, {ports.names[0]}, is not part of a round trip."
        yield Remark("stay", "note", text)


class HourLimit(Limit):
    option = "--max-hours"
    needs = "{} hours"

    @property
    def most(self) -> float:
        return self.instance.max_hours

    @property
    def penalty_weight(self) -> float:
        return self.instance.speed or 0.0

    def taken_by(self, tours: Sequence[Sequence[int]]) -> tuple[float, ...]:
        if not self.instance.speed:
            return ()
        return tuple([arrivals(self.instance, tour)[-1] for tour in tours])

    def ports_beyond(self) -> dict[int, float]:
        instance = self.instance
        if self.most == math.inf or not instance.speed:
            return {}
        stay, legs = instance.stay_distance, instance.legs
        if (legs[0] + legs[:, 0] + stay).max() <= instance.duration_limit:
            return {}
        there, back = (shortest_from_hub(way + stay) for way in (legs, legs.T))
        needed = there + back - stay  # Both ways have counted the port's own stay.
        late = np.flatnonzero(needed > instance.duration_limit)
        return {int(port): float(needed[port]) / instance.speed for port in late}

    def least_feeders(self) -> int:
        """A lower bound on the fleet, by the hours of all calls, each by its shortest leg."""
        instance = self.instance
        if instance.duration_limit == math.inf:
            return 1
        others = ~np.eye(instance.n_ports, dtype=bool)
        shortest = instance.distance.min(axis=0, where=others, initial=math.inf)
        busy = (shortest[1:] + instance.stay_distance[1:]).sum() * (1 - TOLERANCE)
        return max(math.ceil(busy / instance.duration_limit), 1)

    def in_words(self, ports: Ports) -> str:
        return f"{amount(self.most)} hours"

    def on_ports_beyond(self, ports: Ports, needed: Mapping[int, float]) -> str:
        ending = "." if ports.stay_is_distance else ", or raise --speed."
        return self._out_of_reach(self.in_words(ports), ports, needed) + ending

    def on_the_fleet(self, ports: Ports) -> str:
        fleet = counted(self.least_feeders(), "feeder")
        return f"The calls alone take the time of at least {fleet}."


class DistanceWithService(HourLimit):
    """The hours of a VRPLIB file, which its user knows as d_max."""

    option, needs = DistanceLimit.option, DistanceLimit.needs

    @classmethod
    def applies(cls, instance: Instance, ports: Ports) -> bool:
        return ports.stay_is_distance and instance.max_hours == instance.d_max

    def in_words(self, ports: Ports) -> str:
        return f"{DistanceLimit(self.instance).in_words(ports)}, service included"

    def on_ports_beyond(self, ports: Ports, needed: Mapping[int, float]) -> str:
        return DistanceLimit(self.instance).on_ports_beyond(ports, needed)


def arrivals(instance: Instance, tour: Sequence[int]) -> list[float]:
    """The hours from leaving the hub to reaching each port, and the hub again."""
    assert instance.speed
    sailed = accumulate(map(instance.distance.item, (0, *tour), (*tour, 0)))
    in_port = accumulate(map(instance.stay.item, tour), initial=0.0)
    return [way / instance.speed + stay for way, stay in zip(sailed, in_port, strict=True)]
