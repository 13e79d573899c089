"""Each column, section and header of a file is used, or harmless, or named."""

import json
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import feederlab
from formats.lists import BOXES, PORTS, STAYS, port_list, saved, table

WINDOWS = {"tw_start": [0, 0, 0, 0], "tw_end": [5, 5, 5, 5]}


@pytest.mark.parametrize(
    ("columns", "rule"),
    [
        (WINDOWS, "time windows"),
        ({"ReadyTime": STAYS, "due_date": STAYS}, "time windows"),
        ({"slot": ["08:00-17:00"] * 4}, "time windows"),
        ({"opening hours": ["Mo-Fr 6-22"] * 4}, "opening hours"),
        ({"max draught (m)": [9.5, 12, 11, 10]}, "draught limits"),
        ({"max LOA": [180] * 4}, "limits on a ship's size"),
        ({"max stay (h)": STAYS}, "the limit in 'max stay (h)'"),
    ],
)
def test_a_rule_that_is_left_out_is_in_the_first_line(cli, columns, rule):
    command = "solve", port_list(columns), "--speed", 14, "--solver", "exact"
    _, out, err = cli(*command)
    assert out.splitlines()[0].endswith(
        f"without {rule} (exact, proved optimal for the problem as read)"
    )
    assert any(line.startswith("warning:") and rule in line for line in err.splitlines())
    assert all(heading in err for heading in columns)
    answer = json.loads(cli(*command, "--json")[1])
    assert (answer["unread"], answer["ignored"]) == ([*columns], [rule])


def test_every_saved_form_of_a_route_names_the_rules():
    answer = feederlab.solve(port_list(WINDOWS), metric="great-circle")
    assert (answer.unread, answer.ignored) == ((*WINDOWS,), ("time windows",))
    for name in ("r.csv", "r.geojson", "r.sol", "r.svg"):
        answer.save(name)
        assert "time windows" in Path(name).read_text(), name


@pytest.mark.parametrize(
    ("columns", "is_a_warning"),
    [
        ({"Ladung": BOXES}, True),
        ({"ETA": ["2026-01-05 08:00"] * 4}, True),
        ({"active": ["yes", "no", "yes", "yes"]}, True),
        ({"day": ["Mon", "Tue", "Mon", "Fri"]}, True),
        ({"": BOXES}, True),
        ({"direction": ["import", "export"] * 2}, True),
        ({"notes": ["max draught 8 m", "", "", ""]}, True),
        ({"closing remarks": ["none", "fine", "", ""]}, False),
        ({"opening year": [1900] * 4}, False),
        ({"country": ["DK", "PL", "LV", "FI"]}, False),
        ({"population": BOXES}, False),
        ({"": range(5)}, False),
        ({"tw_end": [""] * 4}, False),
    ],
)
def test_what_might_be_cargo_a_time_or_a_limit_is_a_warning(cli, columns, is_a_warning):
    _, out, err = cli("solve", port_list(columns), "--metric", "great-circle")
    name = next(iter(columns)) or "column 4"
    (line,) = (line for line in err.splitlines() if name in line and "Read 5" not in line)
    assert line.startswith("warning:") == (name in out) == is_a_warning


OF_HEADINGS = """import export cargo stay time max min hub port name weight 20ft 40ft TEU (h) (m)
    empty to from total service hours load no id distance depth open s m"""
WORDS = st.sampled_from(OF_HEADINGS.split())
HEADINGS = st.lists(WORDS | st.text("abcdeü", min_size=2, max_size=6), min_size=1, max_size=3)
CELLS = st.sampled_from([BOXES, STAYS, ["a", "b", "c", "d"], ["1:30"] * 4, ["yes", "", "", ""]])


