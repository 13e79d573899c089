"""A study keeps the sea distances that it was solved on, though a later release measures others."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from feederlab.errors import FeederlabError
from feederlab.geography.cache import METHOD
from feederlab.problem.ports import Ports
from feederlab.store.folder import open_folder
from feederlab.store.metadata.record import read_record
from feederlab.store.ports.copies import load_ports
from feederlab.support.arrays import Floats

log = logging.getLogger(__name__)


def measured_in(out: Path | str) -> Callable[[Floats, tuple[str, ...]], Ports | None]:
    """Finds the study's ports at some positions, with the distances in the order of those."""

    @cache
    def digests() -> dict[tuple[bytes, tuple[str, ...]], str]:
        study, found = open_folder(out), {}
        by_sea = (
            sweep.axes for sweep in read_record(study).sweeps if sweep.axes["metric"][0] == "sea"
        )
        for digest in dict.fromkeys(axes["ports_digest"][0] for axes in by_sea):
            with suppress(FeederlabError):  # It is stored again.
                ports = load_ports(study, digest)
                assert ports.coordinates is not None
                found[_key(ports.coordinates), tuple(ports.avoid)] = digest
        return found

    def earlier(points: Floats, avoid: tuple[str, ...]) -> Ports | None:
        if not (digest := digests().get((_key(points), avoid))):
            return None
        ports = load_ports(open_folder(out), digest)
        assert ports.coordinates is not None
        if ports.sea_method != METHOD:
            log.warning(
                "The study keeps the sea distances that it was solved on, which an earlier release "
                "measured. For today's, run it into another out."
            )
        return ports.take(_order(ports.coordinates)[np.argsort(_order(points))])

    return earlier


def _order(points: Floats) -> np.ndarray:
    return np.lexsort(points.T)


def _key(points: Floats) -> bytes:
    return (points[_order(points)] + 0.0).tobytes()
