"""Sea distances, and the ways that they are measured along. See docs/explanations/sea.md."""

import hashlib
import logging
import sys
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from feederlab.geography.cache import cached
from feederlab.geography.parallel import on_all_cores
from feederlab.geography.passages import PASSAGES
from feederlab.support.arrays import Floats

if TYPE_CHECKING:
    from feederlab.geography.router import Router

log = logging.getLogger(__name__)


class SeaTable(NamedTuple):
    """Per pair of ports, the nautical miles and the canals and straits on the way.

    `miles` is infinite where closed passages leave no way. Bit i of `passages` stands for the ith
    of PASSAGES. `ashore` has the miles over land between each port and the sea.
    """

    miles: Floats
    passages: NDArray[np.uint32]
    ashore: Floats

    def passages_on(self, calls: Sequence[int]) -> tuple[str, ...]:
        """The keys of those that a ship uses, leg by leg."""
        legs = [int(self.passages[leg]) for leg in pairwise(calls)]
        used = (key for bits in legs for bit, key in enumerate(PASSAGES) if bits >> bit & 1)
        return tuple(dict.fromkeys(used))


def _distinct(points: Floats) -> tuple[bytes, NDArray[np.intp]]:
    """The points in an order of their own, so that the order of a list changes nothing."""
    distinct, places = np.unique(points + 0.0, axis=0, return_inverse=True)
    return distinct.astype("<f8").tobytes(), places


@lru_cache(maxsize=2)
def _router(points: bytes, avoid: tuple[str, ...]) -> "Router":
    from feederlab.geography.router import Router

    return Router(np.frombuffer(points, "<f8").reshape(-1, 2), avoid)


def sea_table(points: Floats, avoid: tuple[str, ...] = ()) -> SeaTable:
    """The distances by sea between all points. `avoid` has keys of PASSAGES."""
    distinct, places = _distinct(points)
    name = hashlib.sha256(distinct + "+".join(avoid).encode()).hexdigest()[:24]
    table = SeaTable(**cached(name, lambda: _measured(distinct, avoid)._asdict()))
    pairs = np.ix_(places, places)
    return SeaTable(table.miles[pairs], table.passages[pairs], table.ashore[places])


def _measured(points: bytes, avoid: tuple[str, ...]) -> SeaTable:
    count = len(points) // 16
    log.info("Measuring the sea distances between %s ports.", f"{count:,}")
    router = _router(points, avoid)
    miles = np.zeros((count, count))
    passages = np.zeros((count, count), np.uint32)
    quiet = not (sys.stderr.isatty() and log.isEnabledFor(logging.INFO))
    rows = on_all_cores(router.measure, range(count))
    for port, row in enumerate(tqdm(rows, total=count, unit="ports", delay=2, disable=quiet)):
        miles[port, port + 1 :] = row[0].round(2)
        passages[port, port + 1 :] = row[1]
    ashore = np.array([approach.exits[0].ashore for approach in router.approaches])
    return SeaTable(miles + miles.T, passages | passages.T, ashore)


def sea_legs(points: Floats, calls: Sequence[int], avoid: tuple[str, ...] = ()) -> list[Floats]:
    """The points at which each leg turns, with its ends. One that has no way is straight."""
    distinct, places = _distinct(points)
    router = _router(distinct, avoid)

    def path(leg: tuple[int, int]) -> Floats:
        start, end = places[list(leg)].tolist()
        found = None if start == end else router.path(start, end)
        return points[list(leg)] if found is None else found

    return list(on_all_cores(path, pairwise(calls)))
