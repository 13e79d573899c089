"""Scheduler the search along the edge of what is feasible."""

import numpy as np

from feederlab.support.jit import inline
from feederlab.tours.solvers.best.linked_route import LinkedRoute, longest_tour, measure
from feederlab.tours.solvers.best.problem_data import Penalties, ProblemData
from feederlab.tours.solvers.best.strategies import Stage, Strategy

_LEAST_LOAD_PENALTY, _MOST_PENALTY = 1e-3, 1e9


def first_penalties(data: ProblemData, strategy: Strategy, limit: float) -> Penalties:
    load = max(strategy.first_penalty, 3.0) * data.load_price
    return Penalties(strategy.first_penalty, load, limit, data.duration_limit)


@inline
def _stepped(price: float, broken: bool, step: float, least: float, most: float) -> float:
    return min(max(price * (1 + (step if broken else -step)), least), most)


@inline
def _worst_ratio(data: ProblemData, route: LinkedRoute) -> float:
    """The largest share of either limit that a tour takes."""
    worst = 0.0
    for tour in range(route.tours_used[0]):
        busy = route.length[tour] + route.totals[tour].stay
        worst = max(worst, route.length[tour] / data.limit, busy / data.duration_limit)
    return worst


@inline
def _has_an_idle_feeder(route: LinkedRoute) -> bool:
    idle = False
    for hub in range(len(route.succ) - len(route.length), len(route.succ)):
        idle |= route.succ[hub] == hub
    return idle


@inline
def adapted(data: ProblemData, route: LinkedRoute, stage: Stage, penalties: Penalties) -> Penalties:
    """A price rises while the route breaks its limit, and falls while it keeps it.

    A limit below all tours prices them alike, and so no longer evens them out. With a tightening,
    the limits therefore stay just below the worst tour, and while they do they move no price.
    """
    limit, duration_limit = data.limit, data.duration_limit
    priced = Penalties(0.0, 0.0, limit, duration_limit)
    if stage.by_longest:
        limit = max(longest_tour(route) * (1 - stage.tightening), stage.least_longest)
        # A further feeder adds a whole round trip, which only a high price makes worth its while.
        priced = Penalties(
            0.0, 0.0, limit if _has_an_idle_feeder(route) else np.inf, duration_limit
        )
    elif stage.tightening:
        scale = max(_worst_ratio(data, route) * (1 - stage.tightening), stage.least_scale)
        limit, duration_limit = limit * scale, duration_limit * scale
        if scale != 1:
            priced = Penalties(0.0, 0.0, np.inf, np.inf)
    _, excess, overload = measure(data, route, priced)
    step, unit = stage.penalty_step, data.load_price
    price = _stepped(penalties.distance, excess > 0, step, stage.least_penalty, _MOST_PENALTY)
    load_price = penalties.load
    if stage.tightening:  # The load must not be outbid.
        load_price *= price / penalties.distance
    least = unit * _LEAST_LOAD_PENALTY
    most = unit * _MOST_PENALTY * max(price, 1.0)
    return Penalties(
        price, _stepped(load_price, overload > 0, step, least, most), limit, duration_limit
    )
