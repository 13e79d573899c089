"""The shortest tour of a set of ports whose cargo fits in some orders, and not in others.

Once the whole set is known, the load after any part of it is too. So Held and Karp's program
runs once more for each such set, and passes over the parts after which the feeder is overloaded.
"""

import numpy as np
from numpy.typing import NDArray

from feederlab.support.arrays import Floats
from feederlab.support.jit import entry
from feederlab.tours.model.instance import Instance


def lengths(instance: Instance, inbound: Floats, sets: NDArray[np.intp]) -> Floats:
    """The tour of each of `sets`; infinity where no order fits."""
    return _solved(instance, inbound, sets)[0]


def paths(instance: Instance, inbound: Floats, ports: int) -> tuple[list[int], Floats]:
    """The hub and the set's ports, and the table of paths among them alone."""
    members = [0, *(bit + 1 for bit in range(instance.n_ports) if ports >> bit & 1)]
    return members, _solved(instance, inbound, np.array([ports]))[1]


def _solved(instance: Instance, inbound: Floats, sets: NDArray[np.intp]) -> tuple[Floats, Floats]:
    most = max(ports.bit_count() for ports in sets.tolist())
    found = np.empty(len(sets))
    path = np.empty((1 << most, most))
    cargo = np.array([instance.deliver, instance.collect])
    _shortest(inbound, cargo, float(instance.load_limit), sets, path, found)
    return found, path


@entry
def _shortest(
    inbound: Floats,
    cargo: Floats,
    capacity: float,
    sets: NDArray[np.intp],
    path: Floats,
    found: Floats,
) -> None:
    load = np.empty(len(path))
    members = np.zeros(path.shape[1], np.int64)
    legs = np.empty((len(members), len(members)))
    for index, ports in enumerate(sets):
        size, load[0] = 0, 0.0
        for port in range(1, len(inbound)):
            if ports >> (port - 1) & 1:
                members[size], size, load[0] = port, size + 1, load[0] + cargo[0, port]
        for last in range(size):
            change = cargo[1, members[last]] - cargo[0, members[last]]
            for part in range(1 << last):
                load[part | 1 << last] = load[part] + change
            for before in range(size):
                legs[last, before] = inbound[members[last], members[before]]
        for part in range(1, 1 << size):
            for last in range(size):
                others, shortest = part ^ (1 << last), np.inf
                if part >> last & 1 and max(load[part], load[others]) <= capacity:
                    if not others:
                        shortest = inbound[members[last], 0]
                    for before in range(size if others else 0):
                        shortest = min(shortest, path[others, before] + legs[last, before])
                path[part, last] = shortest
        found[index] = np.inf
        for last in range(size):
            closed = path[(1 << size) - 1, last] + inbound[0, members[last]]
            found[index] = min(found[index], closed)
