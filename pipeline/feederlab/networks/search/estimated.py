"""What a candidate's cargo earns in a large case, by a few rounds from the present flow."""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.data import LEAST_VOLUME, Cargo, Ints, Promises
from feederlab.networks.search.legs import Legs, empty_legs
from feederlab.networks.search.paths import Router, Taken, earned_on, minutes_on, set_prices
from feederlab.networks.search.repair import Match, hand_on, match_legs, mended
from feederlab.networks.search.soft_flow import (
    SLOTS,
    SoftFlow,
    Work,
    copy_path,
    empty_flow,
    follow_prices,
    improve,
    value,
)
from feederlab.support.jit import inline, not_inlined

_ROUNDS, _ROUNDS_TO_SETTLE, _ROUNDS_AFRESH = 10, 20, 150
_ROUGHLY, _CLOSELY = 0.1, 0.05  # of the temperature: the change at which rounds end
# In usual margins: a price's rise at twice the capacity, and a gain worth a new path.
_STIFFNESS, _LEAST_GAIN = 1.5, 0.002
# In those too: the highest multiplier, and the cost of a unit that has to be carried and does not
# fit. At that unit's own margin, the error of an estimate would freeze the search.
_DEAREST, _CROWDING = 10, 20


class Estimated(NamedTuple):
    """The present network's `legs` and flow, and the last candidate's."""

    legs: Legs
    present: SoftFlow
    candidate: SoftFlow
    match: Match
    work: Work
    abandoned: Ints

    @classmethod
    def empty(cls, cargo: Cargo, _classes: int, most_legs: int) -> "Estimated":
        successor, predecessor, is_altered = np.zeros((3, most_legs), np.int64)
        slope, marks = np.zeros((2, most_legs))
        return cls(
            legs=empty_legs(len(cargo.connection), most_legs),
            present=empty_flow(cargo, most_legs),
            candidate=empty_flow(cargo, most_legs),
            match=Match(successor, predecessor, is_altered),
            work=Work(slope, marks, np.zeros(len(cargo.volume), np.int64)),
            abandoned=np.zeros(1, np.int64),
        )

    def taken(self, _count: int) -> Taken:
        flow = self.present
        own = np.arange(SLOTS) < flow.counts[:, None]
        return Taken(np.nonzero(own)[0], flow.legs[own], flow.sizes[own], flow.volume[own])


@not_inlined
def earnings(
    cargo: Cargo,
    promises: Promises,
    legs: Legs,
    router: Router,
    flow: Estimated,
    needed: float,
    heat: float,
) -> float:
    """It may be minus infinity if it is unlikely to reach `needed`. `heat` is the temperature."""
    own, count = flow.candidate, legs.used[0]
    _carry_over(cargo, legs, flow)
    earned = 0.0
    for round_ in range(_ROUNDS_AFRESH if needed == -np.inf else _ROUNDS):
        if round_:
            follow_prices(own, count, _DEAREST * cargo.usual)
        bound = set_prices(cargo, legs, own.pressure if round_ else own.multiplier, router)
        if bound < needed or flow.abandoned[0]:
            return -np.inf
        before = value(own, flow.work, count)
        improve(cargo, legs, router, own, flow.work, _LEAST_GAIN * cargo.usual)
        earned = value(own, flow.work, count)
        if earned + (2 if round_ else 1) * (earned - before) < needed:
            return -np.inf
        if round_ and earned - before < _ROUGHLY * heat:
            break
    promised = _beyond_capacity(legs, flow, promises.demands)
    crowded = promised + _beyond_capacity(legs, flow, promises.wanted)
    return earned - _CROWDING * cargo.usual * crowded - promises.fine * (promised > LEAST_VOLUME)


@inline
def _beyond_capacity(legs: Legs, flow: Estimated, demands: Ints) -> float:
    """The volume that these demands leave behind if they alone must fit the ships.

    Their margins are beyond any price, so the soft flow takes them aboard whether they fit or not.
    """
    own, load = flow.candidate, flow.work.marks
    for demand in demands:
        for slot in range(own.counts[demand]):
            for leg in own.legs[demand, slot, : own.sizes[demand, slot]]:
                load[leg] += own.volume[demand, slot]
    left = 0.0
    for demand in demands:
        for slot in range(own.counts[demand]):
            share = 1.0 if own.sizes[demand, slot] else 0.0
            for leg in own.legs[demand, slot, : own.sizes[demand, slot]]:
                share = min(share, legs.capacity[leg] / max(load[leg], LEAST_VOLUME))
            left += (1 - share) * own.volume[demand, slot]
    load[: legs.used[0]] = 0.0
    return left


