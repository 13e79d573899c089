"""Random numbers from integer arithmetic and square roots, which round alike on every CPU."""

import math

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import inline, to_index

Rng = NDArray[np.uint64]


@inline
def _bits(rng: Rng) -> int:
    """The high half of a 64-bit linear congruential generator with Knuth's constants."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return to_index(rng[0] >> np.uint64(32))


@inline
def below(rng: Rng, end: int) -> int:
    return (_bits(rng) * end) >> 32


@inline
def exponential(rng: Rng) -> float:
    """About -log(u) for a uniform u, as 8 (u^(-1/8) - 1)."""
    uniform = (_bits(rng) + 1) / 2**32
    return 8 / math.sqrt(math.sqrt(math.sqrt(uniform))) - 8
