"""The way by sea between any two of some ports. It depends on those two alone."""

from collections.abc import Sequence

import numpy as np

from feederlab.geography import shortest_paths
from feederlab.geography.approaches import Approach, Finder, Way
from feederlab.geography.land_mask import Ints, land_mask
from feederlab.geography.parallel import on_all_cores
from feederlab.geography.passages import ALWAYS_CLOSED, PASSAGES
from feederlab.geography.sight import Waters, clearance
from feederlab.geography.sphere import length_of, unit_vectors
from feederlab.geography.waypoints import sea_graph
from feederlab.support.arrays import Floats

_MORE_ASHORE_NM = 1.0
_EVERY_GATE = unit_vectors(np.array([end for passage in PASSAGES.values() for end in passage.gate]))


class Router:
    """Sea paths between distinct, sorted ports. Each is found from the earlier of its two ends."""

    def __init__(self, ports: Floats, avoid: Sequence[str]) -> None:
        closed = [*ALWAYS_CLOSED.values(), *(PASSAGES[name] for name in avoid)]
        gates = np.array([end for passage in closed for end in passage.gate])
        whole = sea_graph()
        self._waters = Waters(land_mask(), clearance(), unit_vectors(gates))
        self.approaches: list[Approach] = list(
            on_all_cores(Finder(ports, whole.points, gates), range(len(ports)))
        )
        ways = [way for approach in self.approaches for way in approach.exits]
        self._points = np.vstack([whole.points, *(way.points[:-1] for way in ways)])
        self._vectors = unit_vectors(self._points)
        self._exits = shortest_paths.Exits(
            np.cumsum([0, *(len(approach.exits) for approach in self.approaches)]),
            np.cumsum([len(whole.points), *(len(way.points) - 1 for way in ways)]),
            np.array([way.end for way in ways], np.int64),
            np.array([way.weight for way in ways]),
        )
        self._graph = whole._replace(weight=whole.weight.copy())
        shortest_paths.close_gates(self._waters.gates, self._vectors, self._graph)
        self._inshore: list[dict[int, Way]] = [{} for _ in ports]
        for port, approach in enumerate(self.approaches):
            for way in approach.inshore:
                self._note_inshore(port, way)

    def _note_inshore(self, port: int, way: Way) -> None:
        """Keep a path inshore, unless it cuts over land that the ports' approaches go around."""
        needed = sum(self.approaches[end].exits[0].ashore for end in (port, way.end))
        if way.ashore <= needed + _MORE_ASHORE_NM:
            if way.end < port:
                port, way = way.end, way._replace(end=port, points=way.points[::-1])
            self._inshore[port].setdefault(way.end, way)

    def _tree(self, port: int, others: Ints) -> tuple[shortest_paths.Tree, Ints]:
        """The ways from `port`, and the exit by which each of `others` is reached, or -1."""
        tree = shortest_paths.Tree.empty(len(self._points))
        exits = self._exits
        is_wanted = np.zeros(len(self.approaches), bool)
        goals = np.zeros(len(self._graph.points), np.int64)
        is_wanted[others] = True
        goals[exits.waypoint[np.repeat(is_wanted, np.diff(exits.of_port))]] = 1
        room = len(self._graph.to) + len(self._points)
        ends = np.empty_like(others)
        keys = np.empty(room)
        items = np.empty(room, np.int64)
        shortest_paths.grow(self._graph, exits, port, goals, tree, keys, items)
        shortest_paths.straighten(self._waters, self._vectors, exits, tree, others, ends, items)
        return tree, ends

    def measure(self, port: int) -> tuple[Floats, Ints]:
        """To each later port: the miles, which are infinite without a way, and the passages.

        Bit i stands for the ith of PASSAGES.
        """
        tree, exits = self._tree(port, np.arange(port + 1, len(self.approaches)))
        ends = self._exits.first[np.maximum(exits, 0)]
        miles = np.where(exits < 0, np.inf, tree.miles[ends])
        passages = np.zeros_like(ends)
        shortest_paths.gates_crossed(_EVERY_GATE, self._vectors, tree.anchor, ends, passages)
        for other, way in self._inshore[port].items():
            place = other - port - 1
            if (length := length_of(way.points)) < miles[place]:
                before = np.arange(len(way.points)) - 1
                crossed = passages[place : place + 1]
                miles[place], crossed[0] = length, 0
                shortest_paths.gates_crossed(
                    _EVERY_GATE, unit_vectors(way.points), before, before[-1:] + 1, crossed
                )
        return miles, passages

    def path(self, start: int, end: int) -> Floats | None:
        """The points at which the way turns, with both ports."""
        if start > end:
            back = self.path(end, start)
            return None if back is None else back[::-1]
        tree, (exit_,) = self._tree(start, np.array([end]))
        turns = [self._exits.first[exit_]] if exit_ >= 0 else []
        while turns and tree.anchor[turns[-1]] >= 0:
            turns.append(tree.anchor[turns[-1]])
        paths = [self._points[turns[::-1]]] if turns else []
        way = self._inshore[start].get(end)
        paths += [way.points] if way else []
        return min(paths, key=length_of, default=None)
