"""One search for a network: rounds of annealing, each from hot to cold, until its budget ends."""

import math
import threading
from itertools import compress
from typing import cast

import numpy as np

from feederlab.arms.budget import Budget
from feederlab.networks.model.case import Case, Network, Times
from feederlab.networks.model.terms import Terms
from feederlab.networks.search import annealing, effort
from feederlab.networks.search.annealing import BEST, Data, State
from feederlab.networks.search.data import (
    A_WEEK,
    AN_HOUR,
    cargo_of,
    cost_of_a_ship,
    fleet_of,
    ports_of,
)
from feederlab.networks.search.estimated import Estimated
from feederlab.networks.search.exact import Exact
from feederlab.networks.search.legs import Legs, empty_legs
from feederlab.networks.search.loops import Loops, loops_of, most_legs, service_of, today_of
from feederlab.networks.search.moves import Choices, lots_of
from feederlab.networks.search.paths import empty_router
from feederlab.networks.search.polishing import carried_in, polish
from feederlab.networks.search.retiming import empty_meetings
from feederlab.networks.search.ships import Trips
from feederlab.networks.search.team import Team
from feederlab.support.jit import Kernel

# Temperatures, as shares of a ship's weekly cost.
_HOT, _REHEATED, _COLD = 0.3, 0.1, 0.01
# Hot and cold, for estimated flows. Size and limits on transit make a case hard.
_IF_LARGE, _IF_HARD = (0.5, 0.006), (0.8, 0.02)
_VAST = 50_000  # demands times ships
_SECONDS_TO_A_MEETING = 1.0
_A_YEAR = 3e7  # seconds


def data_of(case: Case, terms: Terms, start: Network) -> Data:
    fleet = fleet_of(case, terms)
    cargo, promises = cargo_of(case, terms, fleet)
    today, ports = today_of(case, terms, fleet, start), ports_of(case, fleet, cargo, promises)
    choices = Choices(
        lots_of(fleet, cargo, today), ports, fleet.miles, terms.max_repeats, cargo.has_limits
    )
    return Data(fleet, cargo, promises, today, choices)


