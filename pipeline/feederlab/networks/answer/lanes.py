"""How each lane is served, beside how it is today."""

import math
from collections import defaultdict
from typing import NamedTuple

from feederlab.networks.answer.parts import PlannedFlow, PricedNetwork

_NOTICED = 0.05  # days, or units of cargo: what shows in one decimal


class Served(NamedTuple):
    """`days` are those of its slowest way, which `slowest` of the cargo takes, or else NaN."""

    carried: float
    days: float
    slowest: float


class Lane(NamedTuple):
    origin: str
    destination: str
    before: Served
    after: Served

    @property
    def delay(self) -> float:
        return self.after.days - self.before.days

    @property
    def is_slower(self) -> bool:
        return self.delay >= _NOTICED

    @property
    def is_quicker(self) -> bool:
        return self.delay <= -_NOTICED

    @property
    def lost(self) -> float:
        """The cargo that is no longer carried."""
        lost = self.before.carried - self.after.carried
        return lost if lost >= _NOTICED else 0.0

    @property
    def is_dropped(self) -> bool:
        return bool(self.lost) and math.isnan(self.after.days)


def lanes_of(plan: PricedNetwork) -> list[Lane]:
    """Those that either network carries, the worst first. There are none without today's flow."""
    if plan.today is None or plan.today.profit is None:
        return []
    before, after = _served(plan.today), _served(plan)
    lanes = [Lane(*ends, before[ends], after[ends]) for ends in after]

    def order(lane: Lane) -> tuple[bool, float, float]:
        delay = lane.delay if lane.is_slower or lane.is_quicker else 0.0
        return not lane.is_dropped, -delay if lane.before.carried else math.inf, -lane.lost

    return sorted((lane for lane in lanes if lane.before.carried or lane.after.carried), key=order)


def _served(plan: PricedNetwork) -> dict[tuple[str, str], Served]:
    flows: dict[tuple[str, str], list[PlannedFlow]] = defaultdict(list)
    for flow in plan.flows:
        flows[flow.origin, flow.destination].append(flow)
    served = {}
    for ends, own in flows.items():
        ways = [way for flow in own for way in flow.ways]
        days = max((way.days for way in ways), default=math.nan)
        slowest = math.fsum(way.volume for way in ways if way.days > days - _NOTICED)
        served[ends] = Served(math.fsum(flow.carried for flow in own), days, slowest)
    return served
