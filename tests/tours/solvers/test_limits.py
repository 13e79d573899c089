"""Cargo, hours, d_max and the longest tour, in every combination."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from feederlab.arms.running import run_arm
from feederlab.errors import InputError
from feederlab.sweeps.arms import load_arm
from feederlab.tours.model.instance import Instance
from feederlab.tours.rules.check import check_route
from feederlab.tours.rules.infeasibility import is_provably_infeasible
from feederlab.tours.solvers import exact
from feederlab.workflows.kinds import TOURS
from helpers import EVERY_COMBINATION, paper_instance, random_instance, with_limits

combinations = pytest.mark.parametrize("features", EVERY_COMBINATION, ids="+".join)


def solved(arm, instance, **settings):
    return run_arm(TOURS, load_arm(TOURS, arm), instance, settings, 0)


def instances(features, most_ports, count):
    first = 100 * EVERY_COMBINATION.index(features) + most_ports
    return (
        with_limits(random_instance(s, most_ports), s, features)
        for s in range(first, first + count)
    )


def sailed(instance, tour):
    """The tour's length, or infinity if it breaks a limit: by sailing it, call by call."""
    load, hours, length = sum(instance.deliver[port] for port in tour), 0, 0
    for here, there in itertools.pairwise((0, *tour, 0)):
        if load > instance.capacity * (1 + 1e-9):
            return math.inf
        length += instance.distance[here, there]
        hours += instance.distance[here, there] / (instance.speed or 1) + instance.stay[there]
        load += instance.collect[there] - instance.deliver[there]
    return (
        length
        if length <= instance.limit and hours <= instance.max_hours * (1 + 1e-9)
        else math.inf
    )


def partitions(ports):
    if not ports:
        yield []
    for size in range(len(ports)):
        for others in itertools.combinations(ports[1:], size):
            for rest in partitions([port for port in ports[1:] if port not in others]):
                yield [(ports[0], *others), *rest]


def brute_force(instance):
    """(cost, length, feeders) of every partition that has a route, whatever the fleet."""
    found = []
    for sets in partitions(list(range(1, instance.n_ports))):
        tours = [min(sailed(instance, o) for o in itertools.permutations(own)) for own in sets]
        if max(tours) < math.inf:
            found.append(
                ((max if instance.objective == "longest" else sum)(tours), sum(tours), len(sets))
            )
    return found


@combinations
def test_exact_equals_brute_force(features):
    for instance in instances(features, most_ports=7, count=15):
        every, run = brute_force(instance), solved("exact", instance)
        assert exact.SOLVER.least_feeders(instance) == min((m for *_, m in every), default=None)
        if allowed := [route for route in every if route[2] <= instance.max_feeders]:
            cost = min(allowed)[0]
            length = min(route[1] for route in allowed if route[0] <= cost * (1 + 1e-12))
            assert (run.solution.proved, run.outcome.feasible) == ("optimal", True)
            assert (run.outcome.cost, run.outcome.length) == pytest.approx(
                (cost, length), rel=1e-9, abs=0
            )
            assert not is_provably_infeasible(instance)
        else:
            assert (run.solution.proved, run.outcome) == ("infeasible", None)


@combinations
def test_best_equals_exact(features):
    for instance in instances(features, most_ports=10, count=8):
        optimum, found = solved("exact", instance).outcome, solved("best", instance).outcome
        assert found.feasible == bool(optimum)
        assert not optimum or found.cost == pytest.approx(optimum.cost, rel=1e-9, abs=0)


@combinations
def test_the_check_agrees_with_sailing_the_route(features):
    rng = np.random.default_rng(0)
    for instance in instances(features, most_ports=8, count=20):
        order = 1 + rng.permutation(instance.n_ports - 1)
        tours = np.array_split(order, rng.integers(1, len(order) + 1))
        route = check_route(replace(instance, max_feeders=9), tours)
        assert route.feasible == all(sailed(instance, tour) < math.inf for tour in tours)
        assert (route.excess > 0) != route.feasible


@pytest.mark.parametrize("arm", ["pyvrp", "mu2p", "best"])
@pytest.mark.parametrize("scale", [1, 0.013])
def test_heuristics_keep_limits_that_bind(arm, scale):
    rng, plain = np.random.default_rng(0), paper_instance(13, 0, factor=100)
    deliver, collect = scale * rng.integers(1, 10, (2, 13))
    instance = replace(plain, deliver=deliver, collect=collect, capacity=24 * scale)
    instance = replace(instance, stay=np.ones(13), speed=10, max_hours=14)
    optimum = solved("exact", instance).outcome
    for looser in ({"capacity": math.inf}, {"max_hours": math.inf}):
        assert solved("exact", replace(instance, **looser)).outcome.length < optimum.length
    route = solved(arm, instance).outcome
    assert route.feasible
    assert route.length <= optimum.length * (1.2 if arm == "mu2p" else 1 + 1e-9)


def test_the_order_of_calls_decides_whether_the_cargo_fits():
    """A loads 6 and B unloads 6, so a feeder of 10 must take the long way round."""
    ring = np.array([[0, 1, 5], [5, 0, 1], [1, 5, 0.0]])
    instance = Instance(
        ring, max_feeders=1, deliver=np.array([0, 0, 6]), collect=np.array([0, 6, 0]), capacity=10
    )
    assert check_route(instance, [[1, 2]]).peak_loads == (12,)
    for arm in ("exact", "best", "pyvrp", "mu2p"):
        route = solved(arm, instance).outcome
        assert (route.tours, route.length, route.peak_loads) == (((2, 1),), 15, (6,))


@pytest.mark.parametrize(
    ("arm", "feature"),
    [("milp", "deliver"), ("milp", "hours"), ("milp", "longest"), ("pyvrp", "longest")],
)
def test_a_solver_refuses_what_it_cannot_keep(arm, feature):
    with pytest.raises(InputError, match=f"Solver {arm} does not take"):
        solved(arm, with_limits(paper_instance(6, 0), 0, [feature]))


@pytest.mark.slow
def test_repair_finds_a_route_at_a_limit_where_the_plain_search_finds_none():
    repaired = 0
    for seed in range(3):
        fleet = replace(paper_instance(80, seed), d_max=math.inf, max_feeders=4)
        known = solved(
            "best", replace(fleet, objective="longest"), search_iterations=100_000
        ).outcome
        tight = replace(fleet, d_max=1.005 * known.cost)
        repaired += not solved("best", tight).outcome.feasible
        run = solved("best", tight, repair_iterations=1_000_000)
        assert run.outcome.feasible
        assert run.solution.iterations < 500_000  # It ends with the round that finds a route.
    assert repaired
