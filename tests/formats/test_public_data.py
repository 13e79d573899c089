"""TSPLIB, VRPLIB, LINERLIB and real port lists, where FEEDERLAB_TEST_DATA has them."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import feederlab
from helpers import request


def test_every_tsplib_instance_loads_and_every_published_tour_has_its_length(data):
    optima = dict(csv.reader((data / "tsplib/optima.csv").read_text().splitlines()))
    measured = {}
    for path in data.glob("tsplib/*tsp"):
        distance = feederlab.read_ports(path).distance
        assert distance.shape[0] >= 14
        if (published := path.with_suffix(".opt.tour")).exists():
            words = published.read_text().split("TOUR_SECTION")[1].split()
            tour = np.array([int(word) - 1 for word in words if word.isdecimal()])
            measured[path.name] = distance[tour, np.roll(tour, -1)].sum()
    assert len(measured) == len(list(data.glob("tsplib/*.opt.tour"))) > 0
    assert measured == {name: int(optima[name]) for name in measured}


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("burma14.tsp", 3323),
        ("gr17.tsp", 2085),
        ("br17.atsp", 39),
        ("ftv33.atsp", 1286),
        ("eil51.tsp", 426),
    ],
)
def test_instances_solve_to_their_published_optimum(data, name, optimum):
    assert feederlab.solve(data / "tsplib" / name, max_feeders=1).length == optimum


def test_ignoring_cargo_gives_the_route_of_the_release(data, caplog):
    assert feederlab.read_ports(data / "vrplib/Golden_1.vrp").d_max == 650
    answer = feederlab.solve(data / "vrplib/CMT6.vrp", ignore_cargo=True)
    assert (answer.length, answer.feeders, answer.d_max) == (456, 3, 200)
    assert "CAPACITY, SERVICE_TIME" in caplog.text


def test_service_time_counts_against_distance_but_not_in_the_cost(data):
    answer = feederlab.solve(data / "vrplib/CMT6.vrp", rounding=False)
    assert answer.length == pytest.approx(555.43, abs=0.005)
    assert max(tour.length + 10 * len(tour.ports) for tour in answer.tours) <= 200


def test_cargo_both_ways_gives_the_published_length(data):
    answer = feederlab.solve(data / "dethloff/SCA3-2.vrpspd")
    assert (answer.length, answer.feeders) == (pytest.approx(6593333, rel=1e-5), 4)


def test_a_solution_file_passes_pyvrps_check(data):
    import pyvrp

    answer = feederlab.solve(data / "x/X-n101-k25.vrp")
    answer.save("route.sol")
    theirs = pyvrp.read_solution("route.sol", pyvrp.read(data / "x/X-n101-k25.vrp", "round"))
    assert theirs.is_feasible()
    assert theirs.is_complete()
    assert 27591 <= theirs.distance() == answer.length < 1.01 * 27591
    assert answer.feeders > 25  # The k in its name is no limit, nor is the default of 16.


@pytest.mark.parametrize(
    ("file", "feeders", "d_max"), [("tsplib/eil51.tsp", 5, 118.14), ("minmax/mtsp150.tsp", 5, 8501)]
)
def test_a_route_is_found_just_above_the_min_max_record(data, file, feeders, d_max):
    answer = feederlab.solve(data / file, rounding=False, max_feeders=feeders, d_max=d_max)
    assert answer.status == "feasible"


def test_the_baltic_has_a_port_whose_cargo_no_ship_holds(data, cli):
    cargo = {}
    for line in (data / "linerlib/Demand_Baltic.csv").read_text().splitlines()[1:]:
        start, end, boxes = line.split()[:3]
        port, way = (end, 0) if start == "DEBRV" else (start, 1)
        cargo.setdefault(port, [0, 0])[way] += int(boxes)
    rows = [f"{port},{a},{b}" for port, (a, b) in cargo.items()]
    Path("list.csv").write_text(
        "\n".join(["UN/LOCODE,Imports (FFE),Exports (FFE)", "DEBRV,,", *rows])
    )
    command = "solve", "list.csv", "--distances", data / "linerlib/dist_dense.csv"
    code, _, err = cli(*command, "--capacity", 800)
    assert code == 3
    assert "800 FFE: RULED (needs 1215)." in err
    assert cli(*command, "--capacity", 1215)[0] == 0


@pytest.mark.parametrize(
    ("d_max", "length"), [(2355, None), (2356, 9626), (2600, 6188), (3000, 5348), (5000, 3978)]
)
def test_the_baltic_optima_of_linerlib(data, cli, d_max, length):
    demands = (data / "linerlib/Demand_Baltic.csv").read_text().splitlines()[1:]
    Path("codes.txt").write_text("\n".join(sorted({c for row in demands for c in row.split()[:2]})))
    code, out, err = cli(
        *("solve", "codes.txt", "--distances", data / "linerlib/dist_dense.csv", "--json"),
        *("--hub", "DEBRV", "--max-feeders", 6, "--d-max", d_max),
    )
    assert json.loads(out)["length"] == length
    assert (code, "RULED" in err) == ((0, False) if length else (3, True))


@pytest.mark.parametrize(
    ("file", "count", "name", "latitude", "longitude"),
    [
        ("portlists/debs_lon_first.csv", 33, "ALEXANDRIA", 31.18424, 29.8756),
        ("portlists/wpi_pub150.csv", 60, "Iharana", -13.35, 50),
        ("portlists/seaports_degmin.csv", 60, "Ushuaia", -54 - 49 / 60, -68.3),
        ("portlists/santos_terminals_semicolon.csv", 56, "ADONAI", -23.923154, -46.328159),
        ("portlists/unlocode_2015_NL.csv", 37, "Riethoven", 51.35, 5 + 23 / 60),
    ],
)
def test_real_port_lists(data, file, count, name, latitude, longitude):
    ports = feederlab.read_ports(data / file, metric="great-circle", skip_missing=True)
    assert len(ports.names) == count
    assert ports.coordinates[ports.names.index(name)] == pytest.approx([longitude, latitude])


@pytest.mark.parametrize(
    ("file", "name"),
    [("unlocode_2015_NL.csv", "Rijen"), ("santos_terminals_semicolon.csv", "MESQUITA")],
)
def test_ports_without_coordinates_are_never_dropped_silently(data, cli, file, name):
    code, _, err = cli("solve", data / "portlists" / file)
    assert code == 2
    assert name in err
    assert "--skip-missing" in err


def test_linerlibs_swapped_row_is_named(data):
    with pytest.raises(feederlab.InputError, match=r"row 295 \(Acapulco\).*swapped"):
        feederlab.read_ports(data / "linerlib/ports.csv", skip_missing=True)


def test_the_records_of_public_sets(data, caplog):
    found = request(f"ports={data / 'x'},{data / 'tsplib'} arms=[best]")
    known = {
        s.values["ports"][0]: found.records.get(s.configurations[0].problem) for s in found.sweeps
    }
    assert len(known) == len([*data.glob("x/*.vrp"), *data.glob("tsplib/*tsp")])
    assert (known["X-n101-k25.vrp"].cost, known["tsp225.tsp"].cost) == (27591, 3916)
    assert [name for name, record in known.items() if not record] == ["linhp318.tsp"]
    assert caplog.text.count("but its route measures") == 1
    assert (
        "states 3919, but its route measures 3916. That is likely from rounding up" in caplog.text
    )
