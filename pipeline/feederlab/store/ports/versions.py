"""The versions of a ports file that was edited between two commands."""

import contextlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from feederlab.errors import FeederlabError
from feederlab.formats.options import FileOptions
from feederlab.store.folder import Folder
from feederlab.store.ports.copies import load_ports
from feederlab.support.checked import rules
from feederlab.sweeps.sweep import Sweep

# With another hub a file has another digest too, so the hub is told apart by the content.
_HOW_IT_IS_READ = ("ports", *(name for name in rules(FileOptions) if name != "hub"))


class Version(NamedTuple):
    """Versions count from 1. The present one is that which was asked for last."""

    file: str
    number: int
    is_present: bool

    def __str__(self) -> str:
        return self.file if self.is_present else f"{self.file} (version {self.number})"


def versions_of(study: Folder, sweeps: Sequence[Sweep], order: Sequence[str]) -> dict[str, Version]:
    """By digest, for files that have several. `order` has the digests as they were first seen."""
    hubs: dict[tuple[Any, ...], dict[str, Any]] = {}
    for axes in (sweep.axes for sweep in sweeps if sweep.axes["ports_digest"][0]):
        counted = (axes[name][0] is None for name in ("capacity", "speed"))  # its cargo, its stays
        versions = hubs.setdefault((*(axes[name][0] for name in _HOW_IT_IS_READ), *counted), {})
        versions.pop(axes["ports_digest"][0], None)
        versions[axes["ports_digest"][0]] = axes["hub"][0]
    found: dict[str, Version] = {}
    for (file, *_), versions in (item for item in hubs.items() if len(item[1]) > 1):
        seen: list[tuple[str, dict[Any, str]]] = []  # a version's content, and its digest by hub
        for digest in (
            digest for digest in dict.fromkeys([*order, *versions]) if digest in versions
        ):
            content = _content(study, digest)
            alike = (v for known, v in seen if known == content and versions[digest] not in v)
            if (version := next(alike, None)) is None:
                seen.append((content, version := {}))
            version[versions[digest]] = digest
        for number, (_, version) in enumerate(seen if len(seen) > 1 else (), 1):
            is_present = list(versions)[-1] in version.values()
            found |= dict.fromkeys(version.values(), Version(file, number, is_present))
    return found


def _content(study: Folder, digest: str) -> str:
    """A digest that the order of the ports does not change."""
    with contextlib.suppress(FeederlabError):
        ports = load_ports(study, digest)
        return ports.take(np.argsort(ports.names)).digest()
    return digest