@settings(max_examples=150)
@given(st.dictionaries(HEADINGS.map(" ".join), CELLS, max_size=4), st.booleans(), st.randoms())
@pytest.mark.slow
def test_each_further_column_is_used_or_named(further, has_cargo, random):
    clean = {"deliver": [1, 2, 3, 4], "stay (h)": [4, 3, 2, 1]} if has_cargo else {}
    columns = {name: cells for name, cells in further.items() if name != "port"} | clean
    rows = table(columns)
    order = random.sample(range(len(rows[0])), len(rows[0]))

    def read(changed=None):
        """With other cells in the column `changed`."""
        others = table(columns | {changed: ["", "7", "", "9"]}) if changed else rows
        ports = feederlab.read_ports(
            saved([[row[column] for column in order] for row in others]), metric="great-circle"
        )
        return ports, (ports.names, {k: list(v) for k, v in ports.per_port.items()})

    ports, content = read()
    for heading in columns:
        assert heading in ports.unread or read(changed=heading)[1] != content, heading


def test_stays_that_do_not_count_are_unread():
    file = port_list({"stay": STAYS})
    assert (
        feederlab.solve(file).unread == feederlab.solve(file, speed=9, stay=1).unread == ("stay",)
    )
    assert feederlab.solve(file, speed=9).unread == ()


def test_a_capacity_in_the_list_is_kept_once_it_is_given(caplog):
    file = port_list({"imports": BOXES, "capacity": [800] * 4})
    assert feederlab.solve(file).ignored == ("the limit in 'capacity'",)
    assert "add --capacity 800." in caplog.text
    answer = feederlab.solve(file, capacity=800)
    assert (answer.ignored, answer.feeders) == ((), 2)
    assert feederlab.solve(file, capacity=801).ignored


def test_what_lies_beside_a_list_is_named():
    book = openpyxl.load_workbook(saved([["Capacity 800 TEU"], *table({})], "p.xlsx"))
    book.create_sheet("Fleet").append(["ships", 3])
    book.create_sheet("Blank")
    book.save("p.xlsx")
    assert feederlab.read_ports("p.xlsx").unread == (
        "sheet 'Fleet'",
        "the comment 'Capacity 800 TEU'",
    )
    records = [{"name": name, "lat": lat, "lon": lon} for name, lat, lon in PORTS]
    Path("p.json").write_text(json.dumps({"max_hours": 168, "ports": records}))
    assert feederlab.read_ports("p.json").ignored == ("the limit in 'max_hours'",)
    points = (f'<wpt lat="{lat}" lon="{lon}"><cmt>2 days</cmt></wpt>' for _, lat, lon in PORTS)
    Path("p.gpx").write_text(f'<gpx version="1.1">{"".join(points)}</gpx>')
    assert feederlab.read_ports("p.gpx").account.suspect == ("cmt",)


def test_the_columns_of_a_table_of_distances_are_accounted_for():
    saved([["from", "to", "distance", "Draft"], ["H", "A", 5, 12]], "d.csv")
    assert feederlab.read_ports("d.csv").unread == ("Draft",)
    ports = feederlab.read_ports(saved([["name"], ["H"], ["A"]]), distances="d.csv")
    assert (ports.unread, ports.ignored) == (("Draft in d.csv",), ("draught limits",))


@pytest.mark.parametrize(
    "columns",
    [
        {"depot": ["false", "true", "false", "false", "false"]},
        {"is_hub": [0, 1, 0, 0, 0]},
        {"Hub?": ["x", "", "", ""]},
        {"type": ["port", "Hub", "port", "port", "port"]},
        {"role": ["main hub", "", "", ""]},
        {"hub": ["Aarhus"] * 5},
    ],
)
def test_a_marked_port_is_the_hub(columns):
    ports = feederlab.read_ports(port_list(columns))
    assert (ports.names[0], ports.unread) == ("Aarhus", ())
    assert feederlab.read_ports("p.csv", hub="Riga").names[0] == "Riga"


def test_several_marked_hubs_are_a_rule_that_is_left_out(caplog):
    ports = feederlab.read_ports(port_list({"depot": [0, 1, 1, 0, 0]}))
    assert (ports.names[0], ports.ignored) == ("Aarhus", ("several hubs",))
    assert "--hub chooses" in caplog.text
    assert feederlab.read_ports("p.csv", hub="Gdynia").names[0] == "Gdynia"


