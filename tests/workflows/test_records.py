"""Where a suite's records come from, and when a shorter route is a new one."""

import re
import shlex
from pathlib import Path

import pytest

import feederlab
from formats.lists import saved
from helpers import rows

# One tour is 3877 long, and two are 4000.
A = """DIMENSION : 3
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : UPPER_ROW
EDGE_WEIGHT_SECTION
1000 1000 1877
"""
SOLUTION = "Route #1: 1 2\nCost 3877\n"
STUDY = "ports=set arms=[exact] seed=0"


def beside(name, text):
    path = Path("set", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


@pytest.fixture(autouse=True)
def instance():
    beside("a.vrp", A)


def record():
    return rows("a")[0]["best_known"]


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("Instance,BKS,Best,Mean\na,3877,4027,4100.5", "'BKS'"),
        ("instance,best LB,best UB\na,3577,3877", "'best UB'"),
        ("instance,time to best (s),BKS\na,12,3877", "'BKS'"),
        ("instance,best vehicles,best distance\na,2,3877", "'best distance'"),
        ("Instance,n,K,Q,UB,Opt\na,2,1,100,3877,yes", "'UB'"),
        ("Instance,n,K,Q,UB,Opt\na,2,1,100,3877,1", "'UB'"),
        ("Instance,UB,Opt\na,,3877\nb,5,5", "'UB' and 'Opt'"),
        ("instance,length\na,3877*", "'length'"),
        ("instance,length\na*,3877 (opt)", "'length'"),
        ('instance,length\na,"3,877"', "'length'"),
        ("a,3877", "2"),
        ("Instance,BKS,,HGS,\n,K,Cost,K,Cost\na,1,3877,1,3900", "'BKS Cost'"),
        ("a : 3877\nb : 12", "3"),
        ("instance,distance\na,3877", "'distance'"),
        ("Set A;Best known\nA;3877,00\nAverage;3877,00", "'Best known'"),
        ("Records,as of 2026\n\nName\tBKS\na.vrp\t3 877\nName\tBKS\nb\t-", "'BKS'"),
    ],
)
def test_the_column_of_the_records_is_found_and_named(run, text, column):
    beside("best.csv", text)
    said = run(STUDY)
    assert record() == 3877
    assert f"a.vrp from best.csv, column {column}." in said
    assert "beats" not in said


@pytest.mark.parametrize(
    "text",
    [
        "instance,BKS 2014,BKS 2024\na,4027,3877",
        'instance,"cost (a, b)",best\na,4027,3877',
        "instance,HGS,LKH\na,4027,3877",
        "a,4027,3877",
    ],
)
def test_where_two_columns_could_be_the_record_it_asks(run, text):
    beside("best.csv", text)
    keys = re.findall(r"'best_known_column=[^']*'|best_known_column=\w+", run(STUDY, code=2))
    found = []
    for key in keys:
        run(STUDY, *shlex.split(key))
        found.append(record())
    assert found == [4027, 3877]


def test_doubtful_thousands_in_a_record_can_be_told(run):
    beside("best.csv", "instance;length\na;3.877\nb;12")
    assert "--thousands point" in run(STUDY, code=2)
    run(STUDY, "--thousands", "point")
    assert record() == 3877


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("bks.csv", "instance,BKS\na,3877"),
        ("Best.csv", "instance,BKS\na,3877"),
        ("best_known.tsv", "instance\tcost\na\t3877"),
        ("solutions/a.sol", SOLUTION),
        ("a.3877.sol", "Route #1: 1 2\n"),
        ("a.SOL", SOLUTION),
        ("a.vrp.sol", SOLUTION),
        ("a.tour", "TOUR_SECTION\n1 2 3\n-1\n"),
        ("TOURS/a.3877.tour", "COMMENT : Length = 3877\nTOUR_SECTION\n3 1 4 2\n-1\n"),
    ],
)
def test_records_under_other_names_are_used(run, name, text):
    beside(name, text)
    said = run(STUDY)
    assert record() == 3877
    assert f"a.vrp from {Path(name).name}" in said
    assert "Passed over" not in said


def test_a_workbook_holds_records_too(run):
    saved([["Instance", "BKS"], ["a", 3877]], "set/BKS.xlsx")
    run(STUDY)
    assert record() == 3877


