import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

import feederlab
from helpers import BALTIC

ODD_NAMES = "name,x,y\n=SUM(A1),0,0\n$\\frac{1$,3,0\n<b>&,3,4\n"


def test_the_text_names_calls_lengths_range_and_unit(cli):
    Path("ports.csv").write_text("name,x,y\nHub,0,0\nFar Point,3,4\n")
    code, out, _ = cli("solve", "ports.csv", "--d-max", 12)
    assert code == 0
    assert "Feeder 1: 10 units, 2 units of its range left\n  Hub -> Far Point -> Hub" in out


def test_the_baltic_example_as_geojson_and_a_map(cli):
    _, out, _ = cli(
        "solve", BALTIC, "--d-max", 2500, "--json", "--output", "r.geojson", "--plot", "r.svg"
    )
    answer, features = json.loads(out), json.loads(Path("r.geojson").read_text())["features"]
    lines = [one for one in features if one["geometry"]["type"] == "LineString"]
    assert [line["properties"]["ports"] for line in lines] == [t["ports"] for t in answer["tours"]]
    assert lines[0]["geometry"]["coordinates"][0] == [8.55, 53.56]
    assert len(features) == 14 + answer["feeders"]
    assert "Klaipėda" in Path("r.svg").read_text()
    assert "PolyCollection" in Path("r.svg").read_text()


def test_names_stay_text_in_csv_and_pictures(cli):
    Path("ports.csv").write_text(ODD_NAMES)
    assert cli("solve", "ports.csv", "--output", "r.csv", "--plot", "r.svg")[0] == 0
    calls = list(csv.DictReader(Path("r.csv").read_text().splitlines()))
    assert (calls[0]["port"], calls[-1]["sailed"]) == ("'=SUM(A1)", "12")
    assert "&lt;b&gt;&amp;" in Path("r.svg").read_text()
    assert "$\\frac{1$" in Path("r.svg").read_text()


def test_a_vrplib_solution_counts_nodes_from_zero_in_the_files_order():
    Path("table").write_text("0 1 9\n9 0 1\n1 9 0\n")
    answer = feederlab.solve("table", hub="2")
    answer.save("r.sol")
    answer.save("r.png")
    assert Path("r.sol").read_text() == "Route #1: 2 0\nCost 3\n"
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--output ports.csv", "overwrite the input"),
        ("--output r.doc", ".csv, .geojson, .sol"),
        ("--output r.geojson", "latitudes"),
        ("--plot nowhere/r.png", "writable"),
        ("--solver bset", "Did you mean 'best'"),
        ("--d-max -1", "above 0"),
        ("--max-feeders 0", "from 1"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_lost(cli, options, said):
    Path("ports.csv").write_text(ODD_NAMES)
    code, out, err = cli("solve", "ports.csv", *options.split())
    assert (code, out, Path("ports.csv").read_text()) == (2, "", ODD_NAMES)
    assert said in err


def test_the_limit_that_a_message_asks_for_is_enough(cli):
    Path("ports.csv").write_text("name,x,y\nH,0,0\nA,1,1.0000001\n")
    needed = cli("solve", "ports.csv", "--d-max", 1)[2].split("at least ")[1].strip(".\n")
    assert cli("solve", "ports.csv", "--d-max", needed)[0] == 0


def test_solve_needs_neither_ray_nor_mlflow():
    script = (
        f"import feederlab, sys; feederlab.solve({str(BALTIC)!r}, solver='both');"
        "print(sorted({'ray', 'mlflow', 'hydra', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


@pytest.mark.parametrize(("time_limit", "searches"), [(0.01, 3), (None, 1)])
def test_a_time_limit_gives_each_core_a_search_of_its_own(monkeypatch, time_limit, searches):
    from feederlab.arms.solution import Solution
    from feederlab.tours.solvers import best

    orders = [(*range(1, 20),), (2, 1, *range(3, 20)), (3, 2, 1, *range(4, 20))][:searches]
    streams = set()

    def search(self, instance, settings, stream, detail):
        streams.add(stream)
        return Solution((orders.pop(),))

    monkeypatch.setattr("feederlab.workflows.solve.cores", lambda: 3)
    monkeypatch.setattr(best.Best, "solve", search)
    Path("line.csv").write_text("x,y\n" + "".join(f"{100 * x},0\n" for x in range(20)))
    answer = feederlab.solve("line.csv", time_limit=time_limit)
    assert (len(streams), answer.length, answer.to_dict()["solver"]) == (searches, 3800, "best")
