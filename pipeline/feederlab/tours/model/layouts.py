"""Where the ports of a generated instance lie, and which of them is the hub."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from feederlab.geography.plane import euclidean
from feederlab.tours.model.ports import Ports

SIDE = 50
_BENDS = 5

Points = NDArray[np.float64]
_LOWEST_BEND, _BEND_RANGE = 0.2, 0.6  # as shares of the side


def uniform(rng: np.random.Generator, n_ports: int) -> Points:
    """The paper's square (eq. 40)."""
    return SIDE * rng.random((n_ports, 2))


def clusters(rng: np.random.Generator, n_ports: int, count: int, scatter: float) -> Points:
    centres = uniform(rng, count)
    return centres[rng.integers(count, size=n_ports)] + scatter * rng.standard_normal((n_ports, 2))


def coast(rng: np.random.Generator, n_ports: int, scatter: float) -> Points:
    """A shore of straight stretches from the square's west side to its east side."""
    bends = SIDE * (_LOWEST_BEND + _BEND_RANGE * rng.random(_BENDS + 1))
    stretch = rng.integers(_BENDS, size=n_ports)
    along = rng.random(n_ports)
    x = (stretch + along) * (SIDE / _BENDS)
    y = bends[stretch] + along * (bends[stretch + 1] - bends[stretch])
    return np.column_stack([x, y]) + scatter * rng.standard_normal((n_ports, 2))


def at_points(points: Points) -> Ports:
    return Ports(tuple(map(str, range(len(points)))), euclidean(points), points)


def drawn_from(rng: np.random.Generator, n_ports: int, source: Ports, keep_hub: bool) -> Ports:
    """A random choice of the ports of `source`."""
    order = rng.permutation(len(source.names))
    if keep_hub:
        order = np.concatenate([[0], order[order != 0]])
    return source.take(order[:n_ports])


def with_hub(ports: Ports, position: str) -> Ports:
    """Make the port with the least (central) or most (edge) distance to all others the hub."""
    if position == "random":
        return ports
    remoteness = ports.allowed_distance.sum(axis=0) + ports.allowed_distance.sum(axis=1)
    hub = remoteness.argmin() if position == "central" else remoteness.argmax()
    return ports.with_hub(int(hub))


def with_cargo(rng: np.random.Generator, ports: Ports, deliver: int, collect: int) -> Ports:
    """Whole amounts, drawn evenly from 1 to each direction's most; none if that is 0."""
    most = np.array([[deliver], [collect]])
    amounts = np.floor(most * rng.random((2, len(ports.names)))) + (most > 0)
    return replace(ports, deliver=amounts[0], collect=amounts[1])
