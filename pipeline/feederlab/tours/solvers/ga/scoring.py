"""Scoring one member from its parent, compiled for one operator."""

from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from feederlab.support.jit import inline
from feederlab.tours.solvers.ga.child import CHILD_STATE, Child
from feederlab.tours.solvers.ga.operators import Options
from feederlab.tours.solvers.ga.pool import DRAFT, Pool, spread_of
from feederlab.tours.solvers.ga.population import Parameters, Population, set_fitness
from feederlab.tours.solvers.intrinsics import on_stack

Compiled = Callable[..., None]
Given = tuple[Pool, Parameters, Population]


@cache
def splice_of(operator: ModuleType) -> Compiled:
    splice: Compiled = inline(operator.splice)
    return splice


@cache
def scorer_of(operator: ModuleType, measuring: bool) -> Compiled:
    """The scorer of an operator's children. `measuring` adds what `balance` and `detail` need."""
    splice = splice_of(operator)

    def score(
        given: Given,
        options: Options,
        member: int,
        word: np.uint64,
        parent: int,
        feeders: int,
    ) -> None:
        pool, params, population = given
        state: Any = on_stack(CHILD_STATE)
        child = Child(pool, parent, feeders, measuring, False, DRAFT, state)
        child.begin(word)
        splice(child, options)
        if measuring:
            spread = spread_of(pool, DRAFT, state.tours)
            set_fitness(params, population, member, state.length, state.excess, spread)
        else:
            population.fitness[member] = state.length + params.penalty * state.excess
        if not state.changed:
            population.changed[member] = False

    return inline(score)
