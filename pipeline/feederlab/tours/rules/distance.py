"""d_max: no tour is longer than a feeder's range."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from feederlab.formats.options import PROBLEM_OPTIONS
from feederlab.support.arrays import Floats
from feederlab.support.checked import Checked, Option, positive, setting
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.rules.amounts import amount
from feederlab.tours.rules.limit import Limit


@dataclass(frozen=True)
class DistanceSettings(Checked):
    d_max: float | None = setting(
        positive(),
        option=Option(PROBLEM_OPTIONS, "the longest tour; default: the file's, else none", "X"),
        decided_by=("ports",),
        changes_with=("ports",),
        is_prominent=True,
    )


class DistanceLimit(Limit):
    option = "--d-max"
    needs = "d_max = {}"

    @property
    def most(self) -> float:
        return self.instance.d_max

    @property
    def penalty_weight(self) -> float:
        return 1.0

    def taken_by(self, tours: Sequence[Sequence[int]]) -> tuple[float, ...]:
        return lengths(self.instance, tours)

    def ports_beyond(self) -> dict[int, float]:
        legs, limit = self.instance.legs, self.instance.limit
        if (legs[0] + legs[:, 0]).max() <= limit:
            return {}
        needed = round_trips(self.instance)
        return {int(port): float(needed[port]) for port in np.flatnonzero(needed > limit)}

    def in_words(self, ports: Ports) -> str:
        return f"d_max = {amount(self.most)} {ports.unit}"

    def on_ports_beyond(self, ports: Ports, needed: Mapping[int, float]) -> str:
        return f"{self._out_of_reach(self.in_words(ports), ports, needed)}."


def lengths(instance: Instance, tours: Sequence[Sequence[int]]) -> tuple[float, ...]:
    leg = instance.distance.item
    return tuple([math.fsum(map(leg, (0, *tour), (*tour, 0))) for tour in tours])


def shortest_from_hub(distance: Floats) -> Floats:
    """The shortest way from port 0 to each port, detours through other ports allowed.

    Only ports whose way has just improved are tried as stops, so distances that obey the
    triangle inequality take one round.
    """
    shortest = distance[0].copy()
    shortest[0] = 0.0
    stops = np.arange(1, len(shortest))
    while len(stops):
        through = (shortest[stops, None] + distance[stops]).min(axis=0)
        stops = np.flatnonzero(through < shortest)
        shortest[stops] = through[stops]
    return shortest


def round_trips(instance: Instance) -> Floats:
    """The shortest round trip from the hub to each port, a lower bound on any tour through it."""
    return shortest_from_hub(instance.legs) + shortest_from_hub(instance.legs.T)
