"""The ways between a port and open water, found cell by cell.

A port's position is seldom in a cell of the open sea, and may be far up a river. So a way may cross
any cell, at a weight that makes it follow the water wherever there is any.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.geography import land_mask as cells
from feederlab.geography.heap import drop_least, push
from feederlab.geography.land_mask import COLUMNS, ROWS, Ints, Mask, cell_of, land_mask
from feederlab.geography.sphere import arc
from feederlab.support.arrays import Floats
from feederlab.support.jit import entry

# The weight of a mile in each kind of cell, in miles at sea. The last kind is a closed gate.
_WEIGHTS = np.array([1.0, 1.0, 1.0, 1.5, 3.0, 30.0, 30.0, math.inf])
_GATE = len(_WEIGHTS) - 1
_SLACK = 20.0  # Waypoints that cost up to this much more than the first get a way too.
_MOST_WEIGHT = 4500.0
_REACHES = (64, 256, 1024, 2048)  # in cells; a search that needs more room starts again
_CLOSE_ENOUGH_NM = 0.6
_MILES_IN_A_DEGREE = 60


class Way(NamedTuple):
    """From a port to the waypoint or the port `end`. `ashore` counts its miles over land."""

    end: int
    points: Floats
    weight: float
    ashore: float


class Approach(NamedTuple):
    """A port's paths: `exits` to waypoints, the shortest first, and `inshore` to ports near by."""

    exits: list[Way]
    inshore: list[Way]


class _Window(NamedTuple):
    """The cells around a port. A place in it is `row * width + column`."""

    south: int
    west: int
    kinds: Mask

    @classmethod
    def around(cls, port: Floats, reach: int, gates: tuple[Ints, Ints]) -> "_Window":
        (row,), (column,) = cell_of(port[None])
        south = max(row - reach, 0)
        west = column - reach
        band = land_mask()[south : min(row + reach + 1, ROWS)]
        window = cls(south, west, band.take(np.arange(west, column + reach + 1), 1, mode="wrap"))
        window.kinds.flat[window.places(gates)[1]] = _GATE
        return window

    def places(self, at: tuple[Ints, Ints]) -> tuple[Ints, Ints]:
        """Which of these cells are inside, and their places."""
        height, width = self.kinds.shape
        rows, columns = at[0] - self.south, (at[1] - self.west) % COLUMNS
        inside = np.flatnonzero((rows >= 0) & (rows < height) & (columns < width))
        return inside, rows[inside] * width + columns[inside]

    def middles(self, places: Ints) -> Floats:
        rows, columns = np.divmod(places, self.kinds.shape[1])
        return cells.middle_of(rows + self.south, columns + self.west)


class Finder:
    """Finds the approach of each of `ports`. It depends on that port and on `gates` alone."""

    def __init__(self, ports: Floats, waypoints: Floats, gates: Floats) -> None:
        self._ports, self._waypoints = ports, waypoints
        self._port_cells = cell_of(ports)
        rows = cell_of(waypoints)[0]
        self._by_row = np.argsort(rows, kind="stable")
        self._rows = np.sort(rows)
        self._gates = cells.cells_along(gates[::2], gates[1::2])

    def __call__(self, port: int) -> Approach:
        for reach in _REACHES:
            window = _Window.around(self._ports[port], reach, self._gates)
            rows = np.searchsorted(self._rows, [window.south, window.south + len(window.kinds)])
            some = self._by_row[slice(*rows)]
            inside, goals = window.places(cell_of(self._waypoints[some]))
            others, places = window.places(self._port_cells)
            start = places[others == port][0]
            has_neighbours = len(others) > 1
            weight, came_from, first, is_whole = _search(window, start, goals, has_neighbours)
            if is_whole:
                break

        def way(end: int, place: int, to: Floats) -> Way:
            return _way(window, came_from, self._ports[port], place, to, end, weight[place])

        reached = [
            at
            for at in np.argsort(weight[goals], kind="stable")
            if weight[goals[at]] <= first + _SLACK < math.inf
        ]
        exits = [
            way(some[inside[at]], goals[at], self._waypoints[some[inside[at]]]) for at in reached
        ]
        exits = [way for way in exits if way.ashore <= exits[0].ashore + _CLOSE_ENOUGH_NM]
        near = (weight[places] <= min(2 * first + _SLACK, _MOST_WEIGHT)) & (others != port)
        inshore = [
            way(o, at, self._ports[o]) for o, at in zip(others[near], places[near], strict=True)
        ]
        return Approach(exits or [self._overland(port)], inshore)

    def _overland(self, port: int) -> Way:
        miles = arc(self._ports[port], self._waypoints)
        end = int(miles.argmin())
        points = np.array([self._ports[port], self._waypoints[end]])
        return Way(end, points, _WEIGHTS[cells.LAND] * miles[end], miles[end])


