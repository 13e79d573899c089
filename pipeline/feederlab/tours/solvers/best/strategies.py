"""How the search is set for each kind of problem."""

import math
from typing import NamedTuple

from feederlab.tours.model.instance import CAPACITY, Instance

# Rounds that found a population get this share of the budget, and each at least so many iterations.
FOUNDING, _SHORTEST_FOUNDING = 0.4, 2000
_FEWEST_FOUNDERS, _MOST_FOUNDERS = 6, 40


class Strategy(NamedTuple):
    """Temperatures and slacks are in mean legs, and penalties per unit past a limit.

    Attributes:
        inner_legs: Whether that mean leaves out the legs at the hub.
        across_percent: How often a ruin takes a string from each of several tours.
        neighbours: Beside how many ports an insertion is tried.
        slack: What the local search may still save. A recreate that passes the acceptance
            threshold by more than this is abandoned.
        penalty_step: The least share by which the price of a distance moves in an iteration.
        load_step: The same for the price of an overload.
        early_penalty_step: The same for both until there is a feasible route, if that is more.
        first_tightening: How far below the worst tour the limits are set, if they follow it.
        round_length: The iterations of a round of cooling, over the square of the ports. A larger
            budget goes to further rounds. 0 is one round.
        breeds: Whether a large budget goes to a population instead, which short rounds found.
    """

    first_temperature: float = 4.0
    last_temperature: float = 0.03
    inner_legs: bool = False
    across_percent: int = 0
    neighbours: int = 6
    perturbation_percent: int = 3
    local_search_percent: int = 100
    slack: float = 2.0
    first_penalty: float = 10.0
    least_penalty: float = 0.3
    penalty_step: float = 0.02
    load_step: float = 0.0005
    early_penalty_step: float = 0.0
    first_tightening: float = 0.0
    last_tightening: float = 0.0
    round_length: int = 0
    breeds: bool = False

    def rounds(self, iterations: float, n_ports: int) -> int:
        """A larger budget goes in like parts to more founders, and to longer rounds for each."""
        per_pair = iterations / n_ports**2
        if self.breeds:
            most = min(_MOST_FOUNDERS, FOUNDING * iterations / _SHORTEST_FOUNDING)
            founders = int(min(math.sqrt(2 * per_pair), most))
            return founders if founders >= _FEWEST_FOUNDERS else 1
        return max(1, round(per_pair / self.round_length)) if self.round_length else 1


class Stage(NamedTuple):
    """Iterations at one temperature.

    With a `tightening`, the limits follow the worst tour down to `least_scale` times the
    instance's; or `by_longest`, down to `least_longest`.
    """

    iterations: int = 0
    temperature: float = 0.0
    mean_leg: float = 0.0
    penalty_step: float = 0.0
    load_step: float = 0.0
    least_penalty: float = 0.0
    tightening: float = 0.0
    least_scale: float = 1.0
    by_longest: bool = False
    least_longest: float = 0.0


# For d_max alone.
PLAIN = Strategy()

# With many ports, a penalty that moves fast freezes the number and the shapes of the tours early.
# It is for runs by the clock alone, which no study can replay.
MANY_PORTS = 500
LARGE = Strategy(
    last_temperature=0.08,
    perturbation_percent=12,
    least_penalty=1.0,
    penalty_step=0.001,
    early_penalty_step=0.02,
)

# Full tours take a port only if one leaves, and penalties that move fast freeze the search.
LOADED = Strategy(
    first_temperature=0.8,
    last_temperature=0.04,
    inner_legs=True,
    across_percent=80,
    neighbours=11,
    perturbation_percent=3,
    local_search_percent=15,
    slack=0.5,
    first_penalty=1.0,
    least_penalty=0.05,
    penalty_step=0.0005,
    load_step=0.0,
    early_penalty_step=0.0005,
    breeds=True,
)

# For the longest tour, and for a limit that is hard to meet.
EVEN = Strategy(
    first_temperature=20.0,
    last_temperature=0.15,
    first_penalty=12.0,
    least_penalty=12.0,
    penalty_step=0.0005,
    first_tightening=0.1,
    last_tightening=0.001,
    round_length=100,
)


def strategy_for(instance: Instance, even: bool = False, by_clock: bool = False) -> Strategy:
    if even or instance.objective == "longest":
        return EVEN._replace(across_percent=50 if CAPACITY in instance.features else 0)
    if instance.features:
        return LOADED
    is_large = instance.n_ports >= MANY_PORTS and instance.d_max < math.inf
    return LARGE if by_clock and is_large else PLAIN
