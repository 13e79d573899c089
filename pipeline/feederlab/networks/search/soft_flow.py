"""A flow of cargo in which a leg's capacity is a price that rises with its load.

That is the method of multipliers (Hestenes and Powell, 1969). Each demand shifts volume to its best
path by a step of Newton's, as in traffic assignment, and each leg's multiplier then follows its
price. So the flow nears the best one, with no matrix, and from any flow that it is given.
"""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.data import Cargo, Ints
from feederlab.networks.search.legs import LegNumbers, Legs
from feederlab.networks.search.paths import Router, find_path
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined

SLOTS = 4  # paths of a demand. To stay behind is one of no legs.
_LONGEST_PATH = 48
_SWEEPS, _OVERSHOOT = 3, 1.3
_FOLLOWED = 0.7  # the share of the way to its price that a multiplier goes in a round
_WORTH_ANOTHER_SEARCH = 30  # least gains


class SoftFlow(NamedTuple):
    """The paths are by demand and slot, and a demand has those in its first `counts` slots.

    Attributes:
        in_vain: By demand, the gain that its cheapest path promised, and the minutes of its
            quickest, when no better one was found within its limit.
        multiplier: By leg, its price when it is just full.
        pressure: Its price at its load, but below 0 where that is 0.
    """

    counts: Ints
    legs: LegNumbers
    sizes: Ints
    earned: Floats
    volume: Floats
    in_vain: Floats
    multiplier: Floats
    pressure: Floats


class Work(NamedTuple):
    """By leg, how much its price rises with a unit. The others are room for legs and demands."""

    slope: Floats
    marks: Floats
    split: Ints


def empty_flow(cargo: Cargo, most_legs: int) -> SoftFlow:
    shape = len(cargo.volume), SLOTS
    legs, sizes = np.zeros((*shape, _LONGEST_PATH), np.int16), np.zeros(shape, np.int64)
    volume = np.zeros(shape)
    volume[:, 0] = cargo.volume
    counts, by_leg = np.ones(shape[0], np.int64), np.zeros((2, most_legs))
    return SoftFlow(
        counts, legs, sizes, np.zeros(shape), volume, np.zeros((shape[0], 2)), by_leg[0], by_leg[1]
    )


@not_inlined
def improve(
    cargo: Cargo, legs: Legs, router: Router, flow: SoftFlow, work: Work, least_gain: float
) -> None:
    """One round, in which each demand tries the router's path, and those with several go on."""
    count = 0
    for demand in range(len(cargo.volume)):
        if flow.counts[demand] < SLOTS:
            _try_a_path(cargo, legs, router, flow, demand, least_gain)
        if flow.counts[demand] > 1:
            _balance(flow, work, demand)
            work.split[count] = demand
            count += 1
    for _ in range(_SWEEPS):
        for demand in work.split[:count]:
            if flow.counts[demand] > 1:
                _balance(flow, work, demand)


@inline
def _try_a_path(
    cargo: Cargo, legs: Legs, router: Router, flow: SoftFlow, demand: int, least_gain: float
) -> None:
    """Give a demand its cheapest path, or that of staying behind, if that beats all it has."""
    slot, best = flow.counts[demand], -np.inf
    for other in range(slot):
        best = max(best, _net(flow, demand, other))
    lane = cargo.destination[demand], cargo.origin[demand]
    hoped = router.margin[demand] - router.prices.arrived[lane]
    if max(hoped, 0.0) <= best + least_gain:
        return
    size, earned = 0, 0.0
    gap, minutes, in_vain = (
        hoped - max(best, 0.0),
        router.minutes.arrived[lane],
        flow.in_vain[demand],
    )
    is_news = gap > in_vain[0] + _WORTH_ANOTHER_SEARCH * least_gain or minutes < in_vain[1]
    if hoped > 0 and (is_news or not in_vain[0]):
        below = cargo.margin[demand] - max(best + least_gain, 0.0)
        size, earned = find_path(cargo, legs, router, demand, below, flow.legs[demand, slot])
        in_vain[0], in_vain[1] = 0.0 if size else gap, minutes
    flow.sizes[demand, slot], flow.earned[demand, slot] = size, earned
    net = _net(flow, demand, slot)
    if net <= 0:
        flow.sizes[demand, slot], flow.earned[demand, slot], net = 0, 0.0, 0.0
    if net > best + least_gain:
        flow.volume[demand, slot] = 0.0
        flow.counts[demand] += 1


