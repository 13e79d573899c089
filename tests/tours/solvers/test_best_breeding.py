"""The population of `best`: its crossover, who survives, and its share of a budget."""

from dataclasses import replace

import numpy as np
import pytest

from feederlab.tours.rules.check import check_route
from feederlab.tours.solvers import best
from feederlab.tours.solvers.best import strategies
from feederlab.tours.solvers.best.breeding import admit
from feederlab.tours.solvers.best.crossover import Parent, broken_pairs, crossed
from feederlab.tours.solvers.best.incumbent import Incumbent
from helpers import EVERY_COMBINATION, paper_instance, with_limits


def parent(*tours, cost=0.0):
    n_ports = 1 + sum(map(len, tours))
    route = Incumbent.empty(n_ports + len(tours), by_longest=False)
    for hub, tour in enumerate(tours, start=n_ports):
        route.succ[[hub, *tour]] = [*tour, hub]
    route.score[:] = 0, cost, cost, len(tours)
    return Parent.of(route, n_ports)


def test_a_reversed_tour_breaks_no_pair_and_a_moved_port_breaks_three():
    route = parent((1, 2, 3), (4, 5, 6))
    assert not len(broken_pairs(route, parent((6, 5, 4), (3, 2, 1))))
    assert broken_pairs(route, parent((1, 3), (4, 2, 5, 6))).tolist() == [1, 2, 4]


def test_the_crossover_stops_where_both_parents_serve_the_same_ports():
    taker = parent((1, 2), (3, 4), (5, 6), (7, 8))
    giver = parent((5, 7), (6, 8), (1, 3), (2, 4))
    assert set(crossed(taker, giver, 3, most_tours=4).tours) == {(1, 3), (2, 4), (5, 6), (7, 8)}


def test_a_port_of_a_tour_given_up_is_left_out_and_one_of_a_tour_taken_leaves_its_own():
    taker = parent((1, 2, 3), (4, 5, 6), (7, 8))
    giver = parent((1, 2, 4), (3, 5, 6), (8, 7))
    child = crossed(taker, giver, 1, most_tours=1)
    assert child.tours == ((1, 2, 4), (5, 6), (7, 8))
    assert child.unsettled == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("seed", range(30))
def test_a_child_calls_nowhere_twice_and_needs_no_more_feeders(seed):
    rng = np.random.default_rng(seed)

    def any_route():
        cuts = np.sort(rng.choice(range(1, 39), rng.integers(0, 12), replace=False))
        return parent(*(tuple(t.tolist()) for t in np.split(1 + rng.permutation(39), cuts)))

    taker, giver = any_route(), any_route()
    child = crossed(taker, giver, rng.integers(1, 40), most_tours=rng.integers(1, 15))
    calls = [port for tour in child.tours for port in tour]
    assert len(calls) == len(set(calls))
    assert set(range(1, 40)) - set(calls) <= set(child.unsettled)
    assert all(child.tours)
    assert len(child.tours) <= len(taker.tours)


@pytest.mark.parametrize(
    ("cost", "too_close", "survivors"),
    [(5, 0, [1, 5]), (10, 0, [1, 9]), (5, 2, [1, 9]), (0.5, 2, [0.5, 9])],
)
def test_a_child_replaces_the_worst_member_or_one_that_is_too_like_it(cost, too_close, survivors):
    population = [parent((1, 2, 3, 4, 5, 6), cost=1), parent((3, 1, 5), (2, 4, 6), cost=9)]
    admit(population, parent((1, 2, 3), (4, 5, 6), cost=cost), too_close)
    assert [member.score[1] for member in population] == survivors


@pytest.mark.parametrize(
    ("iterations", "n_ports", "rounds"),
    [(170_000, 100, 1), (180_000, 100, 6), (2_000_000, 100, 20), (10**9, 100, 40), (5000, 8, 1)],
)
def test_a_larger_budget_has_more_founders(iterations, n_ports, rounds):
    assert strategies.LOADED.rounds(iterations, n_ports) == rounds


@pytest.mark.parametrize("seed", range(len(EVERY_COMBINATION)))
@pytest.mark.slow
def test_a_population_spends_its_count_and_gives_the_route_of_its_trace_again(seed):
    instance = with_limits(paper_instance(30, seed, factor=9), seed, EVERY_COMBINATION[seed])
    settings = best.BestSettings(search_iterations=31_001)
    solution, again = (best.SOLVER.solve(instance, settings, stream=seed) for _ in range(2))
    route = check_route(instance, solution.answer)
    assert solution.answer == again.answer
    assert route.feasible == bool(solution.trace)
    if route.feasible:
        assert solution.iterations == 31_001
        assert route.cost <= solution.trace[-1][1] * (1 + 1e-9)


def test_children_improve_on_their_founders():
    demands = np.random.default_rng(0).integers(1, 100, 120).astype(float)
    instance = replace(paper_instance(120, seed=0), d_max=np.inf, max_feeders=119)
    instance = replace(instance, deliver=demands, capacity=300.0)
    settings = best.BestSettings(search_iterations=300_000)
    history = best.SOLVER.solve(instance, settings, stream=0, detail=True).history
    assert history[-1][0] > strategies.FOUNDING * 300_000
    # Stored runs replay only while this holds, so another value needs another version.
    assert (best.SOLVER.version(), history[-1]) == ("2", (284648, 1507.0969675797623))
