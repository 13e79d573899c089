"""The best flow of cargo through a network, by the simplex method over the demands' paths.

Each demand has one key path, which carries whatever its other paths leave, and which at first is to
stay behind (Dantzig and Van Slyke's generalised upper bounds). So the basis has a row for each leg
alone. New paths are the cheapest ones under the basis's duals.
"""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.data import Cargo, Ints
from feederlab.networks.search.legs import Legs
from feederlab.networks.search.paths import Router, find_path, set_prices
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined

_SLACK = -1  # in place of a demand
_FULL = -1  # in place of a row
_NO_RATE = 1e-9
_TIES_IN_A_PATH = 100  # A gain below so many of the cargo's `tie` is none.
_MOST_ROUNDS = 200  # against cycling; the flow is then feasible, if perhaps not the best


class Paths(NamedTuple):
    """Some paths: the legs of each, their count, what a unit earns on it, and its volume."""

    legs: Ints
    sizes: Ints
    earned: Floats
    volume: Floats


class Basis(NamedTuple):
    """The state of the method.

    Attributes:
        keys: The key path of each demand.
        rows: The path of each row, or with `_SLACK` for its demand, a leg's free room.
        entering: The path that is about to enter.
        rows_of_demand: How many rows each demand has.
        row_of_room: By leg, the row of its free room, or `_FULL`.
        inverse: By leg and row, that of the rows' columns, each less its demand's key.
        duals: What a unit of room on each leg is worth.
        rates: How fast each row's volume falls as the entering path's grows, and `key_rates` how
            fast each key's does.
        abandoned: Another thread sets its one item to end the method, which may take seconds.
    """

    keys: Paths
    rows: Paths
    entering: Paths
    demand_of_row: Ints
    rows_of_demand: Ints
    row_of_room: Ints
    inverse: Floats
    duals: Floats
    rates: Floats
    key_rates: Floats
    abandoned: Ints


def empty_basis(cargo: Cargo, most_legs: int) -> Basis:
    def paths(count: int) -> Paths:
        legs = np.zeros((count, most_legs), np.int64)
        return Paths(legs, np.zeros(count, np.int64), np.zeros(count), np.zeros(count))

    demands = len(cargo.volume)
    return Basis(
        keys=paths(demands),
        rows=paths(most_legs),
        entering=paths(2),  # The second is room for an exchange.
        demand_of_row=np.zeros(most_legs, np.int64),
        rows_of_demand=np.zeros(demands, np.int64),
        row_of_room=np.zeros(most_legs, np.int64),
        inverse=np.zeros((most_legs, most_legs)),
        duals=np.zeros(most_legs),
        rates=np.zeros(most_legs),
        key_rates=np.zeros(demands),
        abandoned=np.zeros(1, np.int64),
    )


@not_inlined
def best_flow(cargo: Cargo, legs: Legs, router: Router, basis: Basis, needed: float) -> float:
    """Find the best flow, and return what it earns, or minus infinity if that is below `needed`.

    The router has prices under any duals. The nearer they are to the right ones, the better.
    """
    _leave_all_behind(cargo, legs, basis)
    earned, least_gain = 0.0, _TIES_IN_A_PATH * cargo.tie
    for round_ in range(_MOST_ROUNDS):
        has_entered = False
        for demand in range(len(cargo.volume)):
            gain = _price_demand(cargo, legs, router, basis, demand, least_gain)
            if gain > least_gain:
                if _has_room_for_all(basis, demand):
                    earned += gain * _take_all(basis, demand)
                else:
                    earned += gain * _enter(basis, legs.used[0], demand, gain)
                has_entered = True
        if round_ and not has_entered:
            break
        earned += _enter_slacks(basis, legs.used[0], least_gain)
        if set_prices(cargo, legs, basis.duals, router) < needed or basis.abandoned[0]:
            return -np.inf
    return earned


@inline
def left_behind(basis: Basis, count: int, demand: int) -> float:
    left = 0.0 if basis.keys.sizes[demand] else basis.keys.volume[demand]
    for row in range(count if basis.rows_of_demand[demand] else 0):
        if basis.demand_of_row[row] == demand and not basis.rows.sizes[row]:
            left += basis.rows.volume[row]
    return left