class Search:
    """A search from `start`, which must be sailable, with the 64-bit random seed `stream`.

    Attributes:
        improvements: The seconds and the `profit` of ever better networks that keep all promises.
    """

    def __init__(self, case: Case, terms: Terms, start: Network, stream: int) -> None:
        self._case, self._terms, self._start = case, terms, start
        self._data = data_of(case, terms, start)
        self._is_large = effort.is_large(case) and len(self._data.cargo.volume) > 0
        self._state = self._new_state(stream)
        kernel = annealing.anneal_by_estimates if self._is_large else annealing.anneal
        self._steps = cast(Kernel, kernel).for_types_of(self._data, self._state, 0, 0.0)
        self.improvements: list[tuple[float, float]] = []

    @property
    def worth(self) -> float:
        """That of its best network, beside those of other searches."""
        return float(self._state.worth[BEST])

    @property
    def judged(self) -> int:
        return int(self._state.judged[0])

    @property
    def profit(self) -> float | None:
        """Its own figure, which means nothing without revenue. None while a promise is not kept."""
        promises, penalty = self._data.promises, self._terms.penalty_in(self._case)
        worth = self.worth - promises.bonus
        return worth - penalty * self._case.volume if worth > -promises.fine / 2 else None

    def network(self, care: float = 1.0) -> Network:
        """The best so far, with this share of the usual work on its times. It must be idle."""
        data, state = self._data, self._state
        if self.worth == -math.inf:  # It has not even found the flow of its start.
            return self._start
        state.flow.abandoned[0] = 0
        self._go_to(Loops(*map(np.copy, state.best)))
        loops, legs = state.candidate, state.legs
        carried = carried_in(data.cargo, state.flow.taken(legs.used[0]), loops)
        network, traffic = (loops, state.trips, legs), data.choices.ports.traffic
        polish(data.fleet, data.cargo, traffic, network, carried, care, np.zeros(1, np.uint64))
        made = [
            service_of(self._case, data.fleet, loops, row)._replace(
                times=_times(legs, int(loops.sizes[:row].sum()), int(loops.sizes[row]))
            )
            for row in range(loops.used[0])
        ]
        return [*compress(self._start, loops.stay), *made]

    def run(
        self, budget: Budget, stop: threading.Event, heat: float = 1.0, team: Team | None = None
    ) -> None:
        """Every other round starts from the best network so far, and is not as hot.

        `heat` is a factor on the temperature at which each round begins. A large case has one
        round, in which the searches of a `team` meet.
        """
        self._state.flow.abandoned[0] = 0
        clock = threading.Timer(min(budget.seconds - budget.elapsed, _A_YEAR), self.abandon)
        clock.daemon = True
        clock.start()
        try:
            self._anneal(budget, stop, heat, team)
        finally:
            if team:
                team.leave()
            clock.cancel()
            clock.join()
        budget.replayable &= not self._state.flow.abandoned[0]

    def abandon(self) -> None:
        """End the flow that it is working on. Any thread may ask that, once it has set `stop`."""
        self._state.flow.abandoned[0] = 1

    def _anneal(
        self, budget: Budget, stop: threading.Event, heat: float, team: Team | None
    ) -> None:
        case, terms, today = self._case, self._terms, self._data.today
        afresh = loops_of(
            case, terms, list(compress(self._start, 1 - today.may_stay)), today.may_stay.tolist()
        )
        for loops in (loops_of(case, terms, (), (1 - today.may_go).tolist()), afresh):
            if not stop.is_set():
                self._go_to(loops)
                self._note(0.0)
        scale = cost_of_a_ship(self._data.fleet)
        has_a_choice = len(self._data.choices.ports.lanes) and terms.max_changes != 0
        if has_a_choice and self._is_large and terms.max_changes is None:  # One round takes all.
            is_hard = effort.size_of(case) > _VAST or self._data.cargo.has_limits
            hot, cold = _IF_HARD if is_hard else _IF_LARGE
            self._cool(heat * scale * hot, scale * cold, math.inf, budget, stop, team)
            return
        is_afresh, length = True, effort.round_length(case, terms.max_changes)
        while has_a_choice and budget.progress() < 1 and not stop.is_set():
            self._go_to(afresh if is_afresh else self._state.best)
            hot = heat * (_HOT if is_afresh else _REHEATED)
            self._cool(scale * hot, scale * _COLD, length, budget, stop)
            is_afresh = not is_afresh

    def _cool(
        self,
        hot: float,
        cold: float,
        length: float,
        budget: Budget,
        stop: threading.Event,
        team: Team | None = None,
    ) -> None:
        """A round is hurried if the budget would end before it does."""
        at_once = effort.iterations_at_once(self._case)
        pace = effort.seconds_of_an_iteration(self._case)
        first, spent, meetings = budget.iterations, budget.progress(), 1
        while not stop.is_set():
            of_the_budget = (budget.progress() - spent) / (1 - spent) if spent < 1 else 1.0
            progress = max((budget.iterations - first) / length, of_the_budget)
            if progress >= 1:
                return
            # With a count, the clock must have no say in when they meet.
            seconds = budget.iterations * pace if budget.count else budget.elapsed
            if team and seconds > meetings * _SECONDS_TO_A_MEETING:
                team.meet(self._state)
                meetings += 1
            temperature = hot * (cold / hot) ** progress
            self._steps(self._data, self._state, budget.take(at_once), temperature)
            self._note(budget.elapsed)

    def _note(self, seconds: float) -> None:
        profit = self.profit
        if profit is not None and (not self.improvements or profit > self.improvements[-1][1]):
            self.improvements.append((seconds, profit))

    def _go_to(self, loops: Loops) -> None:
        for source, target in zip(loops, self._state.candidate, strict=True):
            target[:] = source
        self._steps(self._data, self._state, 0, 0.0)

    def _new_state(self, stream: int) -> State:
        case, cargo, stay = self._case, self._data.cargo, [False] * len(self._start)
        present, candidate, best = (loops_of(case, self._terms, (), stay) for _ in range(3))
        legs, kind = most_legs(case, self._start), Estimated if self._is_large else Exact
        miles, fixed = np.zeros((2, len(present.sizes)))
        return State(
            present=present,
            candidate=candidate,
            best=best,
            worth=np.full(2, -np.inf),
            judged=np.zeros(1, np.int64),
            trips=Trips(miles, fixed, np.zeros_like(present.sizes)),
            legs=empty_legs(len(case.ports), legs),
            meetings=empty_meetings(legs),
            router=empty_router(cargo, legs),
            flow=kind.empty(cargo, len(case.fleet), legs),
            rng=np.array([stream], np.uint64),
        )


def _times(legs: Legs, first: int, size: int) -> Times:
    parts = np.column_stack([legs.stay, legs.minutes])[first : first + size].ravel()
    arrival = (legs.departure[first] - legs.stay[first]) % A_WEEK
    hours = (np.cumsum([arrival, *parts[:-1]]) / AN_HOUR).tolist()
    return tuple(zip(hours[::2], hours[1::2], strict=True))