@inline
def _net(flow: SoftFlow, demand: int, slot: int) -> float:
    net = flow.earned[demand, slot]
    for step in range(flow.sizes[demand, slot]):
        net -= max(flow.pressure[flow.legs[demand, slot, step]], 0.0)
    return net


@inline
def _balance(flow: SoftFlow, work: Work, demand: int) -> None:
    """Shift volume from a demand's worst path to its best, and drop that path if it is empty."""
    best = worst = 0
    most = least = _net(flow, demand, 0)
    for slot in range(1, flow.counts[demand]):
        net = _net(flow, demand, slot)
        if net > most:
            best, most = slot, net
        if net <= least:
            worst, least = slot, net
    gap, marks = most - least, work.marks
    gaining = flow.legs[demand, best, : flow.sizes[demand, best]]
    losing = flow.legs[demand, worst, : flow.sizes[demand, worst]]
    for leg in losing:
        marks[leg] = 1.0
    slope, room, next_slope = 0.0, np.inf, 0.0
    for leg in gaining:
        if marks[leg]:
            marks[leg] = 0.0
        elif flow.pressure[leg] > 0:
            slope += work.slope[leg]
        elif -flow.pressure[leg] < room * work.slope[leg]:
            room, next_slope = -flow.pressure[leg] / work.slope[leg], work.slope[leg]
    for leg in losing:
        slope += marks[leg] * work.slope[leg] * (flow.pressure[leg] > 0)
        marks[leg] = 0.0
    volume = _OVERSHOOT * gap / slope if slope else np.inf
    if room < volume:
        volume = min(volume, room + max(gap - room * slope, 0.0) / (slope + next_slope))
    volume = min(volume, flow.volume[demand, worst])
    for leg in gaining:
        flow.pressure[leg] += volume * work.slope[leg]
    for leg in losing:
        flow.pressure[leg] -= volume * work.slope[leg]
    flow.volume[demand, worst] -= volume
    flow.volume[demand, best] += volume
    if flow.volume[demand, worst] <= 0:
        flow.counts[demand] -= 1
        copy_path(flow, flow.counts[demand], flow, worst, demand)


@inline
def copy_path(source: SoftFlow, slot: int, target: SoftFlow, place: int, demand: int) -> None:
    for step in range(source.sizes[demand, slot]):
        target.legs[demand, place, step] = source.legs[demand, slot, step]
    target.sizes[demand, place] = source.sizes[demand, slot]
    target.earned[demand, place] = source.earned[demand, slot]
    target.volume[demand, place] = source.volume[demand, slot]


@inline
def follow_prices(flow: SoftFlow, count: int, dearest: float) -> None:
    for leg in range(count):
        step = _FOLLOWED * (min(max(flow.pressure[leg], 0.0), dearest) - flow.multiplier[leg])
        flow.multiplier[leg] += step
        flow.pressure[leg] += step


@inline
def value(flow: SoftFlow, work: Work, count: int) -> float:
    """What the cargo earns, less what loads beyond the capacities are likely to cost."""
    whole = 0.0
    for demand in range(len(flow.counts)):
        for slot in range(flow.counts[demand]):
            whole += flow.earned[demand, slot] * flow.volume[demand, slot]
    for leg in range(count):
        whole -= (max(flow.pressure[leg], 0.0) ** 2 - flow.multiplier[leg] ** 2) / (
            2 * work.slope[leg]
        )
    return whole