@inline
def _leave_all_behind(cargo: Cargo, legs: Legs, basis: Basis) -> None:
    count = legs.used[0]
    basis.keys.sizes[:] = 0
    basis.rows_of_demand[:] = 0
    basis.keys.earned[:] = 0.0
    for demand in range(len(cargo.volume)):
        basis.keys.volume[demand] = cargo.volume[demand]
    for leg in range(count):
        basis.inverse[leg, :count] = 0.0
        basis.inverse[leg, leg] = 1.0
        basis.demand_of_row[leg], basis.row_of_room[leg] = _SLACK, leg
        basis.rows.legs[leg, 0], basis.rows.sizes[leg] = leg, 1
        basis.rows.volume[leg] = legs.capacity[leg]
        basis.duals[leg] = 0.0


@inline
def _reduced_profit(paths: Paths, path: int, duals: Floats) -> float:
    """What a unit earns on a path, less the duals of its legs."""
    net = paths.earned[path]
    for place in range(paths.sizes[path]):
        net -= duals[paths.legs[path, place]]
    return net


@inline
def _price_demand(
    cargo: Cargo, legs: Legs, router: Router, basis: Basis, demand: int, least_gain: float
) -> float:
    """Make a demand's cheapest path the entering one, and return what a unit gains there."""
    of_the_key = _reduced_profit(basis.keys, demand, basis.duals)
    price = router.prices.arrived[cargo.destination[demand], cargo.origin[demand]]
    hoped = router.margin[demand] - price
    if max(hoped, 0.0) <= of_the_key + least_gain:
        return 0.0
    entering = basis.entering
    entering.sizes[0], entering.earned[0] = 0, 0.0
    if hoped > 0:
        below = cargo.margin[demand] - max(of_the_key + least_gain, 0.0)
        found = find_path(cargo, legs, router, demand, below, entering.legs[0])
        entering.sizes[0], entering.earned[0] = found
    return _reduced_profit(entering, 0, basis.duals) - of_the_key


@inline
def _enter_slacks(basis: Basis, count: int, least_gain: float) -> float:
    """Let the slack of each leg with a negative dual enter, and return what that earns."""
    earned = 0.0
    for _ in range(_MOST_ROUNDS):
        cheapest = 0
        for leg in range(count):
            if basis.duals[leg] < basis.duals[cheapest]:
                cheapest = leg
        gain = -basis.duals[cheapest]
        if count == 0 or gain <= least_gain:
            break
        basis.entering.legs[0, 0], basis.entering.sizes[0] = cheapest, 1
        earned += gain * _enter(basis, count, _SLACK, gain)
    return earned


@inline
def _copy(source: Paths, path: int, target: Paths, place: int) -> None:
    for step in range(source.sizes[path]):
        target.legs[place, step] = source.legs[path, step]
    target.sizes[place] = source.sizes[path]
    target.earned[place] = source.earned[path]
    target.volume[place] = source.volume[path]


@inline
def _has_room_for_all(basis: Basis, demand: int) -> bool:
    """Whether a demand is left behind so far, and fits the entering path, as most do."""
    if basis.keys.sizes[demand] or basis.rows_of_demand[demand]:
        return False
    for step in range(basis.entering.sizes[0]):
        row = basis.row_of_room[basis.entering.legs[0, step]]
        if row == _FULL or basis.rows.volume[row] < basis.keys.volume[demand]:
            return False
    return True


@inline
def _take_all(basis: Basis, demand: int) -> float:
    volume = basis.entering.volume[0] = basis.keys.volume[demand]
    for step in range(basis.entering.sizes[0]):
        basis.rows.volume[basis.row_of_room[basis.entering.legs[0, step]]] -= volume
    _copy(basis.entering, 0, basis.keys, demand)
    return volume


