"""A record as a file states it."""

from typing import NamedTuple

import numpy as np


class Stated(NamedTuple):
    """A length, and what its file says with it.

    Attributes:
        step: The worth of its last digit.
        fleet: The `max_feeders` that it holds for, if it depends on that.
        feeders: How many its route has, if that is said.
    """

    length: float
    step: float
    fleet: int | None = None
    feeders: int | None = None


def stated(length: float) -> Stated:
    decimals = len(np.format_float_positional(length).partition(".")[2])
    return Stated(length, 10.0**-decimals)
