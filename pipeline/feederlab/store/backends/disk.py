"""A study's folder on a disk."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from filelock import FileLock, Timeout

from feederlab.errors import InputError
from feederlab.store.backends.interface import (
    NO_ROOM,
    Backend,
    Stamp,
    no_room,
    system_errors_explained,
)
from feederlab.store.layout import LOCK
from feederlab.support.atomic import draft_for, is_a_draft, replacing


class Disk(Backend):
    def __init__(self, path: Path) -> None:
        self._path = path
        self.name = Path(os.path.abspath(path)).name
        self.address, self.identity = path, os.path.realpath(path)

    def __str__(self) -> str:
        return str(self._path)

    def place(self, name: str = "") -> Path:
        return self._path / name

    def files(self, folder: str = "", *, recursive: bool = False) -> dict[str, Stamp]:
        found = {}
        with (
            suppress(FileNotFoundError, NotADirectoryError),
            os.scandir(self._path / folder) as entries,
        ):
            for entry in entries:
                name = f"{folder}/{entry.name}".lstrip("/")
                with suppress(FileNotFoundError):  # A running study has just renamed it.
                    if entry.is_file():
                        status = entry.stat()
                        found[name] = status.st_size, status.st_mtime_ns
                    elif recursive and entry.is_dir(follow_symlinks=False):
                        found |= self.files(name, recursive=True)
        return dict(sorted(found.items()))

    def local(self, name: str) -> Path:
        if not (path := self._path / name).is_file():
            raise FileNotFoundError(errno.ENOENT, "No such file", str(path))
        return path.absolute()

    def obstacle(self, name: str) -> str | None:
        path = self._path / name
        if os.path.islink(path) or (os.path.exists(path) and not os.path.isfile(path)):
            return name
        for folder in map(str, PurePosixPath(name).parents[:-1]):
            if os.path.lexists(self._path / folder) and not os.path.isdir(self._path / folder):
                return folder
        return None

    @contextmanager
    def replacing(self, name: str) -> Iterator[Path]:
        path = (self._path / name).absolute()
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            yield draft

    def remove(self, name: str) -> None:
        (self._path / name).unlink(missing_ok=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system frees the lock, however the process ends."""
        lock = FileLock(self._path / LOCK, blocking=False)
        try:
            self._path.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise self.in_use() from None
        except (OSError, ValueError) as error:
            if getattr(error, "errno", None) in NO_ROOM:
                raise no_room(self) from None
            raise InputError(
                f"out={self} is not allowed: it must be a folder that can be written to "
                f"({getattr(error, 'strerror', error)})."
            ) from None
        try:
            with system_errors_explained(self):
                self._remove_drafts()
                self._try_writing()
                yield
        finally:
            lock.release()

    def _remove_drafts(self) -> None:
        """Remove the drafts that a killed command has left."""
        for path in [*self._path.glob(".*.draft"), *self._path.glob("*/.*.draft")]:
            if is_a_draft(path):
                path.unlink(missing_ok=True)

    def _try_writing(self) -> None:
        probe = draft_for(self._path / "trials" / "probe")
        probe.parent.mkdir(exist_ok=True)
        probe.touch()
        probe.unlink()
