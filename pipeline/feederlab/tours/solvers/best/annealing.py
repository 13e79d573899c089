"""Simulated annealing, whose every step is a ruin, a recreate and a local search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import fixed_entry, inline, not_inlined, to_index
from feederlab.tours.model.route import Tours
from feederlab.tours.solvers.bare_arrays import bare
from feederlab.tours.solvers.best.accepted import Accepted, accept, cost_change, undo
from feederlab.tours.solvers.best.incumbent import Incumbent, update_incumbent
from feederlab.tours.solvers.best.index_set import IndexSet, add, clear, empty_set, size
from feederlab.tours.solvers.best.linked_route import (
    LinkedRoute,
    no_tour,
    relocate,
    sum_up_changes,
)
from feederlab.tours.solvers.best.local_search import local_search
from feederlab.tours.solvers.best.moves import swap_tails
from feederlab.tours.solvers.best.penalties import adapted
from feederlab.tours.solvers.best.problem_data import Penalties, ProblemData
from feederlab.tours.solvers.best.recreate import recreate, sort_unassigned
from feederlab.tours.solvers.best.rng import Rng, below, exponential
from feederlab.tours.solvers.best.ruin import Unassigned, ruin_across_tours, ruin_nearby
from feederlab.tours.solvers.best.strategies import Stage, Strategy
from feederlab.tours.solvers.ties import TIE

_SLACK_AFTER_PERTURBATION = 20.0
_PROHIBITIVE = 1e4  # times the price of an overload


class Workspace(NamedTuple):
    """What an iteration works on. Between iterations, `route` is the accepted one.

    Each ruin is around one of the ports `centres`.
    """

    route: LinkedRoute
    accepted: Accepted
    unassigned: Unassigned
    new_legs: IndexSet
    rng: Rng
    centres: NDArray[np.uint16]

    @classmethod
    def of(
        cls, data: ProblemData, feeders: int, tours: Tours, centres: Sequence[int], rng: Rng
    ) -> "Workspace":
        """Start from these tours, which may leave any ports out."""
        n_ports = data.n_ports
        route = LinkedRoute.empty(n_ports, feeders, data.capacity)
        accepted = Accepted.of_empty(route)
        route.put_in(data, tours)
        return cls(
            route=route,
            accepted=accepted,
            unassigned=Unassigned(np.zeros(n_ports, np.uint16), np.zeros(n_ports)),
            new_legs=empty_set(n_ports + feeders),
            rng=rng,
            centres=np.array(centres, np.uint16),
        )


@inline
def _happens(rng: Rng, percent: int) -> bool:
    """What is certain takes no draw."""
    return percent >= 100 or (percent > 0 and below(rng, 100) < percent)


@not_inlined
def _perturb(data: ProblemData, work: Workspace, port: int) -> None:
    """Swap tails with a neighbouring tour or at the hub, which can also start or end a tour."""
    route, accepted, _, new_legs, rng, _ = work
    nodes = route.nodes
    if data.two_way and below(rng, 2):  # Reversed, a tour has another peak load.
        hub = data.n_ports + to_index(nodes[port].tour)
        relocate(data, route, hub, to_index(nodes[hub].pred), hub, True)
        sum_up_changes(data, route)
        add(new_legs, port)
        return
    other = data.n_ports + below(rng, min(accepted.totals[0].tours_used + 1, no_tour(route)))
    if below(rng, 2):
        for rank in range(data.nearest_from.shape[1]):
            if nodes[data.nearest_from[port, rank]].tour != nodes[port].tour:
                other = to_index(data.nearest_from[port, rank])
                break
    if below(rng, 2):
        other = to_index(nodes[other].pred)
    if nodes[port].tour != nodes[other].tour:
        add(new_legs, port)
        add(new_legs, other)
        add(new_legs, nodes[port].succ)
        swap_tails(data, route, port, other, below(rng, 2) == 0)
        sum_up_changes(data, route)


@inline
def _add_new_legs(work: Workspace, count: int) -> None:
    nodes = work.route.nodes
    for index in range(count):
        port = work.unassigned.ports[index]
        for leg in (port, nodes[port].pred):
            end, before = nodes[leg].succ, work.accepted.nodes[leg]
            if end != before.succ and end != before.pred:
                add(work.new_legs, leg)


@inline
def _construct(
    data: ProblemData,
    work: Workspace,
    incumbent: Incumbent,
    strategy: Strategy,
    penalties: Penalties,
) -> None:
    """Insert the ports that have no tour. If that is all of them, overloads are avoided.

    At its usual price, one more port's overload would always be cheaper than one more tour.
    """
    route, accepted, unassigned, new_legs, rng, _ = work
    if not size(route.changed_tours):
        distance, load, limit, duration_limit = penalties
        penalties = Penalties(distance, _PROHIBITIVE * load, limit, duration_limit)
    sum_up_changes(data, route)
    accept(data, route, accepted)
    count = 0
    for port in range(1, data.n_ports):
        unassigned.ports[count] = port
        count += route.nodes[port].tour == no_tour(route)
    sort_unassigned(data, unassigned, count, rng)
    recreate(data, route, accepted, unassigned, count, rng, penalties, strategy.neighbours, np.inf)
    _add_new_legs(work, count)
    sum_up_changes(data, route)
    accept(data, route, accepted)
    update_incumbent(data, route, accepted, incumbent)
    local_search(data, route, accepted, new_legs, penalties)
    update_incumbent(data, route, accepted, incumbent)
    accept(data, route, accepted)


@inline
def _ruin(data: ProblemData, work: Workspace, strategy: Strategy, centre: int) -> int:
    """Take out ports near `centre`, order them for their return, and give their number."""
    route, accepted, unassigned, _, rng, _ = work
    if _happens(rng, strategy.across_percent):
        tours = accepted.totals[0].tours_used
        count = ruin_across_tours(data, route, unassigned, rng, centre, tours)
    else:
        count = ruin_nearby(data, route, unassigned, rng, centre)
    if data.two_way:
        sum_up_changes(data, route)
    sort_unassigned(data, unassigned, count, rng)
    return count


@fixed_entry
def anneal(
    arrays: tuple[ProblemData, Workspace, Incumbent],
    strategy: Strategy,
    stage: Stage,
    penalties: Penalties,
) -> Penalties:
    """Run at one temperature, and return the penalties for the next call.

    The route of a new workspace is first completed.
    """
    data, work, incumbent = bare(arrays)
    route, accepted, unassigned, new_legs, rng, centres = work
    if not accepted.totals[0].tours_used:
        _construct(data, work, incumbent, strategy, penalties)
    for _ in range(stage.iterations):
        penalties = adapted(data, accepted, stage, penalties)
        threshold = stage.temperature * stage.mean_leg * exponential(rng)
        is_searched = _happens(rng, strategy.local_search_percent)
        centre = to_index(centres[below(rng, len(centres))])
        slack = strategy.slack
        if _happens(rng, strategy.perturbation_percent):
            slack = _SLACK_AFTER_PERTURBATION
            _perturb(data, work, centre)
        count = _ruin(data, work, strategy, centre)
        budget = threshold + (slack * stage.mean_leg if is_searched else 0.0)
        budget -= cost_change(data, route, accepted, penalties)
        neighbours = strategy.neighbours
        if recreate(data, route, accepted, unassigned, count, rng, penalties, neighbours, budget):
            _add_new_legs(work, count)
            least = TIE * accepted.totals[0].length
            if size(new_legs) or cost_change(data, route, accepted, penalties) < -least:
                update_incumbent(data, route, accepted, incumbent)
                if is_searched:  # The local search may give up feasibility.
                    local_search(data, route, accepted, new_legs, penalties)
                    update_incumbent(data, route, accepted, incumbent)
                if cost_change(data, route, accepted, penalties) <= threshold:
                    sum_up_changes(data, route)
                    accept(data, route, accepted)
        clear(new_legs)
        undo(data, route, accepted)
    return penalties
