"""Sea distances and paths on searoute's network of shipping lanes.

searoute answers one pair of ports at a time. One search per port on the same network gives
the same ways for all pairs at once.
"""

import contextlib
import hashlib
import logging
import sys
import zipfile
from collections.abc import Callable, Sequence
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from feederlab.atomic import replacing
from feederlab.geography.sphere import Floats, arc
from feederlab.locations import cache_folder

log = logging.getLogger(__name__)

FAR_FROM_LANES_NM = 100
_CLOSED = "northwest"  # the one passage that searoute avoids by default
_PORTS_AT_ONCE = 50


class Lanes(NamedTuple):
    """Lane i joins the nodes `ends[i]`."""

    nodes: Floats
    ends: NDArray[np.int64]

    def graph(self) -> Any:
        from scipy.sparse import csr_array

        # A length of zero, as between 180° east and west, would count as no lane.
        lengths = np.maximum(arc(*self.nodes[self.ends.T]).round(4), 1e-9)
        return csr_array((lengths, tuple(self.ends.T)), shape=(len(self.nodes),) * 2)

    def nearest(self, points: Floats) -> NDArray[np.int64]:
        """Where each point joins the lanes: at the node nearest in degrees, as in searoute."""
        x, y = self.nodes.T
        return np.array([np.argmin((x - lon) ** 2 + (y - lat) ** 2) for lon, lat in points])

    def approach(self, points: Floats) -> Floats:
        return arc(points, self.nodes[self.nearest(points)])


def _cached(name: str, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    path = cache_folder() / f"sea-1-searoute-{metadata.version('searoute')}" / f"{name}.npz"
    unusable = (OSError, ValueError, EOFError, zipfile.BadZipFile)
    with contextlib.suppress(*unusable), path.open("rb") as file, np.load(file) as stored:
        return dict(stored)
    arrays = compute()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft, draft.open("wb") as new:
            np.savez(new, **arrays)
    return arrays


@cache
def lanes() -> Lanes:
    return Lanes(**_cached("lanes", lambda: _open_lanes()._asdict()))


def _open_lanes() -> Lanes:
    """searoute's lanes, less the closed passage and what it alone connects."""
    from scipy.sparse.csgraph import connected_components
    from searoute.data.marnet_dict import edge_list

    pairs = [
        (start, end)
        for start, onward in edge_list.items()
        for end, lane in onward.items()
        if lane.get("passage") != _CLOSED
    ]
    nodes, ends = np.unique(np.reshape(pairs, (-1, 2)), axis=0, return_inverse=True)
    every = Lanes(nodes, ends.reshape(-1, 2))
    _, part = connected_components(every.graph(), directed=False)
    kept = part == np.bincount(part).argmax()
    return Lanes(nodes[kept], (np.cumsum(kept) - 1)[every.ends[kept[every.ends[:, 0]]]])


def sea_distances(points: Floats) -> Floats:
    """Nautical miles between all points, the ways to and from the lanes included."""
    name = hashlib.sha256(np.ascontiguousarray(points, "<f8").data).hexdigest()[:24]
    return _cached(name, lambda: {"distance": _measure(points)})["distance"]


def _measure(points: Floats) -> Floats:
    from scipy.sparse.csgraph import dijkstra

    log.info("Measuring the sea distances between %s ports.", f"{len(points):,}")
    graph, joins, approach = lanes().graph(), lanes().nearest(points), lanes().approach(points)
    distance = np.empty((len(points), len(points)))
    starts = range(0, len(points), _PORTS_AT_ONCE)
    quiet = not (sys.stderr.isatty() and log.isEnabledFor(logging.INFO))
    for start in tqdm(starts, unit="ports", unit_scale=_PORTS_AT_ONCE, delay=1, disable=quiet):
        own = slice(start, start + _PORTS_AT_ONCE)
        by_lane = dijkstra(graph, False, joins[own])[:, joins] + (approach[own, None] + approach)
        # Neighbours that join the lanes at one node need not sail out to it.
        direct = arc(points[own, None], points)
        distance[own] = np.where(joins[own, None] == joins, direct, by_lane).round(2)
    return np.minimum(distance, distance.T)


def sea_legs(calls: Floats) -> list[Floats]:
    """The path of each leg from one of `calls` to the next."""
    from scipy.sparse.csgraph import dijkstra

    graph, joins, legs = lanes().graph(), lanes().nearest(calls), []
    for leg in range(len(calls) - 1):
        node, way = joins[leg], []
        if node != joins[leg + 1]:
            _, toward_end = dijkstra(graph, False, joins[leg + 1], return_predecessors=True)
            while node >= 0:
                way.append(node)
                node = toward_end[node]
        legs.append(np.vstack([calls[leg], lanes().nodes[way], calls[leg + 1]]))
    return legs


def warn_if_far_from_lanes(names: Sequence[str], points: Floats) -> None:
    approach = lanes().approach(points)
    far = np.flatnonzero(approach > FAR_FROM_LANES_NM)
    if not len(far):
        return
    listed = ", ".join(f"{names[port]} ({approach[port]:,.0f} nm)" for port in far[:10])
    listed += f" and {len(far) - 10} more" if len(far) > 10 else ""
    advice = "Check the coordinates, or give a distance table of your own."
    if np.abs(points[:, 0]).max() <= 90 and (lanes().approach(points[far, ::-1]) < 30).all():
        advice = "Latitude and longitude may be swapped there."
    log.warning(
        "Far from any sea lane, so joined to one by a straight line: %s. %s", listed, advice
    )
