"""TSPLIB, VRPLIB, LINERLIB and real port lists, where FEEDERLAB_TEST_DATA has them."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import feederlab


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


def test_vrplib_gives_its_limit_and_warns_of_the_rest(data, caplog):
    assert feederlab.read_ports(data / "vrplib/Golden_1.vrp").d_max == 650
    answer = feederlab.solve(data / "vrplib/CMT6.vrp")
    assert max(tour.length for tour in answer.tours) <= answer.d_max == 200
    assert "CAPACITY, SERVICE_TIME" in caplog.text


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
