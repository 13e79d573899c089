"""One search for a network: rounds of annealing, each from hot to cold, until its budget ends."""

import math
import threading
from typing import NamedTuple

import numpy as np

from feederlab.arms.budget import Budget
from feederlab.networks.model.case import HOURS_A_WEEK, Case, Network
from feederlab.networks.model.terms import Terms
from feederlab.networks.search import annealing
from feederlab.networks.search.annealing import BEST, JUDGED, TAKEN, State
from feederlab.networks.search.data import Data, data_of, loops_of, most_legs, network_of
from feederlab.networks.search.paths import empty_labels, empty_legs
from feederlab.networks.search.simplex import empty_basis

# Temperatures, as shares of a ship's weekly cost.
_HOT, _REHEATED, _COLD = 0.3, 0.1, 0.01
_ROUND_PER_PORT_SQUARED = 2000  # iterations
_SHORTEST_ROUND = 100_000
_A_YEAR = 3e7  # seconds
# Work is iterations times the case's size. It bounds the default budget, and the time for which
# the temperature stays the same.
_USUAL_WORK, _WORK_AT_ONCE = 2 * 10**9, 400_000
_FEWEST_USUAL, _MOST_USUAL, _MOST_AT_ONCE = 20_000, 1_000_000, 200  # iterations


class Found(NamedTuple):
    """A search's best network, its `worth` beside others, and the count of candidates `judged`.

    `profit` is the search's own figure, and None where the demand has no revenue.
    """

    network: Network
    worth: float
    profit: float | None
    judged: int


def usual_iterations(case: Case) -> int:
    """Two rounds on a small case, and a hurried one on a large one."""
    affordable = max(_USUAL_WORK // _size(case), _FEWEST_USUAL)
    return min(2 * _round_length(case), affordable, _MOST_USUAL)


def _size(case: Case) -> int:
    """The time of an iteration grows about as this does."""
    return len(case.demands) * max(sum(ship_class.ships for ship_class in case.fleet), 1)


def _round_length(case: Case) -> int:
    return max(_ROUND_PER_PORT_SQUARED * len(case.ports) ** 2, _SHORTEST_ROUND)


class Search:
    """A search from `start`, which must be sailable, with the 64-bit random seed `stream`.

    Attributes:
        improvements: The seconds and the worth of ever better networks, from the start on.
    """

    def __init__(self, case: Case, terms: Terms, start: Network, stream: int) -> None:
        self._case, self._terms = case, terms
        self._data = data_of(case, terms)
        self._start = start
        self._penalties = terms.penalty_in(case) * sum(demand.volume for demand in case.demands)
        self._state = self._new_state(stream)
        self._lock = threading.Lock()
        self.improvements: list[tuple[float, float]] = []

    @property
    def best(self) -> Found:
        """Another thread may ask for it at any time."""
        state = self._state
        with self._lock:
            if not state.counts[TAKEN]:  # It has not even found the flow of its start.
                return Found(self._start, -math.inf, None, judged=0)
            network, worth = network_of(state.best), float(state.worth[BEST])
        profit = worth - self._penalties if self._case.has_revenue else None
        return Found(network, worth, profit, judged=int(state.counts[JUDGED]))

    def run(self, budget: Budget, stop: threading.Event, heat: float = 1.0) -> None:
        """Every other round starts from the best network so far, and is not as hot.

        `heat` is a factor on the temperature at which each round begins.
        """
        self._state.basis.abandoned[0] = 0
        clock = threading.Timer(min(budget.seconds - budget.elapsed, _A_YEAR), self.abandon)
        clock.daemon = True
        clock.start()
        try:
            self._anneal(budget, stop, heat)
        finally:
            clock.cancel()
        budget.replayable &= not self._state.basis.abandoned[0]

    def abandon(self) -> None:
        """End the flow that it is working on. Any thread may ask that, once it has set `stop`."""
        self._state.basis.abandoned[0] = 1

    def _anneal(self, budget: Budget, stop: threading.Event, heat: float) -> None:
        if not (self.improvements or stop.is_set()):
            self._go_to(self._start)
            self.improvements.append((0.0, float(self._state.worth[BEST])))
        scale = _cost_of_a_ship(self._data)
        is_afresh = True
        while len(self._data.cargo.volume) and budget.progress() < 1 and not stop.is_set():
            self._go_to(self._start if is_afresh else self.best.network)
            hot = heat * (_HOT if is_afresh else _REHEATED)
            self._cool(scale * hot, scale * _COLD, budget, stop)
            is_afresh = not is_afresh

    def _cool(self, hot: float, cold: float, budget: Budget, stop: threading.Event) -> None:
        """A round is hurried if the budget would end before it does."""
        length = _round_length(self._case)
        at_once = min(_WORK_AT_ONCE // _size(self._case) + 1, _MOST_AT_ONCE)
        first, spent = budget.iterations, budget.progress()
        while not stop.is_set():
            of_the_budget = (budget.progress() - spent) / (1 - spent) if spent < 1 else 1.0
            progress = max((budget.iterations - first) / length, of_the_budget)
            if progress >= 1:
                return
            temperature = hot * (cold / hot) ** progress
            with self._lock:
                annealing.anneal(self._data, self._state, budget.take(at_once), temperature)
            if self._state.worth[BEST] > self.improvements[-1][1]:
                self.improvements.append((budget.elapsed, float(self._state.worth[BEST])))

    def _go_to(self, network: Network) -> None:
        given = loops_of(self._case, self._terms, network)
        with self._lock:
            for source, target in zip(given, self._state.candidate, strict=True):
                target[:] = source
            annealing.anneal(self._data, self._state, 0, 0.0)

    def _new_state(self, stream: int) -> State:
        case, data = self._case, self._data
        present, candidate, best = (loops_of(case, self._terms, ()) for _ in range(3))
        legs = most_legs(case, self._start)
        return State(
            present=present,
            candidate=candidate,
            best=best,
            worth=np.zeros(2),
            counts=np.zeros(3, np.int64),
            legs=empty_legs(data, legs),
            labels=empty_labels(data, legs),
            basis=empty_basis(data, legs),
            leg_duals=np.full(data.fleet.miles.shape, annealing.UNKNOWN),
            port_duals=np.zeros(data.fleet.miles.shape[:2]),
            guessed=np.zeros(legs),
            miles=np.zeros(len(present.sizes)),
            stays=np.zeros(len(present.sizes)),
            rng=np.array([stream], np.uint64),
        )


def _cost_of_a_ship(data: Data) -> float:
    """A usual ship's week at a middling speed, with one call. It is the scale of a move's worth."""
    fleet = data.fleet
    speed = (fleet.min_speed + fleet.max_speed) / 2
    calls = np.median(fleet.leg_cost, axis=(1, 2))
    costs = fleet.charter + HOURS_A_WEEK * fleet.fuel_cost * speed**fleet.fuel_exponent + calls
    return float(np.average(costs, weights=fleet.ships + 1e-9)) or 1.0
