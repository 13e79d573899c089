"""Calls into HiGHS, which reports a failure only in a status that is easily overlooked."""

from collections.abc import Iterator
from contextlib import contextmanager

from highspy import Highs, HighsStatus

from feederlab.errors import FeederlabError


def require_success(status: HighsStatus, action: str) -> None:
    """A warning passes: reaching the time limit is one."""
    if status == HighsStatus.kError:
        raise FeederlabError(f"HiGHS failed to {action}.")


@contextmanager
def own_scheduler() -> Iterator[None]:
    """HiGHS keeps the threads of its first model, and refuses any model that asks for others.

    So they are let go before the block, for our models, and after it, for the user's.
    """
    Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        Highs.resetGlobalScheduler(True)
