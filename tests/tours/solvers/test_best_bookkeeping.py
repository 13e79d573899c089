"""`best` keeps and undoes only what has changed. Here all that it keeps is worked out anew."""

from dataclasses import replace

import numpy as np
import pytest

from feederlab.tours.rules.check import check_route
from feederlab.tours.solvers import best
from feederlab.tours.solvers.best.annealing import Workspace, anneal
from feederlab.tours.solvers.best.incumbent import Incumbent
from feederlab.tours.solvers.best.linked_route import tours_of
from feederlab.tours.solvers.best.neighbours import is_symmetric
from feederlab.tours.solvers.best.penalties import first_penalties
from feederlab.tours.solvers.best.problem_data import problem_data
from feederlab.tours.solvers.best.renumbering import local_order
from feederlab.tours.solvers.best.strategies import Stage, strategy_for
from feederlab.tours.solvers.ties import join_tours
from helpers import EVERY_COMBINATION, paper_instance, random_instance, with_limits


@pytest.mark.parametrize("seed", range(len(EVERY_COMBINATION)))
def test_after_any_iterations_the_route_its_totals_and_the_incumbent_are_true(seed):
    instance = with_limits(random_instance(seed, most_ports=40), seed, EVERY_COMBINATION[seed])
    data, strategy, n_ports = problem_data(instance), strategy_for(instance), instance.n_ports
    feeders = min(instance.max_feeders, n_ports - 1)
    begun = tuple((port, port + 1) for port in range(1, n_ports - 1, 5))[: feeders * (seed % 2)]
    work = Workspace.of(data, feeders, begun, range(1, n_ports), np.array([seed], np.uint64))
    incumbent = Incumbent.empty(n_ports + feeders, instance.objective == "longest")
    penalties = first_penalties(data, strategy, data.limit)
    stage = Stage(iterations=7, temperature=0.3, mean_leg=instance.distance.mean())
    for _ in range(20):
        anneal((data, work, incumbent), strategy, stage._replace(least_penalty=0.1), penalties)
        nodes, (totals,) = work.route.nodes, work.accepted.totals
        assert (nodes == work.accepted.nodes).all()
        assert (nodes["pred"][nodes["succ"][1:]] == np.arange(1, len(nodes))).all()
        assert (nodes["tour"][nodes["succ"][1:]] == nodes["tour"][1:]).all()
        route = check_route(instance, tours_of(nodes["succ"], n_ports))
        is_used = nodes["succ"][n_ports:] < n_ports
        lengths = work.route.tours["length"][:-1][is_used]
        assert lengths.tolist() == pytest.approx(list(route.tour_lengths))
        assert totals["length"] == pytest.approx(route.length)
        assert (totals["too_long"] + totals["overloaded"] == 0) == route.feasible
        assert totals["first_idle"] == [*is_used, False].index(False)
        assert totals["tours_used"] == np.flatnonzero(is_used)[-1] + 1
        saved = check_route(instance, tours_of(incumbent.succ, n_ports))
        assert (saved.feasible, saved.cost) == (not incumbent.excess, pytest.approx(incumbent.cost))
        assert not route.feasible or saved.cost <= route.cost * (1 + 1e-9)


@pytest.mark.parametrize("is_one_way", [False, True])
def test_the_neighbours_are_the_nearest_ports(is_one_way):
    instance = paper_instance(150, seed=0)
    distance = instance.distance.copy()
    distance[149, 70] = 0 if is_one_way else distance[149, 70]
    data = problem_data(replace(instance, distance=distance))
    assert is_symmetric(data.distance) != is_one_way
    assert (data.distance_back == distance.T).all()
    for near, table in (
        (data.nearest_from, distance),
        (data.nearest, np.minimum(distance, distance.T)),
    ):
        others = table + np.diag(np.full(150, np.inf))
        assert (near == 1 + np.argsort(others[:, 1:], axis=1)[:, :48]).all()


def test_renumbered_ports_keep_their_cargo_and_their_stays():
    instance = with_limits(paper_instance(250, seed=0), seed=3, features=("deliver", "collect"))
    instance = replace(instance, capacity=60.0, max_feeders=249)
    order = local_order(instance.distance)
    assert (order[0], sorted(order)) == (0, list(range(250)))
    assert instance.distance[order[:-1], order[1:]].mean() < instance.distance.mean() / 3
    solution = best.SOLVER.solve(instance, best.BestSettings(search_iterations=2000), stream=0)
    route = check_route(instance, solution.answer)
    assert route.feasible
    assert route.length <= solution.trace[-1][1] * (1 + 1e-9)


def test_the_first_route_with_cargo_is_feasible():
    instance = replace(paper_instance(600, seed=0), d_max=np.inf, max_feeders=599)
    instance = replace(instance, deliver=np.ones(600), capacity=20.0)
    solution = best.SOLVER.solve(instance, best.BestSettings(search_iterations=1), stream=0)
    assert check_route(instance, solution.answer).feasible


def test_tours_are_joined_up_to_the_very_capacity():
    instance = replace(
        paper_instance(4, seed=0), d_max=np.inf, deliver=np.array([0, 0.1, 0.2, 0.3])
    )
    assert join_tours(replace(instance, capacity=0.29), ((1,), (2,), (3,))) == ((1,), (2,), (3,))
    assert len(join_tours(replace(instance, capacity=0.3), ((1,), (2,), (3,)))) == 2
