import itertools
import math
import sys

import numpy as np
import pytest

from feederlab.arms.running import run_arm
from feederlab.errors import InputError
from feederlab.sweeps.arms import load_arm
from feederlab.tours.model.instance import Instance
from feederlab.tours.rules.check import check_route
from feederlab.workflows.kinds import TOURS
from helpers import paper_instance, random_instance

QUICK = {"search_iterations": 3000, "pyvrp_iterations": 100, "stall_iterations": 100}


def solved(arm, instance, settings=QUICK, seed=0):
    return run_arm(TOURS, load_arm(TOURS, arm), instance, settings, seed)


def brute_force(instance):
    """The least (length, feeders) over every order of the ports and every way to cut it."""
    d, n, found = instance.distance.tolist(), instance.n_ports, []
    for order in itertools.permutations(range(1, n)):
        for cuts in itertools.product([False, True], repeat=n - 2):
            tours = [d[0][order[0]]]
            for (here, there), cut in zip(itertools.pairwise(order), cuts, strict=True):
                tours[-1] += d[here][0] if cut else d[here][there]
                tours += [d[0][there]] if cut else []
            tours[-1] += d[order[-1]][0]
            if len(tours) <= instance.max_feeders and max(tours) <= instance.limit:
                found.append((sum(tours), len(tours)))
    least = min(found, default=(math.inf,))[0]
    return least, min((m for length, m in found if length <= least * (1 + 1e-12)), default=0)


@pytest.mark.parametrize("seed", range(90))
def test_exact_milp_and_brute_force_agree_and_no_heuristic_beats_them(seed):
    instance = random_instance(seed, most_ports=7)
    length, feeders = brute_force(instance)
    for arm in ("exact", "milp"):
        run = solved(arm, instance)
        if feeders:
            assert (run.solution.proved, run.outcome.feasible) == ("optimal", True)
            assert (run.outcome.length, run.outcome.feeders) == (pytest.approx(length), feeders)
        else:
            assert (run.solution.proved, run.outcome) == ("infeasible", None)
    for arm in ("best", "pyvrp", "mu2p", "mu23p"):
        route = solved(arm, instance).outcome
        assert not route.feasible or route.length >= length * (1 - 1e-9)
        if arm == "best" and feeders:
            assert (route.feasible, route.length) == (True, pytest.approx(length))


@pytest.mark.parametrize("seed", range(100, 124))
def test_exact_milp_and_best_agree_beyond_brute_force(seed):
    instance = random_instance(seed, most_ports=11)
    exact, milp = solved("exact", instance), solved("milp", instance)
    assert milp.solution.proved == exact.solution.proved
    if exact.outcome:
        best = solved("best", instance, {}).outcome
        assert milp.outcome.feeders == exact.outcome.feeders
        assert milp.outcome.length == pytest.approx(exact.outcome.length)
        assert (best.feasible, best.length) == (True, pytest.approx(exact.outcome.length))


@pytest.mark.parametrize("seed", range(12))
def test_milp_finds_the_optimum_without_being_handed_it(seed, monkeypatch):
    monkeypatch.setattr("feederlab.tours.solvers.milp.branch_and_cut._START_ITERATIONS_PER_PORT", 1)
    instance = paper_instance(9, seed, factor=8)
    exact, milp = solved("exact", instance), solved("milp", instance)
    assert milp.solution.proved == exact.solution.proved
    assert milp.solution.bound == pytest.approx(exact.solution.bound)


def test_milp_gives_a_bound_when_it_stops_early():
    run = solved("milp", paper_instance(40, 1, factor=2), {"time_limit": 1.5})
    assert (run.solution.proved, run.solution.replayable, run.outcome.feasible) == (
        None,
        False,
        True,
    )
    assert 0.5 * run.outcome.length < run.solution.bound < run.outcome.length


@pytest.mark.parametrize(("arm", "n_ports"), [("exact", 21), ("milp", 201)])
def test_too_large_an_instance_is_refused(arm, n_ports):
    with pytest.raises(InputError, match=f"n_ports={n_ports} is too many"):
        solved(arm, paper_instance(n_ports, 0))


@pytest.mark.parametrize("arm", ["best", "pyvrp"])
def test_a_count_of_iterations_repeats_and_a_clock_is_marked(arm):
    instance = paper_instance(80, 0)
    first, again = solved(arm, instance), solved(arm, instance)
    assert first.solution == again.solution
    assert first.solution.replayable
    clocked = {"search_iterations": None, "pyvrp_iterations": None, "time_limit": 0.05}
    assert not solved(arm, instance, clocked).solution.replayable


def test_best_is_well_ahead_of_the_ga():
    instances = [paper_instance(100, seed) for seed in range(5)]
    best, ga = (
        sum(solved(arm, one, {}).outcome.length for one in instances) for arm in ("best", "mu2p")
    )
    assert best < 0.94 * ga


def test_best_follows_a_one_way_ring():
    order = np.concatenate([[0], 1 + np.random.default_rng(0).permutation(59)])
    distance = np.random.default_rng(1).uniform(2, 9, (60, 60))
    distance[order, np.roll(order, -1)] = 1
    np.fill_diagonal(distance, 0)
    assert solved("best", Instance(distance)).outcome.tours == (tuple(order[1:]),)


@pytest.mark.parametrize("seed", range(200, 230))
def test_best_gives_a_route_on_any_instance_with_or_without_detail(seed):
    instance, arm = random_instance(seed, most_ports=120), load_arm(TOURS, "best")
    plain, detailed = (run_arm(TOURS, arm, instance, QUICK, seed, detail=d) for d in (False, True))
    assert check_route(instance, plain.solution.answer).tours == detailed.solution.answer


def test_without_the_extra_pyvrp_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvrp", None)
    with pytest.raises(InputError, match="pip install"):
        solved("pyvrp", paper_instance(10, 0))


def test_only_a_run_by_the_clock_takes_the_strategy_for_many_ports():
    points = np.random.default_rng(0).integers(0, 1000, (600, 2))
    distance = np.abs(points[:, None] - points).sum(axis=2).astype(float)
    instance = Instance(distance, 2.5 * distance[0].max(), 32)
    assert solved("best", instance, {"search_iterations": 2000}).outcome.length == 27012
    assert solved("best", instance, {"search_iterations": None, "time_limit": 0.3}).outcome.feasible
