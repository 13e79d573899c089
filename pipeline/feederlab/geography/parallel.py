"""Threads for the compiled searches, which run without the GIL."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from joblib import cpu_count

S = TypeVar("S")
T = TypeVar("T")
_MOST_THREADS = 16


def on_all_cores(function: Callable[[S], T], items: Iterable[S]) -> Iterator[T]:
    """The results in order. Ctrl-C does not wait for those that have not begun."""
    pool = ThreadPoolExecutor(min(cpu_count(), _MOST_THREADS))
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)
