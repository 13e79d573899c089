"""The settings of a run, its brood and its population, as the kernel holds them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.arrays import Floats
from feederlab.support.jit import inline
from feederlab.tours.solvers.ga.brood import PAPER_BROODS, parse_brood
from feederlab.tours.solvers.ga.operators import Operators
from feederlab.tours.solvers.ga.pool import Ints, aligned_zeros
from feederlab.tours.solvers.intrinsics import LANES, either, random_lanes


class Brood(NamedTuple):
    """Entry e applies the steps `first_step[e]` to `first_step[e + 1] - 1`."""

    size: int
    first_step: Ints
    operator: Ints
    k: Ints
    paper: int  # its place in PAPER_BROODS, or -1


class Parameters(NamedTuple):
    """A run's settings. With `detail`, it keeps its history and its shortest feasible route."""

    p_merge: float
    penalty: float
    balance: float
    detail: bool
    max_feeders: int
    max_iterations: int
    stall_iterations: int
    scale: float  # of the distances


class Population(NamedTuple):
    """Member m is child `m % brood.size` of the parent of group `m // brood.size`."""

    size: int
    groups: int
    word: NDArray[np.uint64]
    last_word: NDArray[np.uint64]  # what is left of it for the last step of a chain
    swap_with: Ints
    order: Ints
    fitness: Floats
    length: Floats  # with `detail`; infinite unless it is feasible
    changed: NDArray[np.uint8]  # whether it may differ from its parent
    group: Ints
    entry: Ints

    # Per group
    winner: Ints
    to_build: Ints


@lru_cache(maxsize=256)
def encode(entries: tuple[str, ...], operators: Operators) -> Brood:
    chains = parse_brood(entries, operators)
    steps = [(list(operators).index(name), k) for chain in chains for name, k in chain]
    operator, k = np.array(steps, np.int64).T.copy()
    first_step = np.cumsum([0, *map(len, chains)], dtype=np.int64)
    paper = PAPER_BROODS.index(chains) if chains in PAPER_BROODS else -1
    return Brood(len(chains), first_step, operator, k, paper)


def empty_population(size: int, brood: Brood) -> Population:
    groups = -(-size // brood.size)
    group, entry = np.divmod(np.arange(size, dtype=np.int64), brood.size)
    return Population(
        size=size,
        groups=groups,
        word=aligned_zeros(size + LANES, np.uint64),
        last_word=np.zeros(size, np.uint64),
        swap_with=aligned_zeros(size + LANES, np.int64),
        order=np.zeros(size, np.int64),
        fitness=np.zeros(size),
        length=np.zeros(size),
        changed=aligned_zeros(size + LANES, np.uint8),
        group=group,
        entry=entry,
        winner=np.zeros(groups, np.int64),
        to_build=np.zeros(groups, np.int64),
    )


@inline
def set_fitness(
    params: Parameters,
    population: Population,
    member: int,
    length: float,
    excess: float,
    spread: float,
) -> None:
    """The sum of d + penalty * max(0, d - d_max) (eq. 21-25), plus balance * spread."""
    population.fitness[member] = length + params.penalty * excess + params.balance * spread
    population.length[member] = np.inf if excess else length


@inline
def shuffle(population: Population, state: np.uint64) -> None:
    """Give each member its random word and its place in the shuffled order, and mark it changed."""
    for member in range(0, population.size, LANES):
        random_lanes(population.word, population.swap_with, member, state)
        for lane in range(LANES):
            population.changed[member + lane] = True
    for member in range(population.size):
        swap_with = population.swap_with[member]
        population.order[member] = population.order[swap_with]
        population.order[swap_with] = member


@inline
def fittest(population: Population, members: Ints, start: int, count: int) -> int:
    """The first of the fittest of `count` members, from `members[start]` on."""
    winner = members[start]
    lowest = population.fitness[winner]
    for place in range(1, count):
        member = members[start + place]
        winner = either(population.fitness[member] < lowest, member, winner)
        lowest = min(lowest, population.fitness[member])
    return winner


@inline
def shortest(population: Population) -> int:
    """The first of the shortest feasible members."""
    leader = 0
    for member in range(population.size):
        leader = either(population.length[member] < population.length[leader], member, leader)
    return leader