def _search(
    window: _Window, start: int, goals: Ints, goes_on: bool
) -> tuple[np.ndarray, np.ndarray, float, bool]:
    size = window.kinds.size
    is_goal = np.zeros(size, bool)
    weight = np.full(size, np.inf, np.float32)
    is_goal[goals] = True
    came_from = np.empty(size, np.int32)
    latitudes = cells.middle_of(
        window.south + np.arange(len(window.kinds)), np.zeros(len(window.kinds), int)
    )[:, 1]
    widths = np.cos(np.radians(latitudes)).round(4).clip(0.05)
    heap = np.empty(min(size, 2**21)), np.empty(min(size, 2**21), np.int64)
    first, is_whole = _spread(
        window.kinds, widths, is_goal, start, goes_on, weight, came_from, *heap
    )
    return weight, came_from, first, is_whole


@entry
def _spread(
    kinds: Mask,
    widths: Floats,
    is_goal: NDArray[np.bool_],
    start: int,
    goes_on: bool,
    weight: NDArray[np.float32],
    came_from: NDArray[np.int32],
    keys: Floats,
    items: Ints,
) -> tuple[float, bool]:
    """Dijkstra's algorithm. Return the weight of the first goal, and whether there was room.

    If it `goes_on`, it does so inshore up to twice that weight, so that two ports behind one mouth
    find each other.
    """
    height, width = kinds.shape
    weight[start], came_from[start], keys[0], items[0] = 0, -1, 0, start
    size, first, is_whole = 1, math.inf, True
    while size and keys[0] <= min((2 if goes_on else 1) * first + _SLACK, _MOST_WEIGHT):
        reached, place, size = keys[0], items[0], size - 1
        drop_least(keys, items, size)
        row, column = place // width, place % width
        if reached > weight[place] or (
            reached > first + _SLACK and kinds[row, column] == cells.SEA
        ):
            continue
        if is_goal[place]:
            first = min(first, reached)
        if not (0 < row < height - 1 and 0 < column < width - 1 and size + 8 < len(keys)):
            is_whole = is_whole and reached > first + _SLACK
            continue
        for up in range(-1, 2):
            for right in range(-1, 2):
                # A step across a corner squeezes past the better of the two cells beside it.
                beside = min(kinds[row + up, column], kinds[row, column + right])
                kind = kinds[row + up, column + right]
                if beside == _GATE or (kind < cells.CHANNEL and beside >= cells.DRY_SHORE):
                    kind = max(kind, beside)
                miles = math.sqrt(up * up + (right * widths[row]) ** 2)
                onward = place + up * width + right
                offer = np.float32(reached + miles * _WEIGHTS[kind])
                if offer < weight[onward]:
                    weight[onward], came_from[onward] = offer, place
                    push(keys, items, size, float(offer), onward)
                    size += 1
    return first, is_whole


def _way(
    window: _Window, came_from: Ints, port: Floats, place: int, to: Floats, end: int, weight: float
) -> Way:
    backward = [place]
    while (place := came_from.item(place)) >= 0:
        backward.append(place)
    places = np.array(backward[::-1])
    points = np.vstack([port, window.middles(places[1:-1]), to])
    kinds = window.kinds.flat[places]
    steps = arc(*(window.middles(ends) for ends in (places[:-1], places[1:])))
    ashore = float(steps[kinds[1:] >= cells.DRY_SHORE].sum())
    # Where it meets the open sea it keeps a point, from which it may go straight on.
    at_sea = kinds == cells.SEA
    marks = np.flatnonzero(at_sea)[[0, -1]].tolist() if at_sea.any() and len(places) > 1 else []
    return Way(end, _simplified(points, marks), float(weight), ashore)


def _simplified(line: Floats, marks: list[int]) -> Floats:
    """By Douglas and Peucker, keeping the points at `marks`."""
    east = ((line[:, 0] - line[0, 0] + 180) % 360 - 180) * math.cos(math.radians(line[0, 1]))
    miles = _MILES_IN_A_DEGREE * (east + 1j * line[:, 1])
    kept = sorted({0, *marks, len(line) - 1})
    stretches = list(pairwise(kept))
    while stretches:
        start, end = stretches.pop()
        if end > start + 1:
            along = miles[end] - miles[start] or 1
            aside = np.abs(((miles[start:end] - miles[start]) / along).imag)
            if aside.max() * abs(along) > _CLOSE_ENOUGH_NM:
                farthest = start + int(aside.argmax())
                kept.append(farthest)
                stretches += [(start, farthest), (farthest, end)]
    return line[sorted(kept)]
