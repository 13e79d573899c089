"""Migrating a study with a kill before one of its writes."""

import json
from contextlib import suppress
from pathlib import Path

import pytest

from feederlab.store.backends.disk import Disk
from feederlab.store.backends.object_store import ObjectStore
from feederlab.store.folder import open_folder
from feederlab.store.migration.rewrite import migrate


class Killed(BaseException):
    pass


def migrated(address, kind, killed_at=None):
    """Gives the number of files that it wrote or removed. From `killed_at` on, none is."""
    steps = []

    def counting(change):
        def counted(backend, name):
            if len(steps) == killed_at:
                raise Killed
            steps.append(name)
            return change(backend, name)

        return counted

    study = open_folder(address)
    with pytest.MonkeyPatch.context() as patch, suppress(Killed), study.locked():
        for backend in (Disk, ObjectStore):
            for method in ("replacing", "remove"):
                patch.setattr(backend, method, counting(getattr(backend, method)))
        migrate(study, kind)
    return len(steps)


def files_in(folder):
    """Each file's content by its name, and the ledger's entries, whose pages have random names."""
    found = {}
    for path in filter(Path.is_file, Path(folder).rglob("*")):
        if path.parent.name == ".written":
            (entries,) = json.loads(path.read_text()).values()
            found |= {f"entry {name}": digests for name, digests in entries.items()}
        else:
            found[path.relative_to(folder).as_posix()] = path.read_bytes()
    return found
