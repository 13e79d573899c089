"""H(0,0), A(30,40) and B(60,80) lie on a line, 50 apart."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import feederlab
from feederlab.tours.answer.route_map import route_figure
from helpers import STORED_V1, rows, write


@pytest.fixture(autouse=True)
def ports():
    Path("p.csv").write_text(
        "port,x,y,Imports (TEU),Exports (TEU),stay\nH,0,0,,,\n"
        "A,30,40,100,500,6\nB,60,80,600,50,12\n"
    )


def test_the_schedule_in_text_json_csv_and_picture(cli):
    command = "solve", "p.csv", "--capacity", 700, "--speed", 10, "--max-hours", 38
    out = cli(*command, "--output", "r.csv", "--plot", "r.png")[1]
    assert "38.0 of 38 hours, peak load 700 of 700 TEU" in out
    assert [line.split() for line in out.splitlines()[4:8]] == [
        ["H", "0", "700", "700"],
        ["B", "100", "10.0", "600", "50", "150"],
        ["A", "150", "27.0", "100", "500", "550"],
        ["H", "200", "38.0", "550"],
    ]
    calls = [
        (r["port"], r["arrival_hour"], r["load"])
        for r in csv.DictReader(Path("r.csv").read_text().splitlines())
    ]
    assert calls == [("H", "0", "700"), ("B", "10", "150"), ("A", "27", "550"), ("H", "38", "0")]
    answer = json.loads(cli(*command, "--json")[1])
    assert answer["longest"] == 200
    assert answer["tours"] == [
        {"ports": ["B", "A"], "length": 200, "peak_load": 700, "hours": 38, "passages": []}
    ]
    answer = feederlab.solve("p.csv", capacity=700, speed=10)
    (axes,) = route_figure(answer.ports, [answer.tours[0].schedule]).axes
    assert "A\n27 h, 550 TEU" in [text.get_text() for text in axes.texts]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--capacity 550", "550 TEU: B (needs 600). Raise --capacity to at least 600"),
        ("--capacity 650 --max-feeders 1", "fills at least 2 feeders. It takes 2 feeders."),
        ("--speed 10 --max-hours 31", "B (needs 32). Raise --max-hours to at least 32"),
        ("--speed 10 --max-hours 31 --stay 20", "B (needs 40). Raise --max-hours to at least 40"),
        (
            "--speed 10 --max-hours 37 --max-feeders 1",
            "It takes 2 feeders. Raise --max-feeders to 2",
        ),
        ("--capacity 550 --d-max 150", "B (needs 200). Raise --d-max to at least 200. More cargo"),
    ],
)
def test_without_a_route_it_says_why_and_what_would_do(cli, options, words):
    code, _, err = cli("solve", "p.csv", *options.split())
    assert (code, "infeasible: No route exists" in err) == (3, True)
    assert words in err


def test_the_fleet_that_would_do_on_many_ports():
    Path("many.csv").write_text("x,y,teu\n" + "".join(f"{n},{n * n % 7},4\n" for n in range(31)))
    reason = feederlab.solve("many.csv", capacity=10, max_feeders=5).reason
    assert "It takes at least 12 feeders, and 15 are enough." in reason


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--max-hours 30", "needs speed"),
        ("--stay 3", "needs speed"),
        ("--capacity 0", "capacity=0.0 is not allowed"),
        ("--capacity nan", "capacity=nan is not allowed"),
        ("--speed -1", "speed=-1.0 is not allowed"),
        ("--capacity 900 --solver milp", "does not take capacity"),
    ],
)
def test_what_cannot_be_done_is_refused(cli, options, words):
    code, _, err = cli("solve", "p.csv", *options.split())
    assert code == 2
    assert words in err


def test_cargo_without_a_capacity_gets_a_note(cli):
    assert "no capacity is given" in cli("solve", "p.csv")[2]
    said, unread = cli("solve", "p.csv", "--ignore-cargo")[2].splitlines()
    assert said.startswith("Read 3 ports")
    assert unread == "Not read: Imports (TEU), Exports (TEU), stay."


def test_knots_are_converted_for_a_table_in_km():
    Path("km.csv").write_text("from,to,km\nH,A,185.2\nA,H,185.2\n")
    assert feederlab.solve("km.csv", speed=10).tours[0].hours == pytest.approx(20)


def test_the_shortest_longest_tour():
    Path("cross.csv").write_text("name,x,y\nH,0,0\nA,3,4\nB,-3,4\n")
    assert feederlab.solve("cross.csv").longest == 16
    answer = feederlab.solve("cross.csv", objective="longest", max_feeders=2)
    assert (answer.status, answer.longest, answer.length, answer.bound) == ("optimal", 10, 20, 10)


def test_a_study_on_a_list_with_cargo(run):
    run("ports=p.csv arms=[exact,mu2p] capacity=null,650,700 speed=10 max_hours=40 seed=0")
    found = {(r["capacity"], r["arm"]): r for r in rows("a")}
    assert [found[c, "exact"]["length"] for c in (None, 650, 700)] == [200, 300, 200]
    assert (found[700, "mu2p"]["peak_loads"], found[700, "mu2p"]["tour_hours"]) == ([700], [38])
    Path("p.csv").unlink()
    assert feederlab.replay("a", capacity=650, arm="mu2p").identical
    assert len(feederlab.open_study("a").summary()) == 6


def test_edited_cargo_is_never_pooled_with_the_earlier(run):
    run("ports=p.csv arms=[exact] capacity=700 seed=0")
    Path("p.csv").write_text(Path("p.csv").read_text().replace("600", "650"))
    assert "p.csv has changed" in run("ports=p.csv arms=[exact] capacity=700 seed=0")
    assert sorted(row["length"] for row in rows("a")) == [200, 300]


def test_generated_cargo_reaches_a_users_solver_and_its_routes_are_checked(run):
    write("arm/one_ship.yaml", "_target_: one_ship.solve")
    write(
        "one_ship.py",
        """
        def solve(instance, rng):
            sums = {"delivered": instance.deliver.sum(), "collected": instance.collect.max()}
            return [list(range(1, instance.n_ports))], sums
        """,
    )
    run("arms=[best,one_ship] n_ports=20 d_max=inf capacity=30 max_collect=4 seed=range(12)")
    trials = feederlab.open_study("a").trials().groupby("arm")
    own = trials.get_group("one_ship")
    assert own["delivered"].between(19, 190).all()
    assert (own["delivered"].nunique() > 1, own["collected"].max()) == (True, 4)
    assert trials["feasible"].mean().to_dict() == {"best": 1, "one_ship": 0}
    assert feederlab.open_study("a").summary()["verdict"].iloc[1] == "worse"


def test_a_study_of_the_longest_tour_is_judged_by_it(run):
    write("arm/one_ship.yaml", "_target_: one_ship.solve")
    write("one_ship.py", "def solve(instance, rng):\n    return [[1, 2]]")
    Path("cross.csv").write_text("name,x,y\nH,0,0\nA,3,4\nB,-3,4\n")
    run("ports=cross.csv arms=[exact,one_ship] objective=length,longest seed=range(3)")
    study = feederlab.open_study("a")
    assert list(study.summary().query("arm == 'one_ship'")["g"]) == [-60, 0]
    assert any("judged by their longest tour" in finding for finding in study.findings())
    assert feederlab.replay("a", objective="length", arm="exact", seed=0).stored["longest"] == 16


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("arms=[best,milp] capacity=30", "Arm milp: Solver milp does not take capacity"),
        ("max_deliver=5", "not allowed without a capacity"),
        ("max_hours=5", "needs speed"),
        ("ports=p.csv capacity=900 max_collect=3", "a file has its own cargo"),
    ],
)
def test_a_study_refuses_before_any_work(run, line, words):
    assert words in run(line, code=2)
    assert not Path("a").exists()


def test_a_released_study_on_a_file_with_cargo_stays_as_it_was(run):
    shutil.copytree(STORED_V1.with_name("format_1_cargo"), "a")
    released = rows("a")
    for file in ("cargo.vrp", "cargo.csv"):
        assert feederlab.replay("a", ports=file, arm="mu2p", seed=1).identical
    assert "Nothing to solve" in run("ports=a/cargo.vrp arms=[mu2p] seed=0,1 ignore_cargo=true")
    assert "Nothing to solve" in run("ports=a/cargo.csv arms=[mu2p] seed=0,1")
    assert "has changed" not in run("ports=a/cargo.vrp arms=[mu2p] seed=0,1")
    assert [
        {k: row[k] for k in released[0]} for row in rows("a") if not row["capacity"]
    ] == released
    assert len(feederlab.open_study("a").summary()) == 5
