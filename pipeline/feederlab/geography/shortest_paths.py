"""The shortest ways from one port over the waypoints, each straightened as far as land allows."""

import math
from typing import NamedTuple

import numpy as np

from feederlab.geography.heap import drop_least, push
from feederlab.geography.land_mask import Ints
from feederlab.geography.sight import CLEAR, Waters, chord, crosses, crosses_any, view
from feederlab.geography.sphere import EARTH_RADIUS_NM
from feederlab.geography.waypoints import Graph
from feederlab.support.arrays import Floats
from feederlab.support.jit import entry, not_inlined, to_index

_MOST_MISSES = 3


class Exits(NamedTuple):
    """Port p has the exits `of_port[p]` to `of_port[p + 1] - 1`.

    Exit e passes the points `first[e]` to `first[e + 1] - 1`, and then reaches its `waypoint`.
    """

    of_port: Ints
    first: Ints
    waypoint: Ints
    weight: Floats


class Tree(NamedTuple):
    """Per point: the one `before` it, and its `anchor` and `miles` on the straightened way."""

    weight: Floats
    before: Ints
    anchor: Ints
    miles: Floats

    @classmethod
    def empty(cls, size: int) -> "Tree":
        nowhere = np.full(size, -1)
        return cls(np.full(size, np.inf), nowhere, nowhere.copy(), np.full(size, np.inf))


@entry
def close_gates(gates: Floats, points: Floats, graph: Graph) -> None:
    """Make each leg that crosses a gate endless."""
    for start in range(len(graph.points)):
        for leg in range(graph.first[start], graph.first[start + 1]):
            if crosses_any(gates, points, start, to_index(graph.to[leg])):
                graph.weight[leg] = math.inf


@entry
def grow(
    graph: Graph, exits: Exits, port: int, goals: Ints, tree: Tree, keys: Floats, items: Ints
) -> None:
    """Dijkstra's algorithm, until each waypoint has been reached that `goals` marks with a 1."""
    size = left = 0
    for waypoint in range(len(goals)):
        left += goals[waypoint]
    for exit_ in range(exits.of_port[port], exits.of_port[port + 1]):
        for point in range(exits.first[exit_] + 1, exits.first[exit_ + 1]):
            tree.before[point] = point - 1
        waypoint = exits.waypoint[exit_]
        tree.miles[exits.first[exit_]], tree.weight[waypoint] = 0, exits.weight[exit_]
        tree.before[waypoint] = exits.first[exit_ + 1] - 1
        push(keys, items, size, exits.weight[exit_], waypoint)
        size += 1
    while size and left:
        reached, waypoint, size = keys[0], items[0], size - 1
        drop_least(keys, items, size)
        if reached > tree.weight[waypoint]:
            continue
        left -= goals[waypoint]
        for leg in range(graph.first[waypoint], graph.first[waypoint + 1]):
            onward = to_index(graph.to[leg])
            offer = reached + graph.weight[leg]
            if offer < tree.weight[onward]:
                tree.weight[onward], tree.before[onward] = offer, waypoint
                push(keys, items, size, offer, onward)
                size += 1


@not_inlined
def _try(waters: Waters, points: Floats, tree: Tree, point: int, anchor: int) -> bool:
    """Go straight from `anchor` to `point` if that is possible and shorter."""
    if anchor < 0:
        return False
    miles = tree.miles[anchor] + 2 * EARTH_RADIUS_NM * math.asin(
        min(chord(points, anchor, point) / 2, 1)
    )
    if miles >= tree.miles[point] + 1e-6:
        return False
    if anchor != tree.before[point] and view(waters, points, point, anchor) != CLEAR:
        return False
    tree.anchor[point], tree.miles[point] = anchor, miles
    return True


@entry
def straighten(
    waters: Waters, points: Floats, exits: Exits, tree: Tree, ports: Ints, ends: Ints, stack: Ints
) -> None:
    """Straighten the way to each of `ports`. `ends` gets the exit by which it comes in, or -1."""
    for place in range(len(ports)):
        best, least = -1, math.inf
        for exit_ in range(exits.of_port[ports[place]], exits.of_port[ports[place] + 1]):
            weight = tree.weight[exits.waypoint[exit_]] + exits.weight[exit_]
            if weight < least:
                best, least = exit_, weight
        ends[place] = best
        if best < 0:
            continue
        for point in range(exits.first[best], exits.first[best + 1]):
            tree.before[point] = point + 1
        tree.before[exits.first[best + 1] - 1] = exits.waypoint[best]
        depth, point = 0, exits.first[best]
        while tree.miles[point] == math.inf:  # Ways to earlier ports have done the rest.
            stack[depth], depth, point = point, depth + 1, tree.before[point]
        while depth:
            depth -= 1
            point, tried, misses = stack[depth], tree.before[stack[depth]], 0
            while tried >= 0 and misses < _MOST_MISSES:
                # Back from turn to turn while that works, and then from point to point.
                if _try(waters, points, tree, point, tried):
                    while _try(waters, points, tree, point, tree.anchor[tried]):
                        tried = tree.anchor[tried]
                    misses = 0
                else:
                    misses += 1
                tried = tree.before[tried]


@entry
def gates_crossed(gates: Floats, points: Floats, anchor: Ints, ends: Ints, crossed: Ints) -> None:
    """Set a bit for each gate on the way to each of `ends`, which `anchor` leads back from."""
    for place in range(len(ends)):
        point = ends[place]
        while anchor[point] >= 0:
            for gate in range(len(gates) // 2):
                crossed[place] |= crosses(gates, gate, points, anchor[point], point) << gate
            point = anchor[point]
