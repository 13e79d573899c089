"""Small inputs of the kinds that break routing tools, each with its right answer."""

import json
from pathlib import Path

import numpy as np
import pytest

import feederlab
from feederlab.tours.answer.route_map import route_figure

SOLVERS = ["best", "exact", "milp", "pyvrp", "mu2p", "mu23p", "both"]
NODES = "NODE_COORD_SECTION\n1 5 5\n2 8 9\n"


@pytest.fixture
def solve(cli):
    def call(text, *options):
        Path("input").write_text(text)
        code, out, err = cli("solve", "input", "--json", *options)
        return code, json.loads(out) if out else None, err

    return call


def planar(**points):
    return "name,x,y\n" + "".join(f"{name},{x},{y}\n" for name, (x, y) in points.items())


def tsplib(kind, body, size=2):
    return f"NAME: t\nTYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: {kind}\n{body}EOF\n"


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("text", "options", "length", "feeders"),
    [
        pytest.param(
            planar(H=(0, 0), A=(200, 0), B=(0, 200)), "--d-max 500", 800, 2, id="way home"
        ),
        pytest.param(planar(H=(0, 0), A=(3, 4)), "--d-max 10", 10, 1, id="limit met exactly"),
        pytest.param(planar(H=(0, 0), A=(0.3, 0), B=(0.3, 0.4)), "", 1.2, 1, id="small"),
        pytest.param(planar(H=(0, 0), A=(3e-7, 0), B=(3e-7, 4e-7)), "", 1.2e-6, 1, id="tiny"),
        pytest.param(planar(H=(0, 0), A=(3e8, 0), B=(3e8, 4e8)), "", 1.2e9, 1, id="huge"),
        pytest.param(
            planar(A=(0, 0), B=(10, 0), H=(5, 0)), "--hub H --d-max 10", 20, 2, id="hub last"
        ),
        pytest.param(planar(H=(0, 0), A=(3, 4), B=(3, 4)), "", 10, 1, id="one point twice"),
        pytest.param("0 7\n7 0\n", "", 14, 1, id="two ports"),
        pytest.param(planar(H=(0, 0), A=(-1, 0), B=(1, 0)), "--max-feeders 2", 4, 1, id="tie"),
        pytest.param("0 1 10\n1 0 1\n10 1 0\n", "--d-max 12", 12, 1, id="detour"),
        pytest.param("0 1 9\n9 0 1\n1 9 0\n", "--d-max 5", 3, 1, id="one-way"),
    ],
)
def test_every_solver_gives_the_right_answer(solve, solver, text, options, length, feeders):
    code, answer, _ = solve(text, "--solver", solver, *options.split())
    assert (code, answer["feeders"]) == (0, feeders)
    assert answer["length"] == pytest.approx(length, rel=1e-9, abs=0)
    calls = [port for tour in answer["tours"] for port in tour["ports"]]
    assert len({*calls, answer["hub"]}) == len(calls) + 1 == text.count("\n") - ("name" in text)
    assert answer["status"] == ("optimal" if solver in SOLVERS[:3] else "feasible")


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_route_comes_with_its_reason(solve, solver):
    code, answer, err = solve(planar(H=(0, 0), A=(2000, 0)), "--d-max", 3000, "--solver", solver)
    assert (code, answer["status"], answer["tours"]) == (3, "infeasible", [])
    assert "A (needs 4000)" in err


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_route_over_the_limit_is_never_shown(solve, solver):
    text = planar(H=(0, 0), A=(200, 0), B=(0, 200))
    code, answer, err = solve(text, "--d-max", 500, "--max-feeders", 1, "--solver", solver)
    assert (code, answer["tours"], answer["length"]) == (3, [], None)
    assert answer["status"] == ("infeasible" if solver in SOLVERS[:3] else "not_found")
    assert "--max-feeders" in err


def test_a_feasible_route_is_not_lost_to_a_penalised_one(solve):
    text = planar(H=(0, 0), A=(1000, 0), B=(1000, 1))
    code, answer, _ = solve(text, "--d-max", 2000.5, "--solver", "mu2p")
    assert (code, answer["feeders"]) == (0, 2)


def test_one_way_distances_keep_their_direction(solve):
    assert solve("0 1 9\n9 0 1\n1 9 0\n")[1]["tours"][0]["ports"] == ["2", "3"]


@pytest.mark.parametrize(
    "table", [",H,A,B\nH,0,1,\nA,1,0,\nB,,,0\n", "from,to,distance\nH,A,1\nA,H,1\nB,B,0\n"]
)
def test_a_port_without_distances_is_named(solve, table):
    code, _, err = solve(table)
    assert code == 2
    assert "no distances for B" in err


def test_tsplib_rounds_half_up_unless_told_not_to(solve):
    text = tsplib("EUC_2D", "NODE_COORD_SECTION\n1 0 0\n2 0 6.5\n")
    assert solve(text)[1]["length"] == 14
    assert solve(text, "--no-rounding")[1]["length"] == 13


def test_a_triangle_is_read_by_rows(solve):
    body = "EDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 7 0 9 4 0 20 11 6 0\n"
    assert solve(tsplib("EXPLICIT", body, 4))[1]["length"] == 33
    assert feederlab.read_ports("input").distance[0, 3] == 20


@pytest.mark.parametrize(
    "text",
    [
        tsplib("EUC_2D", f"NODE_COORD_TYPE: TWOD_COORDS\n{NODES}"),
        f"{NODES}EDGE_WEIGHT_TYPE : EUC_2D\nDIMENSION : 2\n",
        tsplib("EXPLICIT", "EDGE_WEIGHT_SECTION\n0 5\n5 0\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"),
    ],
)
def test_header_lines_may_come_in_any_order(solve, text):
    assert solve(text)[1]["length"] == 10


def test_an_unknown_weight_type_is_named_beside_the_known(solve):
    code, _, err = solve(tsplib("GEOM", NODES))
    assert code == 2
    assert all(word in err for word in ("GEOM", "EUC_2D", "ATT", "EXPLICIT"))


def test_constraints_that_are_not_modelled_are_named(solve):
    extras = "CAPACITY: 5\nSERVICE_TIME: 1\nFIXED_EDGES_SECTION\n1 2\n-1\n"
    code, answer, err = solve(tsplib("EUC_2D", extras + NODES))
    assert (code, answer["length"]) == (0, 10)
    assert all(word in err for word in ("CAPACITY", "FIXED_EDGES"))


def test_swapped_coordinates_are_pointed_out(solve):
    code, _, err = solve("name,latitude,longitude\nBusan,35.1,129.0\nShanghai,121.5,31.2\n")
    assert code == 2
    assert all(word in err for word in ("row 3", "Shanghai", "swapped"))


def test_the_date_line_is_crossed_the_short_way(solve):
    text = "name,lat,lon\nH,-17,179.5\nA,-17,-179.5\n"
    _, answer, _ = solve(text, "--metric", "great-circle", "--output", "route.geojson")
    assert answer["length"] == pytest.approx(114.8, abs=0.1)
    answer = feederlab.solve("input", metric="great-circle")
    (axes,) = route_figure(answer.ports, [answer.tours[0].schedule]).axes
    assert np.ptp(axes.get_xlim()) < 3
    assert all(np.ptp(line.get_xdata()) < 1.01 for line in axes.lines)
    lines = json.loads(Path("route.geojson").read_text())["features"][1]["geometry"]["coordinates"]
    assert [np.ptp(line, axis=0)[0] for line in lines] == [0.5, 0.5, 0.5]
