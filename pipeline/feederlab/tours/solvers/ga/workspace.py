"""The kernel's arrays. Those of a small run are kept for the next, being slower to make than it."""

import math
from typing import NamedTuple

import numpy as np

from feederlab.support.arrays import Floats
from feederlab.support.jit import fixed_entry
from feederlab.tours.solvers.ga.fixed_point import BITS
from feederlab.tours.solvers.ga.operators import Operators
from feederlab.tours.solvers.ga.pool import GENERATIONS, Ints, Pool, empty_pool
from feederlab.tours.solvers.ga.population import Brood, Population, empty_population, encode

_MOST_KEPT, _MOST_BYTES_KEPT = 16, 2**21
_PORTS_STEP = 32


class OperatorCounts(NamedTuple):
    """Per brood entry, how often its child won its group and improved the best."""

    group_wins: Ints
    improvements: Ints


class Shape(NamedTuple):
    """All that decides the sizes of the arrays."""

    most_ports: int
    max_feeders: int
    population: int
    brood: tuple[str, ...]
    operators: Operators


Workspace = tuple[Pool, Brood, Population, OperatorCounts]

_kept: dict[Shape, Workspace] = {}


def padded_size(n_ports: int) -> int:
    """So that instances of about one size share their arrays."""
    return -(-n_ports // _PORTS_STEP) * _PORTS_STEP


def take(shape: Shape) -> Workspace:
    """Take a workspace that no other thread has."""
    if kept := _kept.pop(shape, None):
        return kept
    brood = encode(shape.brood, shape.operators)
    population = empty_population(shape.population, brood)
    generations = 2 + (len(brood.operator) > brood.size)  # Chains are built in one of their own.
    pool = empty_pool(
        shape.most_ports, shape.max_feeders, GENERATIONS + generations * population.groups
    )
    return pool, brood, population, OperatorCounts(*np.zeros((2, brood.size), np.int64))


def give_back(shape: Shape, workspace: Workspace) -> None:
    if len(_kept) >= _MOST_KEPT:
        _kept.clear()
    if workspace[0].distance.nbytes + workspace[0].out.nbytes <= _MOST_BYTES_KEPT:
        _kept[shape] = workspace


@fixed_entry
def load_distances(distance: Floats, limit: float, target: Floats) -> tuple[float, float, bool]:
    """Fill `target` in fixed point. Return the limit, the scale and whether it is one-way."""
    n_ports = len(distance)
    longest = 2.0**-900
    one_way = False
    for i in range(n_ports):
        for j in range(n_ports):
            longest = max(longest, distance[i, j] if i != j else 0.0)
    fee = 2 * n_ports
    scale = math.ldexp(1.0, BITS - math.frexp(longest)[1] - math.frexp(float(fee))[1])
    for i in range(n_ports):
        for j in range(n_ports):
            whole = np.floor(distance[i, j] * scale) + (fee // 2 if i == 0 or j == 0 else 0)
            target[i * n_ports + j] = whole if i != j else 0.0
        for j in range(i):
            one_way |= target[i * n_ports + j] != target[j * n_ports + i]
    return np.floor(min(limit * scale, 2.0**BITS)) + fee, scale, one_way
