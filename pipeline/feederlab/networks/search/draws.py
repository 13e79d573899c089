"""Random numbers for compiled code: Steele, Lea and Flood's SplitMix64."""

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import inline

Rng = NDArray[np.uint64]  # its one item is the state

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX, _SECOND_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@inline
def mixed(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(rng: Rng) -> float:
    """From 0 up to, but without, 1."""
    rng[0] += _STEP
    return float(mixed(rng[0]) >> np.uint64(11)) * 2.0**-53


@inline
def below(rng: Rng, count: int) -> int:
    return int(uniform(rng) * count)


@inline
def mostly_small(rng: Rng, count: int) -> int:
    """Below `count`, and in half of the draws below an eighth of it."""
    return int(uniform(rng) ** 3 * count)