def test_a_solution_belongs_to_the_instance_of_its_very_name(run):
    beside("a.1.vrp", A.replace("1877", "1500"))
    beside("a.1.sol", "Route #1: 1 2\n")
    said = run(STUDY, "report=true")
    assert {row["instance"]: row["best_known"] for row in rows("a")} == {"a": None, "a.1": 3500}
    assert "a.1.vrp from a.1.sol. No record: a.vrp." in said
    table = feederlab.open_study("a").table("files")
    assert dict(zip(table["instance"], table["record"], strict=True)) == {
        "a": "none",
        "a.1": "a.1.sol",
    }


def test_files_that_lie_beside_instances_are_passed_over_and_listed(run):
    others = {
        "solutions": "a : 3877\n",
        "a.par": "PROBLEM_FILE = a.vrp\n",
        "Makefile": "all:\n",
        "a.opt": "3877\n",
        "a.sol.PG.csv": "a;1;3877;0.01\n",
        "results.csv": "instance,cost\na,4000\n",
        "out/first.txt": SOLUTION,
    }
    for name, text in others.items():
        beside(name, text)
    (line,) = (line for line in run(STUDY).splitlines() if line.startswith("Passed over"))
    assert all(f"set/{name}" in line for name in others)
    assert record() is None


def test_a_port_list_named_like_records_stays_an_instance(run):
    beside("records.csv", "name,x,y,cost\nH,0,0,1\nA,3,4,2\n")
    run(STUDY)
    assert {row["instance"] for row in rows("a")} == {"a", "records"}


def test_records_of_the_longest_tour_are_for_that_objective_alone(run):
    beside("records.csv", "instance,feeders,longest_tour\na,2,2000\n")
    run(STUDY, "max_feeders=2", "objective=length,longest")
    assert {row["objective"]: row["best_known"] for row in rows("a")} == {
        None: None,
        "longest": 2000,
    }


def test_a_record_that_no_longer_fits_goes_with_the_route_that_beat_it(run):
    beside("a.sol", "Route #1: 1\nRoute #2: 2\nCost 4000\n")
    assert "A run beats the best known" in run(STUDY)
    assert Path("a/records/a.sol").exists()
    beside("a.sol", "Route #1: 1\nRoute #2: 2\nCost 2345\n")
    assert "It is not used" in run(STUDY)
    assert (record(), Path("a/records/a.sol").exists()) == (None, False)


@pytest.mark.parametrize(
    ("name", "text", "is_a_record", "words"),
    [
        ("a.sol", "Route #1: 1 2\n", False, "It has 2 feeders, and the record 1."),
        ("best.csv", "Instance,K,UB\na,1,4500", False, "It has 2 feeders, and the record 1."),
        ("best.csv", "Instance,K,UB\na,2,4500", True, "saved as records/a.sol."),
        (
            "best.csv",
            "Instance,UB\na,4500",
            True,
            "It has 2 feeders, and the record may have fewer.",
        ),
    ],
)
def test_more_ships_make_no_new_record(run, name, text, is_a_record, words):
    beside("a.vrp", A.replace("1877", "2500"))
    beside(name, text)
    said = flat(run(STUDY))
    assert words in said
    assert ("beats the best known" in said) == Path("a/records/a.sol").exists() == is_a_record


def test_the_optimum_of_a_tsp_is_for_one_feeder(run):
    beside("a.vrp", "TYPE : TSP\n" + A.replace("1877", "2500"))
    beside("optima.csv", "file,optimum\na,4500")
    assert "It has 2 feeders, and the record 1." in flat(run(STUDY))


def test_of_two_tables_the_lower_record_counts(run):
    beside("best.csv", "instance,best\na,4000")
    beside("bks.csv", "instance,BKS\na,3877")
    assert "a longer one in best.csv" in run(STUDY)
    assert record() == 3877


def test_no_record_is_claimed_beside_a_limit_in_a_comment(run):
    beside("a.vrp", "COMMENT : max route length 2000\n" + A)
    beside("best.csv", "instance,best\na,4000")
    said = flat(run(STUDY))
    assert "is not a record" in said
    assert "beats" not in said
