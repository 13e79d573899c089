"""Cargo, hours and the longest tour in the kernel's fitness. It measures routes that are built."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import not_inlined
from feederlab.tours.model.instance import Instance
from feederlab.tours.solvers.ga.fixed_point import duration_limit_in
from feederlab.tours.solvers.ga.pool import Pool, head_of, tour_of

_CALL = np.dtype([(name, np.float64) for name in ("deliver", "collect", "stay")])


class Cargo(NamedTuple):
    """Stays, `duration_limit` and `load_price` are in the kernel's units of distance."""

    counts: bool
    calls: NDArray[Any]
    capacity: float
    load_price: float
    duration_limit: float
    by_longest: bool


_NONE = Cargo(False, np.zeros(0, _CALL), np.inf, 0.0, np.inf, False)


def cargo_of(instance: Instance, scale: float) -> Cargo:
    if not instance.features:
        return _NONE
    calls = np.zeros(instance.n_ports, _CALL)
    calls["deliver"], calls["collect"] = instance.deliver, instance.collect
    calls["stay"] = instance.stay_distance * scale
    limits = instance.load_limit, instance.load_price * scale, duration_limit_in(instance, scale)
    return Cargo(True, calls, *limits, instance.objective == "longest")


@not_inlined
def measure_with_cargo(pool: Pool, cargo: Cargo, route: int) -> None:
    """Set the route's excess over all limits, and its longest tour as its length if that counts."""
    excess = longest = 0.0
    for number in range(head_of(pool, route).feeders):
        tour = tour_of(pool, route, number)
        delivered = change = rise = stay = 0.0
        for at in range(tour.start + 1, tour.start + 1 + tour.size):
            call = cargo.calls[pool.port[at]]
            delivered, stay = delivered + call.deliver, stay + call.stay
            change += call.collect - call.deliver
            rise = max(rise, change)
        length = tour.length
        excess += max(0.0, length - pool.limit)
        excess += max(0.0, length + stay - cargo.duration_limit)
        excess += cargo.load_price * max(0.0, delivered + rise - cargo.capacity)
        longest = max(longest, length)
    head_of(pool, route).excess = excess
    if cargo.by_longest:
        head_of(pool, route).length = longest