@not_inlined
def take(cargo: Cargo, legs: Legs, router: Router, flow: Estimated, heat: float) -> float:
    """Make the last candidate the present network. Return how much more it earns than was said.

    It goes on until the estimate settles, since one that is too high would stop the search.
    """
    own, present, count = flow.candidate, flow.present, legs.used[0]
    said = earned = value(own, flow.work, count)
    own.in_vain[:] = 0.0
    unrest = np.inf
    for _ in range(_ROUNDS_TO_SETTLE):
        follow_prices(own, count, _DEAREST * cargo.usual)
        set_prices(cargo, legs, own.pressure, router)
        improve(cargo, legs, router, own, flow.work, _LEAST_GAIN * cargo.usual)
        before, earned = earned, value(own, flow.work, count)
        if max(unrest, abs(earned - before)) < _CLOSELY * heat:
            break
        unrest = abs(earned - before)
    for demand in range(len(own.counts)):
        _copy_demand(own, present, demand)
        for slot in range(own.counts[demand]):
            copy_path(own, slot, present, slot, demand)
    for leg in range(count):
        present.multiplier[leg] = own.multiplier[leg]
    _copy_legs(legs, flow.legs)
    return earned - said


@inline
def _copy_demand(source: SoftFlow, target: SoftFlow, demand: int) -> None:
    """All but its paths."""
    target.counts[demand] = source.counts[demand]
    for part in range(2):
        target.in_vain[demand, part] = source.in_vain[demand, part]


@inline
def _copy_legs(source: Legs, target: Legs) -> None:
    target.used[0] = source.used[0]
    for leg in range(source.used[0]):
        target.start[leg], target.end[leg] = source.start[leg], source.end[leg]
        target.before[leg], target.ship_class[leg] = source.before[leg], source.ship_class[leg]
        target.stay[leg], target.minutes[leg] = source.stay[leg], source.minutes[leg]
        target.departure[leg] = source.departure[leg]
        target.earlier_to_port[leg] = source.earlier_to_port[leg]
    for port in range(len(source.last_to_port)):
        target.last_to_port[port] = source.last_to_port[port]


@inline
def _carry_over(cargo: Cargo, legs: Legs, flow: Estimated) -> None:
    old, before, after, match = flow.legs, flow.present, flow.candidate, flow.match
    match_legs(old, legs, match, cargo.has_limits)
    hand_on(old, legs, match, before.multiplier, after.multiplier)
    load = after.pressure
    load[: legs.used[0]] = 0.0
    for demand in range(len(cargo.volume)):
        _copy_demand(before, after, demand)
        for slot in range(before.counts[demand]):
            size, earned, is_altered = before.sizes[demand, slot], before.earned[demand, slot], 0
            path, target = before.legs[demand, slot, :size], after.legs[demand, slot]
            for step in range(size):
                target[step] = match.successor[path[step]]
                is_altered |= match.is_altered[path[step]]
            if is_altered:
                size = mended(old, legs, match, path, target)
                earned = earned_on(cargo, legs, demand, target, size)
                is_late = (
                    size
                    and cargo.has_limits
                    and minutes_on(cargo, legs, target, size) > cargo.limit[demand]
                )
                after.in_vain[demand, 0] *= size > 0 and not is_late
                if is_late or earned <= 0:
                    size, earned = 0, 0.0
            volume = after.volume[demand, slot] = before.volume[demand, slot]
            after.sizes[demand, slot], after.earned[demand, slot] = size, earned
            for step in range(size):
                load[target[step]] += volume
    for leg in range(legs.used[0]):
        slope = flow.work.slope[leg] = _STIFFNESS * cargo.usual / legs.capacity[leg]
        after.pressure[leg] = after.multiplier[leg] + slope * (load[leg] - legs.capacity[leg])
