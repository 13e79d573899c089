"""The instance as the search sees it: distances, the limit, and each port's neighbours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.problem.instance import Instance
from feederlab.solvers.jit import entry, inline

NEIGHBOURS = 48


class ProblemData(NamedTuple):
    """Row p of `nearest_from` has the ports nearest from p, and of `nearest_to` those nearest to p.

    These neighbour lists are sorted, and leave the hub out.
    """

    distance: NDArray[np.float64]
    nearest_from: NDArray[np.uint16]
    nearest_to: NDArray[np.uint16]
    limit: float


def problem_data(instance: Instance) -> ProblemData:
    distance = np.ascontiguousarray(instance.distance, np.float64).view()
    if distance[0, 0]:  # an idle feeder sails from hub to hub
        distance = distance.copy()
        distance[0, 0] = 0.0
    distance.flags.writeable = False  # Numba would compile once for each state of this flag
    shape = (2, instance.n_ports, min(NEIGHBOURS, instance.n_ports - 2))
    near = np.zeros(shape, np.uint16)
    if near.size:
        _find_neighbours(distance, near, np.full(shape, np.inf))
    return ProblemData(distance, near[0], near[1], float(instance.limit))


@entry
def _find_neighbours(
    distance: NDArray[np.float64], near: NDArray[np.uint16], how_far: NDArray[np.float64]
) -> None:
    """Fill both lists in one pass along the rows, since a large table is slow to read down."""
    n_ports = len(distance)
    for start in range(n_ports):
        for end in range(n_ports):
            for side, port, other in ((0, start, end), (1, end, start)):
                rank = near.shape[2] - 1
                if distance[start, end] < how_far[side, port, rank] and other not in (0, port):
                    while rank and distance[start, end] < how_far[side, port, rank - 1]:
                        near[side, port, rank] = near[side, port, rank - 1]
                        how_far[side, port, rank] = how_far[side, port, rank - 1]
                        rank -= 1
                    near[side, port, rank] = other
                    how_far[side, port, rank] = distance[start, end]


@inline
def port_at(data: ProblemData, node: int) -> int:
    """Nodes past the last port are the tours' own copies of the hub."""
    return np.uint16(node if node < len(data.distance) else 0)  # type: ignore[return-value]


@inline
def between(data: ProblemData, start: int, end: int) -> float:
    return data.distance[port_at(data, start), port_at(data, end)]


@inline
def penalised(data: ProblemData, length: float, penalty: float) -> float:
    """A tour's length, plus the penalty on its excess over the limit."""
    return length + penalty * max(0.0, length - data.limit)
