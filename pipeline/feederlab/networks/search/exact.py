"""What a candidate's cargo earns, exactly.

The duals that the present network puts on its legs bound what a similar one earns, so most
candidates are refused by one search for the cheapest paths. The others start their flow from those.
"""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.data import LEAST_VOLUME, Cargo, Ints, Promises
from feederlab.networks.search.legs import Legs
from feederlab.networks.search.paths import Router, Taken, set_prices
from feederlab.networks.search.simplex import Basis, best_flow, empty_basis, left_behind
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline

_UNKNOWN = -1.0  # in place of a dual


class Exact(NamedTuple):
    """The flow of the last candidate, and the duals of the present network.

    Attributes:
        leg_duals: By class, start and end.
        port_duals: By class and start, for a leg which the present network lacks.
        priced: The places in `leg_duals` that may be known.
        guessed: The duals that a candidate's legs get from those two.
    """

    basis: Basis
    leg_duals: Floats
    port_duals: Floats
    priced: Ints
    guessed: Floats
    abandoned: Ints

    @classmethod
    def empty(cls, cargo: Cargo, classes: int, most_legs: int) -> "Exact":
        basis, ports = empty_basis(cargo, most_legs), len(cargo.connection)
        by_leg, by_port = np.full((classes, ports, ports), _UNKNOWN), np.zeros((classes, ports))
        priced, guessed = np.zeros((most_legs, 3), np.int64), np.zeros(most_legs)
        return cls(basis, by_leg, by_port, priced, guessed, basis.abandoned)

    def taken(self, count: int) -> Taken:
        """The paths of the present flow, through so many legs."""
        keys, rows = self.basis.keys, self.basis.rows
        demands = np.append(np.arange(len(keys.sizes)), self.basis.demand_of_row[:count])
        legs = np.concatenate([keys.legs, rows.legs[:count]]).astype(np.int16)
        sizes = np.append(keys.sizes, rows.sizes[:count]) * (demands >= 0)
        return Taken(demands, legs, sizes, np.append(keys.volume, rows.volume[:count]))


@inline
def earnings(
    cargo: Cargo,
    promises: Promises,
    legs: Legs,
    router: Router,
    flow: Exact,
    needed: float,
    _: float,
) -> float:
    """Less any fine. It may be minus infinity if it is below `needed`."""
    for leg in range(legs.used[0]):
        ship_class, start = legs.ship_class[leg], legs.start[leg]
        dual = flow.leg_duals[ship_class, start, legs.end[leg]]
        flow.guessed[leg] = flow.port_duals[ship_class, start] if dual == _UNKNOWN else dual
    if set_prices(cargo, legs, flow.guessed, router) < needed:
        return -np.inf
    earned, left = best_flow(cargo, legs, router, flow.basis, needed), 0.0
    for demand in promises.demands:
        left += left_behind(flow.basis, legs.used[0], demand)
    return earned - promises.fine * (left > LEAST_VOLUME)


@inline
def take(cargo: Cargo, legs: Legs, router: Router, flow: Exact, _: float) -> float:
    """Make the last candidate the present network. It earns no more than was said."""
    priced = flow.priced
    flow.port_duals[:] = 0.0
    for leg in range(len(priced)):
        flow.leg_duals[priced[leg, 0], priced[leg, 1], priced[leg, 2]] = _UNKNOWN
    for leg in range(legs.used[0]):
        ship_class, start, end = legs.ship_class[leg], legs.start[leg], legs.end[leg]
        dual = max(flow.basis.duals[leg], 0.0)
        flow.leg_duals[ship_class, start, end] = dual
        flow.port_duals[ship_class, start] = max(flow.port_duals[ship_class, start], dual)
        priced[leg, 0], priced[leg, 1], priced[leg, 2] = ship_class, start, end
    return 0.0
