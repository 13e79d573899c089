from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import feederlab
from feederlab.tours.files.program_files import instance_text
from feederlab.tours.rules.constraints import Constraints, instance_on
from helpers import paper_instance, with_limits

VRP = """NAME : small
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
DEMAND_SECTION
3 7
1 0
2 6
EOF
"""


def listed(headings, a="6,1", b="7,2", hub=","):
    Path("p.csv").write_text(f"name,x,y,{headings}\nH,0,0,{hub}\nA,3,4,{a}\nB,6,8,{b}\n")
    return "p.csv"


def vrp(old="", new=""):
    Path("p.vrp").write_text(VRP.replace(old, new, 1))
    return "p.vrp"


@pytest.mark.parametrize(
    ("deliver", "collect", "unit"),
    [
        ("deliver", "collect", ""),
        ("Imports", "Exports", ""),
        ("Discharge (TEU)", "Load (TEU)", "TEU"),
        ("import_ffe_per_week", "ExportFFEPerWeek", "FFE"),
        ("TEUs to unload", "TEUs to load", "TEU"),
        ("Demand", "Pick-up", ""),
    ],
)
def test_headings_as_planners_write_them(deliver, collect, unit, cli):
    ports = feederlab.read_ports(listed(f"{collect},{deliver}", "1,6", "2,7"))
    assert (list(ports.deliver), list(ports.collect), ports.cargo_unit) == (
        [0, 6, 7],
        [0, 1, 2],
        unit,
    )
    said = cli("solve", "p.csv", "--capacity", 10)[2]
    assert (
        f"to deliver from column {deliver!r} and the cargo to collect from column {collect!r}"
        in said
    )


@pytest.mark.parametrize("heading", ["TEU", "FFE per week", "Cargo"])
def test_cargo_without_a_direction_is_delivered(heading):
    assert list(feederlab.read_ports(listed(f"{heading},rank")).deliver) == [0, 6, 7]


@pytest.mark.parametrize(
    ("heading", "hours"),
    [("stay", 6), ("Port time (h)", 6), ("Days in port", 144), ("Stay, min", 0.1)],
)
def test_stays_are_in_hours(heading, hours):
    assert feederlab.read_ports(listed(f'"{heading}",rank')).stay[1] == pytest.approx(hours)


@pytest.mark.parametrize(
    ("headings", "b", "words"),
    [
        ("deliver,collect", "-7,2", r"deliver is negative in row 4 \(B\)"),
        ("deliver,collect", "7,", r"collect is missing in row 4 \(B\)"),
        ("deliver,collect", "7,n/a", r"collect is missing in row 4 \(B\)"),
        ("deliver,collect", "some,2", "row 4: 'some' is not a number"),
        ("deliver,collect", "inf,2", "row 4: 'inf' is not a number"),
        ("deliver,collect", '"1,215",2', "row 4: 1,215 may mean"),
        ("imports,discharge", "7,2", "several columns may hold the cargo to deliver"),
        ("TEU,exports", "7,2", "'TEU' may be cargo to deliver or to collect"),
        ("imports TEU,exports FFE", "7,2", "different units"),
    ],
)
def test_bad_cargo_is_refused_once_a_capacity_needs_it(headings, b, words, caplog):
    with pytest.raises(feederlab.InputError, match=words):
        feederlab.solve(listed(headings, b=b), capacity=10)
    assert feederlab.solve("p.csv").length == 20
    assert "The cargo is not read" in caplog.text


def test_only_the_hub_may_lack_cargo():
    with pytest.raises(feederlab.InputError, match=r"missing in row 2 \(H\)"):
        feederlab.solve(listed("deliver,collect"), hub="A", capacity=10)


def test_other_columns_are_not_taken_for_cargo_but_can_be_named(caplog):
    with pytest.raises(feederlab.InputError, match="the ports have no cargo"):
        feederlab.solve(listed("Load line,Cargo pier depth"), capacity=10)
    assert feederlab.solve("p.csv", capacity=10, deliver_column="load line").length == 30
    assert "Column 'Cargo pier depth' is not read" in caplog.text


def test_a_list_of_codes_may_have_cargo():
    Path("p.csv").write_text("locode,imports,exports\nDEBRV,0,0\nDKAAR,456,397\nSEGOT,597,660\n")
    assert list(feederlab.read_ports("p.csv", metric="great-circle").collect) == [0, 397, 660]


def test_vrplib_demands_go_by_their_nodes():
    answer = feederlab.solve(vrp())
    assert sorted((t.ports, t.peak_load) for t in answer.tours) == [(("2",), 6), (("3",), 7)]
    assert (
        feederlab.solve(vrp(), capacity=13).length
        == feederlab.solve(vrp(), ignore_cargo=True).length
        == 20
    )
    assert feederlab.solve(vrp("CAP", "VEHICLES : 1\nCAP")).status == "infeasible"


@pytest.mark.parametrize(("distance", "length"), [(24, 20), (23, 30), (21, None)])
def test_service_time_counts_against_distance(distance, length):
    file = vrp("CAPACITY : 10", f"CAPACITY : 20\nSERVICE_TIME : 2\nDISTANCE : {distance}")
    assert feederlab.solve(file).length == length
    assert feederlab.solve(file, d_max=24).length == 20
    assert length or "Raise --d-max to at least 22." in feederlab.solve(file).reason


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2 6\n", "", "DEMAND_SECTION has 4 numbers"),
        ("2 6\n", "4 6\n", "no line for node 2"),
        ("2 6\n", "2 -6\n", "negative number for node 2"),
        ("2 6\n", "2 x\n", "line 13, in DEMAND_SECTION"),
        (": 10", ": none", "CAPACITY 'NONE' is not a number"),
        (": 10", ": 10\nVEHICLES : 1.5", "not a whole number"),
    ],
)
def test_bad_vrplib_cargo_is_refused_unless_it_is_ignored(old, new, words):
    with pytest.raises(feederlab.InputError, match=words):
        feederlab.read_ports(vrp(old, new))
    assert feederlab.solve("p.vrp", ignore_cargo=True).length == 20


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("EOF", "TIME_WINDOW_SECTION\n1 0 9\n2 0 9\n3 0 9", "TIME_WINDOW_SECTION"),
        (
            "EOF",
            "PICKUP_AND_DELIVERY_SECTION\n" + "".join(f"{n} 0 0 9 0 1 1\n" for n in "123"),
            "time windows",
        ),
        ("CVRP", "OVRP", "TYPE OVRP"),
        ("CVRP", "PDPTW", "CAPACITY, DEMAND_SECTION"),
    ],
)
def test_what_is_not_kept_is_named(old, new, words, caplog):
    feederlab.read_ports(vrp(old, new))
    assert words in caplog.text


@pytest.mark.parametrize("features", [["deliver"], ["deliver", "collect"], ["collect", "hours"]])
def test_a_programs_instance_reads_back_as_it_was(features):
    instance = replace(with_limits(paper_instance(6, 0), 0, features), max_feeders=3)
    Path("p.vrp").write_text(instance_text(instance))
    again = instance_on(feederlab.read_ports("p.vrp"), Constraints(max_feeders=None))
    for name in (
        "deliver",
        "collect",
        "stay_distance",
        "capacity",
        "duration_limit",
        "max_feeders",
    ):
        assert np.allclose(getattr(again, name), getattr(instance, name), rtol=1e-14), name
