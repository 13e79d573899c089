"""A study keeps the sea distances that it was solved on, though a later release measures others."""

import logging
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from feederlab.arms.kind import Kind
from feederlab.errors import FeederlabError
from feederlab.geography.cache import METHOD
from feederlab.store.folder import open_folder
from feederlab.store.inputs import load_input
from feederlab.store.manifest import read_manifest
from feederlab.support.arrays import Floats

if TYPE_CHECKING:
    from feederlab.formats.reading import Measured

log = logging.getLogger(__name__)


def measured_in(kind: Kind, out: Path | str) -> "Measured":
    """A lookup of the distances that the study in `out` has between some positions."""

    @cache
    def digests() -> dict[tuple[bytes, tuple[str, ...]], str]:
        study = open_folder(out)
        found = {}
        by_sea = (
            sweep.axes
            for sweep in read_manifest(study, kind).sweeps
            if sweep.axes["metric"][0] == "sea"
        )
        for digest in dict.fromkeys(axes["ports_digest"][0] for axes in by_sea):
            with suppress(FeederlabError):  # It is stored again.
                ports = load_input(study, kind, digest)
                assert ports.coordinates is not None
                found[_key(ports.coordinates), tuple(ports.avoid)] = digest
        return found

    def stored(points: Floats, avoid: tuple[str, ...]) -> tuple[Floats, int] | None:
        if not (digest := digests().get((_key(points), avoid))):
            return None
        ports = load_input(open_folder(out), kind, digest)
        assert ports.coordinates is not None
        if ports.sea_method != METHOD:
            log.warning(
                "The study keeps the sea distances that it was solved on, which an earlier release "
                "measured. For today's, run it into another out."
            )
        in_their_order = ports.take(_order(ports.coordinates)[np.argsort(_order(points))])
        return in_their_order.distance, ports.sea_method

    return stored


def _order(points: Floats) -> np.ndarray:
    return np.lexsort(points.T)


def _key(points: Floats) -> bytes:
    return (points[_order(points)] + 0.0).tobytes()
