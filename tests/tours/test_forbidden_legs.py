import itertools
import json
from pathlib import Path

import numpy as np
import pytest

import feederlab
from feederlab.arms.running import run_arm
from feederlab.geography.plane import euclidean
from feederlab.sweeps.arms import load_arm
from feederlab.tours.model.ports import Ports
from feederlab.tours.rules.check import check_route
from feederlab.tours.rules.constraints import Constraints, instance_on
from feederlab.workflows.kinds import TOURS
from helpers import rows

DEAD_END = ",H,A,B\nH,0,120,{0}\nA,120,0,200\nB,{0},200,0\n"
# Without H-A, the shortest tour is H-B-A-C-H.
DETOUR = ",H,A,B,C\nH,0,x,300,210\nA,x,0,200,260\nB,300,200,0,180\nC,210,260,180,0\n"
SOLVERS = ["best", "exact", "milp", "pyvrp", "mu2p"]


def with_gaps(seed, n_ports, share, **terms):
    rng = np.random.default_rng(seed)
    distance = euclidean(rng.random((n_ports, 2)))
    distance[(rng.random(distance.shape) < share) & (distance > 0)] = np.inf
    return instance_on(Ports(tuple(map(str, range(n_ports))), distance), Constraints(**terms))


@pytest.mark.parametrize("mark", ["1e9", "inf", "x", "X", "999999", "2147483647", "1.8e308", "∞"])
def test_a_port_behind_a_forbidden_leg_is_named(cli, mark):
    Path("table").write_text(DEAD_END.format(mark))
    code, out, err = cli("solve", "table", "--json")
    assert (code, json.loads(out)["status"]) == (3, "infeasible")
    assert "from H to B and back" in err


@pytest.mark.parametrize(
    ("table", "length", "warned"),
    [
        (DEAD_END.format(9999), 10319, True),
        (",H,A,B\nH,0,0.5,1000\nA,0.5,0,1000\nB,1000,1000,0\n", 2000.5, False),
        (",H,A,B\nH,0,3e8,1e9\nA,3e8,0,8e8\nB,1e9,8e8,0\n", 2.1e9, False),
    ],
)
def test_a_large_number_that_may_be_a_distance_is_one(table, length, warned, caplog):
    Path("table").write_text(table)
    assert feederlab.solve("table").length == length
    assert ("write x" in caplog.text) == warned


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_solver_sails_one(solver):
    Path("table").write_text(DETOUR)
    answer = feederlab.solve("table", solver=solver)
    assert (answer.length, answer.d_max) == (970, np.inf)
    answer.save("route.png")


def test_the_check_refuses_one():
    Path("table").write_text(DETOUR)
    route = check_route(instance_on(feederlab.read_ports("table"), Constraints()), [[1, 2, 3]])
    assert (route.feasible, route.forbidden) == (False, ((0, 1),))


@pytest.mark.parametrize("seed", range(12))
def test_the_solvers_agree_with_trying_every_tour(seed):
    instance = with_gaps(seed, 7, 0.5, max_feeders=1, d_max=[None, 4.0][seed % 2])
    tours = ([0, *order, 0] for order in itertools.permutations(range(1, 7)))
    least = min(instance.legs[tour[:-1], tour[1:]].sum() for tour in tours)
    for solver in SOLVERS[:3]:
        route = run_arm(TOURS, load_arm(TOURS, solver), instance, {}, 0).outcome
        if least < instance.d_max:
            assert route.length == pytest.approx(least)
        else:
            assert not (route and route.feasible)


def test_best_is_not_thrown_by_them_on_a_larger_instance():
    instance, best = with_gaps(0, 120, 0), load_arm(TOURS, "best")
    free = run_arm(TOURS, best, instance, {}, 0).outcome
    distance = np.where(
        np.random.default_rng(1).random((120, 120)) < 0.3, np.inf, instance.distance
    )
    for tour in free.tours:
        distance[[0, *tour], [*tour, 0]] = instance.distance[[0, *tour], [*tour, 0]]
    np.fill_diagonal(distance, 0)
    ports = Ports(tuple(map(str, range(120))), distance)
    assert (
        run_arm(TOURS, best, instance_on(ports, Constraints()), {}, 0).outcome.length
        < 1.05 * free.length
    )


def test_a_study_stores_a_run_that_sails_one_as_having_no_route():
    def careless(instance, rng):
        assert instance.forbidden[0, 1]
        assert instance.d_max < instance.distance[0, 1] < np.inf
        return [[1, 2, 3]]

    Path("table").write_text(DETOUR)
    feederlab.run(
        "ray=none", "tracking=none", ports="table", arms=["exact", careless], seed=0, out="a"
    )
    found = {row["arm"]: (row["feasible"], row["tours"]) for row in rows("a")}
    assert found["careless"] == (False, [])
    assert found["exact"][0]
