"""What holds a study's files: a disk or an object store. Only `Folder` writes through it."""

import errno
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from feederlab.errors import FeederlabError, InputError

# Changes whenever a file does: its size, and its time in nanoseconds.
Stamp = tuple[int, int]

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Backend(ABC):
    """A store of files, by names such as "trials/a.parquet". Each is whole, or as it was before.

    Attributes:
        address: What opens it again. It may hold keys, which `str` leaves out.
        identity: The same for this very folder from anywhere, and another for a copy.
        name: Its last part.
        unsent: Where trials wait on this machine, if it is one that can be out of reach.
    """

    address: Path | str
    identity: str
    name: str
    unsent: Path | None = None

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def place(self, name: str = "") -> Path | str:
        """The path or URI at which a user finds the folder, or one of its files."""

    @abstractmethod
    def files(self, folder: str = "", *, recursive: bool = False) -> dict[str, Stamp]:
        """The files in one of its folders, sorted by name."""

    @abstractmethod
    def local(self, name: str) -> Path:
        """A path to read the file from. Raises FileNotFoundError."""

    def obstacle(self, name: str) -> str | None:
        """A link or a folder of this name, or a file where the name needs a folder."""
        return None

    @abstractmethod
    def replacing(self, name: str) -> AbstractContextManager[Path]:
        """Yields a path to write to, which becomes the file if the block succeeds."""

    @abstractmethod
    def remove(self, name: str) -> None: ...

    @abstractmethod
    def locked(self) -> AbstractContextManager[None]:
        """Be the one command that solves here. This also finds out whether it can be written."""

    def in_use(self) -> InputError:
        return InputError(
            f"{self} is in use by another feederlab run. Wait for it, or choose another out."
        )


@contextmanager
def system_errors_explained(study: object) -> Iterator[None]:
    """Turn a failure of the disk or of the memory into a message that says what is safe."""
    try:
        yield
    except BrokenPipeError:
        raise
    except MemoryError:
        raise FeederlabError(
            f"There is not enough memory for {study}. What was stored is unharmed: "
            "free some, or use a larger machine, then run the same command to go on."
        ) from None
    except OSError as error:
        if error.errno in NO_ROOM:
            raise no_room(study) from None
        raise FeederlabError(
            f"{study} cannot be read or written: {error}. What was stored is unharmed."
        ) from None


def no_room(study: object) -> FeederlabError:
    return FeederlabError(
        f"No space is left on the disk for {study}. What was stored is unharmed: "
        "make room, then run the same command to go on."
    )
