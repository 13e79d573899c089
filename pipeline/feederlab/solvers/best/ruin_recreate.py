"""Ruin and recreate: take strings of ports out of neighbouring tours, and put them back.

It follows SISR (Christiaens and Vanden Berghe, 2020), but tries only the legs near a port, and
lets a tour pass d_max at a price.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.solvers.best.linked_route import ADRIFT, Rings, link, tours_in_play
from feederlab.solvers.best.problem_data import Chart, port_at
from feederlab.solvers.best.rng import Rng, below
from feederlab.solvers.jit import called, inline, wide

_MOST_STRINGS, _LONGEST_STRING = 3, 24
_MOST_SKIPPED = 3  # neighbours, from the start of one string to that of the next
_NEIGHBOURS_TRIED = 6
_BLINKS = 100  # A leg is overlooked about once in this many times.


class Adrift(NamedTuple):
    """The ports taken out, and room for the keys that they are sorted by."""

    ports: NDArray[np.uint16]
    keys: NDArray[np.float64]


@inline
def ruin(chart: Chart, rings: Rings, adrift: Adrift, rng: Rng, centre: int) -> int:
    """Take out a few strings near the port `centre`, and return the number of their ports."""
    n_ports, taken = len(chart.distance), 0
    strings = 1 + below(rng, _MOST_STRINGS)
    longest = 1 + below(rng, _LONGEST_STRING)
    port, rank = centre, 0
    while strings:
        tour = rings.tour[port]
        if tour != ADRIFT:
            strings -= 1
            size = 1 + below(rng, longest)
            cut = rings.pred[port]
            for _ in range(below(rng, size)):
                if cut < n_ports:
                    cut = rings.pred[cut]
            node, saved = rings.succ[cut], rings.leg[cut]
            while size and node < n_ports:
                adrift.ports[taken] = node
                rings.tour[node] = ADRIFT
                saved += rings.leg[node]
                node, size, taken = rings.succ[node], size - 1, taken + 1
            link(chart, rings, cut, node)
            rings.length[tour] += rings.leg[cut] - saved
        if rank >= chart.after.shape[1]:
            break
        port = wide(chart.after[centre, rank])
        rank += 1 + below(rng, _MOST_SKIPPED)
    return taken


@inline
def sort_adrift(chart: Chart, adrift: Adrift, count: int, rng: Rng) -> None:
    """Order the ports at random, or by their distance from the hub."""
    order = below(rng, 8)
    ports, keys = adrift
    for index in range(count):
        port = ports[index]
        if order < 5:
            place = below(rng, index + 1)
            ports[index] = ports[place]
        else:
            key = chart.distance[0, port] * (1 if order == 5 else -1)
            place = index
            while place and keys[place - 1] > key:
                ports[place], keys[place] = ports[place - 1], keys[place - 1]
                place -= 1
            keys[place] = key
        ports[place] = port


@inline
def _offer(
    chart: Chart,
    rings: Rings,
    port: int,
    leg: int,
    penalty: float,
    blink: int,
    best: tuple[float, int],
) -> tuple[float, int]:
    """The cheaper of `best` and calling at `port` on `leg`, each as (price, leg)."""
    detour = (
        chart.distance[port_at(chart, leg), port]
        + chart.distance[port, port_at(chart, rings.succ[leg])]
        - rings.leg[leg]
    )
    over = rings.length[rings.tour[leg]] - chart.limit
    price = detour + penalty * (max(0.0, over + detour) - max(0.0, over))
    better = (price < best[0]) & (leg & 63 != blink)
    return (price if better else best[0]), (wide(leg) if better else best[1])


@called
def recreate(
    chart: Chart,
    rings: Rings,
    adrift: Adrift,
    count: int,
    rng: Rng,
    penalty: float,
    allowance: float,
) -> bool:
    """Put each port where it costs least. Give up once they cost more than `allowance`."""
    n_ports = len(chart.distance)
    for index in range(count):
        port = adrift.ports[index]
        # Overlooking a leg now and then lets the same ruin end differently.
        blink = below(rng, _BLINKS)
        best, wanted = (np.inf, -1), _NEIGHBOURS_TRIED
        for rank in range(chart.after.shape[1]):
            before, after = chart.before[port, rank], chart.after[port, rank]
            if rings.tour[before] != ADRIFT:
                best = _offer(chart, rings, port, before, penalty, blink, best)
            if rings.tour[after] != ADRIFT:
                best = _offer(chart, rings, port, rings.pred[after], penalty, blink, best)
                wanted -= 1
                if not wanted:
                    break
        # The legs at the hub are often long, and pass ports that are near neither end.
        for hub in range(n_ports, n_ports + tours_in_play(rings)):
            best = _offer(chart, rings, port, hub, penalty, -1, best)
            best = _offer(chart, rings, port, rings.pred[hub], penalty, blink, best)
        price, leg = best
        allowance -= price
        if allowance < 0:
            return False
        tour, old = rings.tour[leg], rings.leg[leg]
        link(chart, rings, port, rings.succ[leg])
        link(chart, rings, leg, port)
        rings.tour[port] = tour
        rings.length[tour] += rings.leg[leg] + rings.leg[port] - old
        rings.span[0] = max(rings.span[0], tour + 1)
    return True
