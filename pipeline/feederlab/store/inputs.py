"""A study's copy of each input file as it was read, and the versions of one that was edited."""

import zipfile
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from feederlab.arms.kind import Kind
from feederlab.errors import FeederlabError
from feederlab.store.folder import Folder
from feederlab.store.layout import input_copy
from feederlab.store.ownership import raise_if_a_system_error
from feederlab.sweeps.sweep import Sweep

# Gives what the file with a digest held. Without a digest, that is None.
InputLoader = Callable[[str | None], Any]


def has_input(study: Folder, kind: Kind, digest: str) -> bool:
    try:
        load_input(study, kind, digest)
    except FeederlabError:
        return False
    return True


def save_input(study: Folder, kind: Kind, digest: str, source: Any) -> None:
    with study.writing(input_copy(kind, digest)) as draft, draft.open("wb") as file:
        np.savez(file, **kind.files.to_arrays(source))


def input_loader(study: Folder, kind: Kind) -> InputLoader:
    """A loader of the study's input files that caches the last one."""
    return lru_cache(maxsize=1)(lambda digest: load_input(study, kind, digest) if digest else None)


def load_input(study: Folder, kind: Kind, digest: str) -> Any:
    name = input_copy(kind, digest)
    try:
        with study.local(name).open("rb") as file, np.load(file) as arrays:
            return kind.files.from_arrays(arrays)
    except FeederlabError:
        raise
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        if not isinstance(error, FileNotFoundError):
            raise_if_a_system_error(error)
        raise FeederlabError(
            f"{study.place(name)} is missing or damaged. Run the study again with its "
            f"{kind.files.setting} file to restore it."
        ) from None


class Version(NamedTuple):
    """A version of an input file, counted from 1. The present one was asked for last."""

    file: str
    number: int
    is_present: bool

    def __str__(self) -> str:
        return self.file if self.is_present else f"{self.file} (version {self.number})"


def versions_of(study: Folder, sweeps: Sequence[Sweep], order: Sequence[str]) -> dict[str, Version]:
    """The versions of edited files, by digest. `order` has the digests as they were first seen."""
    found: dict[str, Version] = {}
    for (file, _), arrangements in _readings(sweeps).items():
        if len(arrangements) == 1:
            continue
        *_, latest = arrangements
        in_order = {d: arrangements[d] for d in (*order, *arrangements) if d in arrangements}
        versions = _grouped(study, sweeps[0].kind, in_order)
        if len(versions) > 1:
            for number, digests in enumerate(versions, 1):
                found |= dict.fromkeys(digests, Version(file, number, latest in digests))
    return found


def _readings(sweeps: Sequence[Sweep]) -> dict[tuple[str, Hashable], dict[str, Hashable]]:
    """The arrangement of each digest, the latest last, by file and by how that is read."""
    readings: dict[tuple[str, Hashable], dict[str, Hashable]] = defaultdict(dict)
    for sweep in sweeps:
        if digest := sweep.file_digest:
            files = sweep.kind.files
            settings = {name: axis[0] for name, axis in sweep.axes.items()}
            arrangements = readings[str(sweep.file), files.how_it_is_read(settings)]
            arrangements.pop(digest, None)
            arrangements[digest] = files.arrangement(settings)
    return readings


def _grouped(study: Folder, kind: Kind, arrangements: Mapping[str, Hashable]) -> list[list[str]]:
    """The digests of each version. They have the same content, each in another arrangement."""
    versions: list[tuple[str, list[str]]] = []
    for digest, arrangement in arrangements.items():
        content = _content(study, kind, digest)
        for known, digests in versions:
            if known == content and arrangement not in map(arrangements.get, digests):
                digests.append(digest)
                break
        else:
            versions.append((content, [digest]))
    return [digests for _, digests in versions]


def _content(study: Folder, kind: Kind, digest: str) -> str:
    try:
        return kind.files.content(load_input(study, kind, digest), digest)
    except FeederlabError:
        return digest
