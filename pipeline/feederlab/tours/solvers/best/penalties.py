"""Steering the search along the edge of what is feasible."""

from feederlab.support.jit import inline
from feederlab.tours.solvers.best.accepted import Accepted
from feederlab.tours.solvers.best.problem_data import Penalties, ProblemData
from feederlab.tours.solvers.best.strategies import Stage, Strategy

_FIRST_LOAD_PENALTY, _LEAST_LOAD_PENALTY, _MOST_PENALTY = 3.0, 1e-3, 1e9
_FEASIBLE_CHILDREN, _CHILD_STEP, _MOST_SCALE = 0.85, 0.1, 1e3


def first_penalties(data: ProblemData, strategy: Strategy, limit: float) -> Penalties:
    load = max(strategy.first_penalty, _FIRST_LOAD_PENALTY) * data.load_price
    return Penalties(strategy.first_penalty, load, limit, data.duration_limit)


class ChildPenalties:
    """The penalties with which a round ended, scaled so that most children are feasible."""

    def __init__(self, of_a_round: Penalties) -> None:
        self._unscaled, self._scale = of_a_round, 1.0

    @property
    def penalties(self) -> Penalties:
        distance, load, limit, duration_limit = self._unscaled
        return Penalties(self._scale * distance, self._scale * load, limit, duration_limit)

    def note(self, is_feasible: bool) -> None:
        scale = self._scale * (1 + _CHILD_STEP * (_FEASIBLE_CHILDREN - is_feasible))
        self._scale = min(max(scale, 1 / _MOST_SCALE), _MOST_SCALE)


@inline
def _stepped(price: float, broken: bool, step: float, least: float, most: float) -> float:
    return min(max(price * (1 + (step if broken else -step)), least), most)


@inline
def _worst_tours(data: ProblemData, accepted: Accepted) -> tuple[float, float]:
    """The longest tour, and the largest share of either limit that a tour takes."""
    longest = worst = 0.0
    for place in range(accepted.totals[0].tours_used):
        tour = accepted.tours[place]
        longest = max(longest, tour.length)
        worst = max(
            worst, tour.length / data.limit, (tour.length + tour.stay) / data.duration_limit
        )
    return longest, worst


@inline
def _takes_too_long(data: ProblemData, accepted: Accepted) -> bool:
    late = False
    for place in range(accepted.totals[0].tours_used):
        late |= accepted.tours[place].length + accepted.tours[place].stay > data.duration_limit
    return late


@inline
def adapted(data: ProblemData, accepted: Accepted, stage: Stage, penalties: Penalties) -> Penalties:
    """A price rises while the route breaks its limit, and falls while it keeps it.

    A limit below all tours prices them alike, and so no longer evens them out. With a tightening,
    the limits therefore stay just below the worst tour, and while they do they move no price.
    """
    totals = accepted.totals[0]
    limit, duration_limit = data.limit, data.duration_limit
    too_long = totals.too_long > 0
    if stage.by_longest:
        longest, _ = _worst_tours(data, accepted)
        limit = max(longest * (1 - stage.tightening), stage.least_longest)
        # A further feeder adds a whole round trip, which only a high price makes worth its while.
        has_an_idle_feeder = totals.first_idle < len(accepted.tours) - 1
        too_long = (has_an_idle_feeder and longest > limit) or _takes_too_long(data, accepted)
    elif stage.tightening:
        _, worst = _worst_tours(data, accepted)
        scale = max(worst * (1 - stage.tightening), stage.least_scale)
        limit, duration_limit = limit * scale, duration_limit * scale
        too_long &= scale == 1
    step, unit = stage.penalty_step, data.load_price
    price = _stepped(penalties.distance, too_long, step, stage.least_penalty, _MOST_PENALTY)
    load_price = penalties.load
    if stage.tightening:  # The load must not be outbid.
        load_price *= price / penalties.distance
    least = unit * _LEAST_LOAD_PENALTY
    most = unit * _MOST_PENALTY * max(price, 1.0)
    return Penalties(
        price,
        _stepped(load_price, totals.overloaded > 0, stage.load_step, least, most),
        limit,
        duration_limit,
    )
