"""Threads for the compiled searches, which run without the GIL."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

S = TypeVar("S")
T = TypeVar("T")


def on_all_cores(function: Callable[[S], T], items: Iterable[S]) -> Iterator[T]:
    """The results in order. Ctrl-C does not wait for those that have not begun."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 16))
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)
