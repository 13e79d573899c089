"""Where a study's files are: a folder on a disk, or one in an object store."""

import errno
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from urllib.parse import unquote

from filelock import FileLock, Timeout

from feederlab.atomic import DRAFTS, replacing
from feederlab.errors import FeederlabError, InputError
from feederlab.uris import is_uri

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

# Changes whenever a file does: its size and its time.
Stamp = tuple[int, int]


class Folder(ABC):
    """Files go by names such as "trials/a.parquet". Each is whole, or as it was before.

    Attributes:
        address: What opens it again. It may hold keys, which `str` leaves out.
        name: Its last part.
    """

    address: Path | str
    name: str

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def place(self, name: str = "") -> Path | str:
        """Where a user finds it, or one of its files."""

    @property
    @abstractmethod
    def identity(self) -> str:
        """The same for this very folder from anywhere, and another for a copy."""

    @abstractmethod
    def files(self, folder: str = "") -> dict[str, Stamp]:
        """The files directly in one of its folders, sorted by name."""

    @abstractmethod
    def local(self, name: str) -> Path:
        """A path to read the file from. Raises FileNotFoundError."""

    @abstractmethod
    def writing(self, name: str) -> AbstractContextManager[Path]:
        """Yields a path to write to, which becomes the file if the block succeeds."""

    @abstractmethod
    def delete(self, name: str) -> None: ...

    @abstractmethod
    def locked(self) -> AbstractContextManager[None]:
        """Be the one command that writes here. This also finds out whether it can be written."""

    def check_lock(self) -> None:  # noqa: B027
        """Raise if the lock has been lost."""

    def read(self, name: str) -> bytes:
        return self.local(name).read_bytes()

    def write(self, name: str, content: bytes | str) -> None:
        with self.writing(name) as draft:
            draft.write_bytes(content.encode() if isinstance(content, str) else content)

    def in_use(self) -> InputError:
        return InputError(
            f"{self} is in use by another feederlab run. Wait for it, or choose another out."
        )


def open_folder(address: Path | str) -> Folder:
    text = re.sub(r"^(s3|gs|gcs):/(?=[^/])", r"\1://", str(address))  # A Path drops one slash.
    if text.startswith("file://"):
        return LocalFolder(Path(unquote(text.removeprefix("file://"))))
    if is_uri(text):
        from feederlab.store.object_store import ObjectFolder  # It loads PyArrow.

        return ObjectFolder(text)
    return LocalFolder(Path(address))


class LocalFolder(Folder):
    def __init__(self, path: Path) -> None:
        self._path, self.name = path, Path(os.path.abspath(path)).name
        self.address = path

    def __str__(self) -> str:
        return str(self._path)

    def place(self, name: str = "") -> Path:
        return self._path / name

    @property
    def identity(self) -> str:
        return os.path.realpath(self._path)

    def files(self, folder: str = "") -> dict[str, Stamp]:
        found = {}
        with (
            suppress(FileNotFoundError, NotADirectoryError),
            os.scandir(self._path / folder) as entries,
        ):
            for entry in entries:
                with suppress(FileNotFoundError):  # A running study has just renamed it.
                    if entry.is_file():
                        status = entry.stat()
                        found[f"{folder}/{entry.name}".lstrip("/")] = (
                            status.st_size,
                            status.st_mtime_ns,
                        )
        return dict(sorted(found.items()))

    def local(self, name: str) -> Path:
        if not (path := self._path / name).is_file():
            raise FileNotFoundError(errno.ENOENT, "No such file", str(path))
        return path.absolute()

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        path = (self._path / name).absolute()
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            yield draft

    def delete(self, name: str) -> None:
        (self._path / name).unlink(missing_ok=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system frees the lock, however the process ends."""
        lock = FileLock(self._path / ".lock", blocking=False)
        try:
            self._path.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise self.in_use() from None
        except (OSError, ValueError) as error:
            if getattr(error, "errno", None) in _NO_ROOM:
                raise _no_room(self) from None
            raise InputError(
                f"out={self} is not allowed: it must be a folder that can be written to "
                f"({getattr(error, 'strerror', error)})."
            ) from None
        try:
            with explaining_the_disk(self):
                for draft in [*self._path.glob(DRAFTS), *self._path.glob(f"*/{DRAFTS}")]:
                    draft.unlink(missing_ok=True)
                self.write("trials/.probe", b"")
                self.delete("trials/.probe")
                yield
        finally:
            lock.release()


@contextmanager
def explaining_the_disk(study: Folder) -> Iterator[None]:
    """Turn a failure to read or write into a message that says what is safe."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise _no_room(study) from None
        raise FeederlabError(
            f"{study} cannot be read or written: {error}. What was stored is unharmed."
        ) from None


def _no_room(study: Folder) -> FeederlabError:
    return FeederlabError(
        f"No space is left on the disk for {study}. What was stored is unharmed: "
        "make room, then run the same command to go on."
    )