def test_ports_go_by_the_files_own_numbers():
    Path("p.csv").write_text("CUST NO.,XCOORD.,YCOORD.\n0,0,0\n1,0,3\n2,4,3\n3,4,0\n")
    answer = feederlab.solve("p.csv", hub="2")
    assert (answer.ports.names, answer.unread) == (("2", "0", "1", "3"), ())
    answer.save("r.sol")
    assert Path("r.sol").read_text().split("\n")[0] in ("Route #1: 1 0 3", "Route #1: 3 0 1")


@pytest.mark.parametrize("diagonal", ["0", "", "x"])
def test_the_advice_to_give_a_port_two_rows_works_beside_a_table(diagonal):
    rows = ["0", 3, 4], [3, "0", 5], [4, 5, "0"]
    cells = (
        [name, *(diagonal if n == "0" else n for n in row)]
        for name, row in zip("HAB", rows, strict=True)
    )
    options = {"distances": saved([["", *"HAB"], *cells], "d.csv"), "capacity": 800}
    one = saved([["port", "demand"], ["H", ""], ["A", 100], ["B", 900]])
    assert "give such a port several rows" in feederlab.solve(one, **options).reason
    two = saved([["port", "demand"], ["H", ""], ["A", 100], ["B", 500], ["B", 400]])
    answer = feederlab.solve(two, **options)
    assert (answer.length, answer.ports.distance[2:].tolist()) == (20, [[4, 5, 0, 0]] * 2)


HEAD = "NAME : s\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\n"
NODES = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\n"


@pytest.mark.parametrize(
    ("more", "unread", "ignored"),
    [
        ("COMMENT : by somebody (2013)\nBEST_KNOWN : 20", [], []),
        ("COMMENT : Min no of trucks: 2, Optimal value: 20", [], []),
        ("CAPACITY : 0", ["CAPACITY"], []),
        ("TYPE : OVRP", ["TYPE OVRP"], ["open tours"]),
        ("TYPE : EVRP", ["TYPE EVRP"], ["the rules of TYPE EVRP"]),
        ("RISK_THRESHOLD : 5", ["RISK_THRESHOLD"], ["the rule in RISK_THRESHOLD"]),
        ("DRAFT_LIMIT_SECTION\n1 2", ["DRAFT_LIMIT_SECTION"], ["draught limits"]),
        (
            "EDGE_WEIGHT_SECTION\n1 2 3",
            ["EDGE_WEIGHT_SECTION"],
            ["the rule in EDGE_WEIGHT_SECTION"],
        ),
        ("DEPOT_SECTION\n1\n3\n-1", ["the hubs 1, 3"], ["several hubs"]),
        ("EOF\nCAPACITY : 1", ["the lines after EOF"], []),
    ],
)
def test_the_account_of_a_benchmark_file(more, unread, ignored):
    Path("p.vrp").write_text(f"{HEAD}{NODES}{more}\n")
    ports = feederlab.read_ports("p.vrp")
    assert ([*ports.unread], [*ports.ignored]) == (unread, ignored)


SOLOMON = """C1

VEHICLE
NUMBER     CAPACITY
  2         30

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      40         50          0          0       1236          0
    1      45         68         10        912        967         90
    2      45         70         30        825        870         90
"""
TWIN = """TYPE : VRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 30
SERVICE_TIME : 90
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION\n1 40 50\n2 45 68\n3 45 70
DEMAND_SECTION\n1 0\n2 10\n3 30
TIME_WINDOW_SECTION\n1 0 1236\n2 912 967\n3 825 870
"""


def test_a_solomon_file_is_read_as_its_twin():
    def solved(name, text):
        Path(name).write_text(text)
        answer = feederlab.solve(name)
        answer.save("r.sol")
        limits = answer.capacity, answer.ports.max_feeders, list(answer.ports.stay)
        return answer.length, limits, answer.ignored, Path("r.sol").read_text()

    assert solved("C1.txt", SOLOMON) == solved("C1.vrp", TWIN)
    assert solved("C1.txt", SOLOMON)[:3] == (80, (30, 2, [0, 90, 90]), ("time windows",))
    assert feederlab.read_ports("C1.txt").names == ("0", "1", "2")
    with pytest.raises(feederlab.InputError, match="line 12 has 6 numbers"):
        solved("C1.txt", SOLOMON.replace("870", ""))
