"""Spending the iterations or the time on rounds of cooling."""

import math
from dataclasses import replace
from functools import cache
from random import Random

import numpy as np

from feederlab.arms.budget import Budget
from feederlab.arms.solution import Solution
from feederlab.tours.model.instance import PER_PORT, Instance
from feederlab.tours.rules.infeasibility import is_provably_infeasible
from feederlab.tours.solvers.best.breeding import breed
from feederlab.tours.solvers.best.cooling import Cooling
from feederlab.tours.solvers.best.linked_route import tours_of
from feederlab.tours.solvers.best.renumbering import Order, local_order
from feederlab.tours.solvers.best.strategies import FOUNDING, PLAIN, Strategy, strategy_for
from feederlab.tours.solvers.ties import join_tours

# A tiny instance, or one with no route, is not worth more than this.
_TINY, _ENOUGH = 8, 5000
# By the clock, a first round of this share of the time tells how many iterations it holds.
_FIRST_ROUND = 0.02
_MOST_IN_A_SECOND = 500_000  # iterations. Where that leaves one round, none need tell.
# By the clock, the repair starts if there is no route after this share of the time.
_PATIENCE = 0.25
# The repair's rounds double in length. It gives up on an excess above this share of the length.
_REPAIR_ENDS, _MOST_REPAIRABLE = (1 / 15, 3 / 15, 7 / 15, 1.0), 0.03


@cache
def warm() -> None:
    Cooling(Instance(np.ones((3, 3))), 0, Budget(1, None)).run(PLAIN, end=1.0)


def search(
    instance: Instance,
    count: int | None,
    seconds: float | None,
    stream: int,
    detail: bool = False,
    repair: int | None = None,
) -> Solution:
    """Search for `count` iterations or for `seconds`, whichever ends first.

    If that gives no feasible route, up to `repair` further iterations look for one.
    """
    if infeasible := is_provably_infeasible(instance):
        repair = None
    if instance.n_ports <= _TINY or infeasible:
        count = min(count or _ENOUGH, _ENOUGH)
    budget = Budget(count, seconds)
    order = local_order(instance.distance)
    renumbered = instance if order is None else _renumbered(instance, order)
    cooling = Cooling(renumbered, stream, budget)
    patience = _PATIENCE if repair and not count else 1.0
    _in_rounds(cooling, strategy_for(instance, by_clock=not count), Random(stream), patience)
    if repair and cooling.best.excess:
        budget.extend(repair)
        _repair(cooling, instance)
    tours = tours_of(cooling.best.succ, instance.n_ports)
    if order is not None:
        tours = tuple(tuple(order[list(tour)].tolist()) for tour in tours)
    return Solution(
        join_tours(instance, tours),
        budget.iterations,
        replayable=budget.replayable,
        history=tuple(cooling.history) if detail else (),
        trace=tuple(cooling.trace),
    )


def _renumbered(instance: Instance, order: Order) -> Instance:
    """The instance with its ports in this order, as far as the search reads it."""
    return replace(
        instance,
        distance=instance.distance[np.ix_(order, order)],
        forbidden=None if instance.forbidden is None else instance.forbidden[np.ix_(order, order)],
        **{name: getattr(instance, name)[order] for name in PER_PORT},
    )


def _in_rounds(cooling: Cooling, strategy: Strategy, random: Random, patience: float) -> None:
    budget = cooling.budget
    rounds = strategy.rounds(budget.count or _MOST_IN_A_SECOND * budget.seconds, cooling.n_ports)
    if rounds > 1 and not budget.count:
        cooling.run(strategy, _FIRST_ROUND)
        rounds = strategy.rounds(budget.iterations / _FIRST_ROUND, cooling.n_ports)
    breeds = strategy.breeds and rounds > 1
    end = FOUNDING if breeds else 1.0
    founders = []
    for number in range(1, rounds + 1):
        if budget.iterations and cooling.has_reached(1.0, patience):
            return
        founders.append(cooling.run(strategy, end * number / rounds, patience))
    if breeds:
        breed(cooling, strategy, founders, random, patience)


def _repair(cooling: Cooling, instance: Instance) -> None:
    budget = cooling.budget
    strategy = strategy_for(instance, even=min(instance.limit, instance.duration_limit) < math.inf)
    start = budget.progress()
    for end in _REPAIR_ENDS:
        if budget.progress() < 1:
            cooling.run(strategy, 1 - (1 - start) * (1 - end))
        best = cooling.best
        if budget.count and not 0 < best.excess < _MOST_REPAIRABLE * best.length:
            return
