"""The kernel against the reference: the same route, iterations, counts and history."""

from collections import namedtuple
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

from feederlab.arms.running import run_arm, stream_of
from feederlab.sweeps.arms import ArmFiles, load_arm
from feederlab.tours.model.instance import Instance
from feederlab.tours.rules.check import check_route
from feederlab.tours.solvers.ga import compiled as kernel
from feederlab.tours.solvers.ga import reference
from feederlab.tours.solvers.ga.operators import OPERATORS
from feederlab.tours.solvers.ga.population import encode
from feederlab.tours.solvers.ga.settings import GaSettings
from feederlab.workflows.kinds import TOURS
from helpers import EVERY_COMBINATION, operator_words, paper_instance, random_instance, with_limits

ENTRIES = st.lists(st.sampled_from(operator_words()), min_size=1, max_size=3).map("+".join)
GA_ARMS = [name for name in ArmFiles(TOURS).names if load_arm(TOURS, name).solver.name == "ga"]


def assert_equal(instance, chosen, stream):
    expected = reference.solve(instance, chosen, stream, detail=True)
    assert kernel.solve(instance, chosen, stream, detail=True) == expected
    assert kernel.solve(instance, chosen, stream) == replace(expected, history=(), fallback=None)


@settings(max_examples=250)
@given(
    seed=st.integers(0, 10**6),
    brood=st.lists(ENTRIES, min_size=1, max_size=9),
    extra=st.integers(0, 20),
    p_merge=st.sampled_from([0, 0.15, 1]),
    penalty=st.sampled_from([0, 0.3, 100, 1e6]),
    balance=st.sampled_from([0, 0, 0.7]),
    stream=st.integers(0, 2**64 - 1),
)
@pytest.mark.slow
def test_any_brood_on_any_instance(seed, brood, extra, p_merge, penalty, balance, stream):
    chosen = GaSettings(p_merge, penalty, balance, len(brood) + extra, 25, 12, tuple(brood))
    assert_equal(random_instance(seed, most_ports=45), chosen, stream)


@pytest.mark.parametrize("features", EVERY_COMBINATION, ids="+".join)
def test_with_cargo_hours_and_the_longest_tour(features):
    for seed in range(3):
        instance = with_limits(random_instance(seed + 10 * len(features), 25), seed, features)
        chosen = GaSettings(
            population=14, max_iterations=15, brood=("copy", "flip", "swap+cross2", "cross3")
        )
        assert_equal(instance, chosen, seed)
        solution = kernel.solve(instance, chosen, seed, detail=True)
        checked = check_route(instance, solution.answer).fitness(100)
        assert solution.history[-1][1] == pytest.approx(checked, rel=1e-5, abs=1e-9)


@pytest.mark.parametrize("word", operator_words())
@pytest.mark.parametrize("seed", range(6))
def test_each_operator_alone_and_chained(word, seed):
    for brood in (
        ("copy", word, word, "cross2"),
        (f"{word}+{word}", f"flip+{word}", f"{word}+copy"),
    ):
        chosen = GaSettings(population=12, max_iterations=30, brood=brood)
        assert_equal(random_instance(seed, most_ports=40), chosen, seed)


@pytest.mark.parametrize("arm", ["mu2p", "mu23p"])
def test_a_whole_run_with_the_papers_settings(arm):
    assert_equal(paper_instance(30, 0), load_arm(TOURS, arm).settings({}), 1)


@settings(max_examples=60)
@given(
    arm=st.sampled_from(["mu2p", "mu23p"]),
    seed=st.integers(0, 10**6),
    population=st.sampled_from([8, 9, 16, 23, 40]),
    p_merge=st.sampled_from([0, 0.15, 1]),
    penalty=st.sampled_from([0, 0.3, 100]),
)
def test_the_papers_broods_on_any_instance(arm, seed, population, p_merge, penalty):
    chosen = GaSettings(
        p_merge, penalty, 0, population, 25, 12, load_arm(TOURS, arm).settings({}).brood
    )
    assert_equal(random_instance(seed, most_ports=45), chosen, seed)


def test_only_the_papers_arms_have_loops_of_their_own():
    loops = {
        arm: encode(load_arm(TOURS, arm).settings({}).brood, OPERATORS).paper for arm in GA_ARMS
    }
    assert (loops["mu2p"], loops["mu23p"], loops["no_swap"]) == (0, 1, -1)


@pytest.mark.parametrize("arm", GA_ARMS)
def test_every_shipped_brood(arm):
    chosen = load_arm(TOURS, arm).settings({"max_iterations": 15})
    assert_equal(paper_instance(40, 1), chosen, 2)


def test_the_count_of_iterations_includes_the_stall():
    chosen = load_arm(TOURS, "mu2p").settings({"stall_iterations": 50})
    solution = kernel.solve(paper_instance(20, 0), chosen, 0, detail=True)
    assert solution.iterations == solution.history[-1][0] + 50
    assert sum(solution.columns["improvements"]) == len(solution.history) - 1
    assert sum(solution.columns["group_wins"]) == 10 * (solution.iterations - 1)


def test_the_fitness_reported_is_the_checked_routes():
    instance = paper_instance(25, 0)
    chosen = load_arm(TOURS, "mu23p").settings({"balance": 0.5})
    solution = kernel.solve(instance, chosen, 0, detail=True)
    assert solution.history[-1][1] == pytest.approx(
        check_route(instance, solution.answer).fitness(100, 0.5)
    )


def test_balance_evens_the_tours():
    def mean_spread(balance):
        shared, arm = {"balance": balance}, load_arm(TOURS, "mu2p")
        runs = [run_arm(TOURS, arm, paper_instance(60, seed), shared, seed) for seed in range(8)]
        return np.mean([run.outcome.spread for run in runs])

    assert mean_spread(1) < 0.6 * mean_spread(0)


def test_a_feasible_route_that_was_seen_survives_a_fitter_infeasible_one():
    distance = np.array([[0, 10, 10], [10, 0, 1], [10, 1, 0.0]])
    chosen = load_arm(TOURS, "mu2p").settings({"penalty": 1})
    solution = kernel.solve(Instance(distance, d_max=20), chosen, 0, detail=True)
    assert len(solution.answer) == 1
    assert sorted(solution.fallback) == [(1,), (2,)]


def test_a_stream_depends_on_seed_size_and_name():
    streams = {stream_of(*key) for key in [(0, 9, "a"), (1, 9, "a"), (0, 8, "a"), (0, 9, "b")]}
    assert len(streams) == 4


def test_the_kernels_methods_leave_other_named_tuples_alone():
    other = namedtuple("Other", "tour head")(2, 3)
    assert njit(lambda given: given.tour * given.head)(other) == 6
