"""A tour call by call: the legs, the cargo and the hours."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from feederlab.tours.model.instance import Instance
from feederlab.tours.rules.hours import arrivals
from feederlab.tours.rules.load import loads


class Call(NamedTuple):
    """One call: the `load` on leaving it, and the `arrival` in hours from the start.

    They are None without cargo, and without a speed. A schedule begins and ends at the hub,
    where `collect` is what the feeder takes aboard and `deliver` what it brings home.
    """

    port: int
    leg: float
    sailed: float
    deliver: float
    collect: float
    load: float | None
    arrival: float | None


Schedule = tuple[Call, ...]


def ports_of(schedule: Schedule) -> list[int]:
    """A schedule's ports, the hub left out."""
    return [call.port for call in schedule[1:-1]]


def schedule_of(instance: Instance, tour: Sequence[int]) -> Schedule:
    legs = [0.0, *map(instance.distance.item, (0, *tour), (*tour, 0))]
    aboard = loads(instance, tour)
    nothing = [None] * len(legs)
    has_cargo = instance.deliver.any() or instance.collect.any() or instance.capacity < math.inf
    columns = (
        [0, *tour, 0],
        legs,
        accumulate(legs),
        [0.0, *map(instance.deliver.item, tour), aboard[-1]],
        [aboard[0], *map(instance.collect.item, tour), 0.0],
        [*aboard, 0.0] if has_cargo else nothing,
        [0.0, *arrivals(instance, tour)] if instance.speed else nothing,
    )
    return tuple(map(Call._make, zip(*columns, strict=True)))
