"""The lock that lets one command at a time write to a study's folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from feederlab.atomic import DRAFTS
from feederlab.errors import FeederlabError, InputError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def locked(study: Path) -> Iterator[None]:
    """Hold the folder's lock, which the system frees however the process ends."""
    lock = FileLock(study / ".lock", blocking=False)
    try:
        study.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{study} is in use by another feederlab run. Wait for it, or choose another out."
        ) from None
    except (OSError, ValueError) as error:
        if getattr(error, "errno", None) in _NO_ROOM:
            raise _no_room(study) from None
        raise InputError(
            f"out={study} is not allowed: it must be a folder that can be written to "
            f"({getattr(error, 'strerror', error)})."
        ) from None
    try:
        with explaining_the_disk(study):
            for draft in [*study.glob(DRAFTS), *study.glob(f"*/{DRAFTS}")]:
                draft.unlink(missing_ok=True)
            yield
    finally:
        lock.release()


@contextmanager
def explaining_the_disk(study: Path) -> Iterator[None]:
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


def _no_room(study: Path) -> FeederlabError:
    return FeederlabError(
        f"No space is left on the disk for {study}. What was stored is unharmed: "
        "make room, then run the same command to go on."
    )
