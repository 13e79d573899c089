"""The paper's integer program (eq. 5-16), in a form without an index for the feeder.

x[a] says whether arc a is sailed. Where there is a limit, y[a] is the way from the hub to the
arc's end if it is sailed, else 0 (Kara's flow form). That is equivalent to a flag per arc and
feeder, without the M! copies of every route. Subtours are cut off as they appear.
"""

from collections.abc import Iterable
from itertools import pairwise

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from feederlab.errors import FeederlabError
from feederlab.support.arrays import Floats
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.route import Tours
from feederlab.tours.rules.distance import shortest_from_hub
from feederlab.tours.solvers.milp.highs import require_success

_INFINITE = highspy.kHighsInf
_UNITS = 1e4  # the length of a good route, as HiGHS sees it
_WHOLE_ARC = 10**6  # maximum_flow takes whole numbers
_ENDINGS = (
    highspy.HighsModelStatus.kOptimal,
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kUnboundedOrInfeasible,
    highspy.HighsModelStatus.kTimeLimit,
)
_LAST_BITS = 1e-12
_VIOLATED_BELOW = 0.99  # A cut that lacks less than this is not worth a constraint.


class Program:
    """The program in HiGHS, as a linear one until `make_integer`.

    `ceiling` is the length of a feasible route, or infinite. `typical` is a length that sets the
    scale.
    """

    def __init__(self, instance: Instance, ceiling: float, typical: float) -> None:
        distance, self.n_ports = instance.distance, instance.n_ports
        self.scale = _UNITS / typical if typical > 0 else 1.0
        out = shortest_from_hub(distance)
        home = shortest_from_hub(distance.T)
        usable = out[:, None] + distance + home <= min(instance.limit, ceiling) * (1 + _LAST_BITS)
        np.fill_diagonal(usable, False)
        self.start, self.end = np.nonzero(usable)
        self.cost = distance[usable] * self.scale
        self.arcs = np.arange(len(self.cost), dtype=np.int32)
        self._arc_of = np.full(usable.shape, -1)
        self._arc_of[usable] = self.arcs

        self.highs = highspy.Highs()
        for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
            self.set_option(option, value)
        self._add_columns(np.ones(len(self.arcs)))
        require_success(
            self.highs.changeColsCost(len(self.arcs), self.arcs, self.cost), "take the costs"
        )
        for port in range(1, self.n_ports):  # One arc leaves each port, and one arrives.
            self.add_row(1, 1, self.arcs[self.start == port])
            self.add_row(1, 1, self.arcs[self.end == port])
        self.limit_fleet(instance.max_feeders)
        if instance.limit < ceiling:
            self._limit_tours(instance.limit * self.scale, out * self.scale, home * self.scale)

    def set_option(self, name: str, value: float) -> None:
        require_success(self.highs.setOptionValue(name, value), f"set {name}")

    def run(self) -> highspy.HighsModelStatus:
        require_success(self.highs.run(), "run")
        status = self.highs.getModelStatus()
        if status not in _ENDINGS:
            raise FeederlabError(f"HiGHS gave up: {self.highs.modelStatusToString(status)}.")
        return status

    def _add_columns(self, most: Floats) -> None:
        require_success(
            self.highs.addVars(len(most), np.zeros(len(most)), most), "add the variables"
        )

    def add_row(self, low: float, high: float, columns: ArrayLike, weights: ArrayLike = 1) -> None:
        columns = np.asarray(columns, np.int32)
        weights = np.broadcast_to(weights, columns.shape).astype(float)
        require_success(
            self.highs.addRow(low, high, len(columns), columns, weights), "add a constraint"
        )

    def _limit_tours(self, limit: float, out: Floats, home: Floats) -> None:
        x = self.arcs
        y = self.arcs + len(self.arcs)
        least = out[self.start] + self.cost
        most = np.where(self.start == 0, least, np.maximum(limit - home[self.end], least))
        self._add_columns(most)
        for arc in x:  # least x <= y <= most x
            self.add_row(0, _INFINITE, [y[arc], arc], [1, -least[arc]])
            self.add_row(-_INFINITE, 0, [y[arc], arc], [1, -most[arc]])
        for port in range(1, self.n_ports):  # y leaving = y arriving + the leaving arc's length
            leaving, arriving = self.start == port, self.end == port
            weights = [np.ones(leaving.sum()), -np.ones(arriving.sum()), -self.cost[leaving]]
            columns = [y[leaving], y[arriving], x[leaving]]
            self.add_row(0, 0, np.concatenate(columns), np.concatenate(weights))

    def limit_fleet(self, feeders: int) -> None:
        self.add_row(1, feeders, self.arcs[self.start == 0])

    def make_integer(self) -> None:
        kinds = np.full(len(self.arcs), highspy.HighsVarType.kInteger.value, np.uint8)
        require_success(
            self.highs.changeColsIntegrality(len(self.arcs), self.arcs, kinds),
            "make the variables whole",
        )

    def arcs_of(self, tours: Iterable[tuple[int, ...]]) -> list[int]:
        return [self._arc_of[leg] for tour in tours for leg in pairwise((0, *tour, 0))]

    def suggest(self, tours: Tours) -> None:
        sailed = np.isin(self.arcs, self.arcs_of(tours)).astype(float)
        require_success(
            self.highs.setSolution(len(self.arcs), self.arcs, sailed), "take the first route"
        )

    def sailed(self) -> Floats:
        return np.array(self.highs.getSolution().col_value[: len(self.arcs)])

    def cut_off_subtours(self, sailed: Floats) -> bool:
        """Add a subtour cut for each minimum cut from the hub below 1, and say if there was any."""
        capacity = np.zeros((self.n_ports, self.n_ports), np.int32)
        capacity[self.start, self.end] = np.round(sailed * _WHOLE_ARC)
        network = csr_array(capacity)
        done = np.zeros(self.n_ports, bool)
        for port in range(1, self.n_ports):
            flow = None if done[port] else maximum_flow(network, 0, port)
            if flow and flow.flow_value < _VIOLATED_BELOW * _WHOLE_ARC:
                inside = _sink_side(capacity - flow.flow.toarray(), port)
                self.add_row(1, _INFINITE, self.arcs[~inside[self.start] & inside[self.end]])
                done |= inside
        return bool(done.any())

    def tours(self, sailed: Floats) -> Tours:
        """The tours of a solution in whole numbers that has no subtour."""
        start, end = self.start[sailed > 0.5], self.end[sailed > 0.5]
        following = dict(zip(start.tolist(), end.tolist(), strict=True))
        tours = []
        for first in end[start == 0].tolist():
            tours.append([first])
            while following[tours[-1][-1]]:
                tours[-1].append(following[tours[-1][-1]])
        return tuple(map(tuple, tours))


def _sink_side(residual: np.ndarray, sink: int) -> np.ndarray:
    """The sink's side of a minimum cut: the ports that can still reach it in the residual graph."""
    backward = csr_array((residual > 0).T)
    inside = np.zeros(len(residual), bool)
    inside[breadth_first_order(backward, sink, return_predecessors=False)] = True
    return inside