@not_inlined
def _enter(basis: Basis, count: int, demand: int, gain: float) -> float:
    """Move volume to the entering path until another is empty, and return that volume."""
    _set_rates(basis, count, demand)
    volume, row, key = _ratio_test(basis, count, demand)
    _move(basis, count, demand, volume)
    if key != _SLACK:
        row = _row_of(basis, count, key)
        if row < 0:  # It is this demand's only path, so the entering one takes its place.
            _copy(basis.entering, 0, basis.keys, key)
            return volume
        _exchange_with_its_key(basis, count, row)
        _set_rates(basis, count, demand)
    _pivot(basis, count, row, gain)
    if basis.demand_of_row[row] == _SLACK:
        basis.row_of_room[basis.rows.legs[row, 0]] = _FULL
    else:
        basis.rows_of_demand[basis.demand_of_row[row]] -= 1
    if demand == _SLACK:
        basis.row_of_room[basis.entering.legs[0, 0]] = row
    else:
        basis.rows_of_demand[demand] += 1
    _copy(basis.entering, 0, basis.rows, row)
    basis.demand_of_row[row] = demand
    return volume


@not_inlined
def _set_rates(basis: Basis, count: int, demand: int) -> None:
    entering, keys = basis.entering, basis.keys
    basis.rates[:count] = 0.0
    for step in range(entering.sizes[0]):
        _add_leg(basis, count, entering.legs[0, step], 1.0)
    for step in range(keys.sizes[demand] if demand != _SLACK else 0):
        _add_leg(basis, count, keys.legs[demand, step], -1.0)


@inline
def _add_leg(basis: Basis, count: int, leg: int, sign: float) -> None:
    if basis.row_of_room[leg] == _FULL:
        _subtract(basis.rates, basis.inverse[leg], -sign, count)
    else:  # Its column of the inverse has a 1 in that row, and nothing else.
        basis.rates[basis.row_of_room[leg]] += sign


@inline
def _ratio_test(basis: Basis, count: int, demand: int) -> tuple[float, int, int]:
    """The volume that moves, and either the row or the demand of the key that it empties."""
    key_rates = basis.key_rates
    if demand != _SLACK:
        key_rates[demand] = 1.0
    volume, leaving, key = np.inf, -1, _SLACK
    for row in range(count):
        rate = basis.rates[row]
        if basis.demand_of_row[row] != _SLACK:
            key_rates[basis.demand_of_row[row]] -= rate
        if rate > _NO_RATE and basis.rows.volume[row] < volume * rate:
            volume, leaving = basis.rows.volume[row] / rate, row
    for row in range(count + 1):
        owner = basis.demand_of_row[row] if row < count else demand
        if owner == _SLACK or key_rates[owner] <= _NO_RATE:
            continue
        if basis.keys.volume[owner] <= volume * key_rates[owner]:
            volume, key = basis.keys.volume[owner] / key_rates[owner], owner
    return max(volume, 0.0), leaving, key


@inline
def _move(basis: Basis, count: int, demand: int, volume: float) -> None:
    """Move a volume to the entering path, and set all `key_rates` to 0 again."""
    basis.entering.volume[0] = volume
    for row in range(count + 1):
        owner = demand
        if row < count:
            basis.rows.volume[row] -= volume * basis.rates[row]
            owner = basis.demand_of_row[row]
        if owner != _SLACK:
            basis.keys.volume[owner] -= volume * basis.key_rates[owner]
            basis.key_rates[owner] = 0.0


@inline
def _row_of(basis: Basis, count: int, demand: int) -> int:
    for row in range(count):
        if basis.demand_of_row[row] == demand:
            return row
    return -1


@inline
def _exchange_with_its_key(basis: Basis, count: int, row: int) -> None:
    """The old key's volume is the demand less all of its rows, and so is its row of the inverse."""
    demand, inverse = basis.demand_of_row[row], basis.inverse
    for leg in range(count):
        inverse[leg, row] = -inverse[leg, row]
    for other in range(count):
        if other != row and basis.demand_of_row[other] == demand:
            for leg in range(count):
                inverse[leg, row] -= inverse[leg, other]
    _copy(basis.keys, demand, basis.entering, 1)
    _copy(basis.rows, row, basis.keys, demand)
    _copy(basis.entering, 1, basis.rows, row)


@inline
def _pivot(basis: Basis, count: int, row: int, gain: float) -> None:
    for leg in range(count):
        if basis.inverse[leg, row] != 0:
            share = basis.inverse[leg, row] / basis.rates[row]
            _subtract(basis.inverse[leg], basis.rates, share, count)
            basis.inverse[leg, row] = share
            basis.duals[leg] += gain * share


@inline
def _subtract(target: Floats, source: Floats, times: float, count: int) -> None:
    for leg in range(count):
        target[leg] -= times * source[leg]
