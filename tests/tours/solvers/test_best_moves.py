"""Each move of `best` predicts its saving from prefix sums. Here the tours are measured anew."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from feederlab.tours.model.instance import Instance
from feederlab.tours.rules.check import check_route
from feederlab.tours.solvers import best
from feederlab.tours.solvers.best import strategies
from feederlab.tours.solvers.best.linked_route import (
    LinkedRoute,
    link,
    sum_up,
    tours_of,
)
from feederlab.tours.solvers.best.moves import try_or_opt, try_two_opt
from feederlab.tours.solvers.best.problem_data import Penalties, problem_data
from helpers import paper_instance

N_PORTS, FEEDERS = 9, 3
PRICE_OF_DISTANCE, PRICE_OF_LOAD = 2.5, 0.7
ROUNDING = 1e-9


@njit
def link_up(data, route, nodes):
    for place in range(len(nodes)):
        link(data, route, nodes[place], nodes[(place + 1) % len(nodes)])
    sum_up(data, route, nodes[0] - len(data.distance))


@njit
def two_opt(data, route, legs, penalties, least):
    return try_two_opt(data, route, legs[0], legs[1], penalties, least)


@njit
def or_opt(data, route, legs, penalties, least):
    return try_or_opt(data, route, legs[0], legs[1], legs[2], penalties, least)


def case(seed):
    """One-way distances, and limits that some of the tours pass. A feeder may be idle."""
    rng = np.random.default_rng(seed)
    distance = rng.random((N_PORTS, N_PORTS))
    np.fill_diagonal(distance, 0)
    instance = Instance(distance, 1.8, FEEDERS)
    if seed % 2:
        instance = replace(instance, deliver=np.r_[0, rng.random(N_PORTS - 1)], capacity=1.2)
    if seed // 2 % 2:
        stay = np.r_[0, rng.random(N_PORTS - 1)]
        instance = replace(instance, stay=stay, speed=0.5, max_hours=4.5)
    cuts = np.sort(rng.integers(0, N_PORTS, FEEDERS - 1))
    return instance, np.split(1 + rng.permutation(N_PORTS - 1), cuts)


def penalised(instance, tours):
    total = 0.0
    for tour in (list(tour) for tour in tours if len(tour)):
        length = instance.distance[[0, *tour], [*tour, 0]].sum()
        busy = length + instance.stay_distance[tour].sum()
        excess = max(0, length - instance.limit, busy - instance.duration_limit)
        overload = max(0, instance.deliver[tour].sum() - instance.load_limit)
        total += length + PRICE_OF_DISTANCE * excess + PRICE_OF_LOAD * overload
    return total


def saving_of(move, instance, tours, legs, least):
    """The measured saving, or None if the move predicts no more than `least` and is not made."""
    data = problem_data(instance)
    route = LinkedRoute.empty(N_PORTS, FEEDERS, data.capacity)
    for feeder, tour in enumerate(tours):
        link_up(data, route, np.r_[N_PORTS + feeder, tour])
    penalties = Penalties(PRICE_OF_DISTANCE, PRICE_OF_LOAD, data.limit, data.duration_limit)
    if not move(data, route, np.array(legs), penalties, least):
        return None
    after = tours_of(route.nodes["succ"], N_PORTS)
    assert sorted(itertools.chain(*after)) == list(range(1, N_PORTS))
    return penalised(instance, tours) - penalised(instance, after)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("move", "cuts"), [(two_opt, 2), (or_opt, 3)], ids=["2-opt", "Or-opt"])
@pytest.mark.slow
def test_a_move_saves_just_what_it_predicts(move, cuts, seed):
    instance, tours = case(seed)
    made = 0
    for legs in itertools.combinations(range(1, N_PORTS + FEEDERS), cuts):
        if (saving := saving_of(move, instance, tours, legs, -np.inf)) is None:
            continue
        made += 1
        assert saving_of(move, instance, tours, legs, saving - ROUNDING) == pytest.approx(saving)
        # Three legs may allow another move, which must then save more.
        other = saving_of(move, instance, tours, legs, saving + ROUNDING)
        assert other is None or other > saving + ROUNDING / 2, legs
    assert made > 40


def with_cargo(n_ports, seed):
    deliver = np.r_[0, np.random.default_rng(seed).integers(1, 11, n_ports - 1)].astype(float)
    instance = replace(paper_instance(n_ports, seed), d_max=np.inf, max_feeders=n_ports)
    return replace(instance, deliver=deliver, capacity=40.0)


def test_each_kind_of_problem_gets_its_strategy():
    small, large = paper_instance(20, 0), paper_instance(strategies.MANY_PORTS, 0)
    assert strategies.strategy_for(small, by_clock=True) is strategies.PLAIN
    assert strategies.strategy_for(large) is strategies.PLAIN
    assert strategies.strategy_for(large, by_clock=True) is strategies.LARGE
    assert strategies.strategy_for(with_cargo(20, 0)) is strategies.LOADED
    assert strategies.strategy_for(replace(small, objective="longest")) == strategies.EVEN


# By seed, what `best` found in a million iterations.
SHORTEST_KNOWN = {0: 1302.168, 1: 992.152, 2: 1008.876, 3: 1079.669}


def test_with_cargo_it_comes_close_to_the_shortest_known_routes():
    """The mean gap is 0.5 %. With the strategy for routes without cargo it would be 1.2 %."""
    gaps, settings = [], best.BestSettings(search_iterations=30_000)
    for (seed, known), stream in itertools.product(SHORTEST_KNOWN.items(), range(3)):
        instance = with_cargo(120, seed)
        route = check_route(instance, best.SOLVER.solve(instance, settings, stream).answer)
        assert route.feasible
        gaps.append(100 * (route.length / known - 1))
    assert np.mean(gaps) < 0.85
