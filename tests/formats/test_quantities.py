"""A number and its unit, from the cell or the heading. What is not certain is a question."""

import json
import re
import shlex
from datetime import time, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import feederlab
from formats.lists import AT_SEA, BOXES, PORTS, STAYS, port_list, saved, table

ONE_SHIP = "--max-feeders", 1, "--solver", "exact", "--json"


def amounts(file, role, **options):
    ports = feederlab.read_ports(file, metric="great-circle", **options)
    assert [remark.text for remark in ports.remarks if remark.level == "fault"] == []
    return list(getattr(ports, role)[1:])


@pytest.fixture
def solved(cli):
    def call(*words):
        code, out, err = cli("solve", *words, *ONE_SHIP)
        assert code == 0, err
        return json.loads(out)

    return call


@pytest.fixture
def asked(cli):
    """The question that refuses a command."""

    def call(*words):
        code, _, err = cli("solve", *words, *ONE_SHIP)
        assert code == 2, err
        return err.splitlines()[-1]

    return call


@pytest.mark.parametrize(
    ("heading", "cells", "in_port"),
    [
        ("min stay (h)", STAYS, 36),
        ("service time (s)", [3600, 7200, 5400, 1800], 5),
        ("Liegezeit (Tage)", [1, 2, 1, 1], 120),
        ("stay", ["1:30", "26:00", "12 h", "2 days"], 87.5),
        ("laytime (h)", STAYS, 36),
    ],
)
def test_the_hours_of_a_round_trip(solved, heading, cells, in_port):
    answer = solved(port_list({heading: cells}), "--speed", 14)
    assert answer["tours"][0]["hours"] == pytest.approx(AT_SEA + in_port, abs=0.05)
    assert answer["unread"] == answer["ignored"] == []


def test_a_week_is_too_short_for_the_minimum_stays():
    file = port_list({"min stay (h)": STAYS})
    assert feederlab.solve(file, speed=14, max_hours=168, max_feeders=1).status == "infeasible"


@pytest.mark.parametrize(
    ("heading", "cell", "hours"),
    [
        ("stay", "1h30", 1.5),
        ("stay", "1h 30m", 1.5),
        ("stay", "1 d 4 h", 28),
        ("stay", "90 min", 1.5),
        ("stay", "1,5 Std.", 1.5),
        ("stay", "1 day, 2:00:00", 26),
        ("stay", "0 days 12:30:00", 12.5),
        ("stay", "P1DT1H30M", 25.5),
        ("stay", "-", 0),
        ("stay", "1.333", 1.333),
        ("stay (h)", "2 days", 48),
        ("stay (hh:mm)", "1:30", 1.5),
        ("stay (min)", "1:30:00", 1.5),
        ("stay_s", "1800", 0.5),
        ("stay in minutes", "30", 0.5),
        ("minimum stay", "6", 6),
        ("min. stay [days]", "2", 48),
        ("berth time (avg)", "6", 6),
        ("stay days (min)", "2", 48),
        ("laydays", "2", 48),
        ("stay (weeks)", "1", 168),
    ],
)
def test_ways_to_write_a_stay(heading, cell, hours):
    assert amounts(port_list({heading: [cell] * 4}), "stay") == pytest.approx([hours] * 4)


def test_a_workbooks_times_and_durations():
    file = port_list({"stay": [time(1, 30), timedelta(hours=26), 26 / 24, 12]}, "p.xlsx")
    book = openpyxl.load_workbook(file)
    book.active["D5"].number_format = "h:mm"
    book.save(file)
    assert amounts(file, "stay") == pytest.approx([1.5, 26, 26, 12])


@pytest.mark.parametrize(
    ("heading", "cells", "unit", "in_port"),
    [
        ("Liegezeit (Schichten)", [1, 2, 1, 1], "days", 120),
        ("stay (m)", [60, 30, 30, 60], "minutes", 3),
        ("min stay", STAYS, "hours", 36),
        ("stay (min)", ["1:30"] * 4, "hours", 6),
        ("handling time (min/box)", [3600] * 4, "seconds", 4),
        ("stay", ["2 days", 8, 8, 8], "hours", 72),
        ("stay (100 min)", STAYS, "hours", 36),
        ("stay (h.mm)", STAYS, "hours", 36),
    ],
)
def test_a_stay_in_a_doubtful_unit_is_a_question(solved, asked, heading, cells, unit, in_port):
    file = port_list({heading: cells})
    assert re.search(rf"--stay-unit .*\b{unit}", asked(file, "--speed", 14))
    answer = solved(file, "--speed", 14, "--stay-unit", unit)
    assert answer["tours"][0]["hours"] == pytest.approx(AT_SEA + in_port, abs=0.05)
    assert solved(file)["unread"] == [heading]


@pytest.mark.parametrize("heading", ["Aufenthalt (Schichten)", "stay_tides", "Zeit in Schichten"])
def test_naming_a_column_does_not_make_its_unit_hours(asked, heading):
    assert "is not known" in asked(port_list({heading: STAYS}), "--speed", 14, "--stay-column", 4)


@pytest.mark.parametrize("cell", ["2 shifts", "30m", "1.2k"])
def test_a_cells_unknown_unit_is_refused(asked, cell):
    assert f"row 3: the unit of {cell!r}" in asked(port_list({"stay": [cell] * 4}), "--speed", 14)


@pytest.mark.parametrize(
    ("columns", "deliver", "unit"),
    [
        ({"imports": ["300 TEU", "450 TEU", "200TEU", 150]}, BOXES, "TEU"),
        ({"imports": [300, "-", "–", 150]}, [300, 0, 0, 150], ""),
        ({"imports (TEU)": ["1,200", 450, 200, 150]}, [1200, 450, 200, 150], "TEU"),
        ({"imports": ["1 200", "1'450", "1,100", "1,150.5"]}, [1200, 1450, 1100, 1150.5], ""),
        ({"imports (t)": ["1.200", 7.5, 2, 1]}, [1.2, 7.5, 2, 1], "t"),
        ({"Discharge laden": BOXES, "Discharge empty": BOXES}, 2 * np.array(BOXES), ""),
        ({"import 20ft": BOXES, "import 40ft": BOXES}, 3 * np.array(BOXES), "TEU"),
        ({"imports 20'DC": BOXES, "imports 40HC": BOXES}, 3 * np.array(BOXES), "TEU"),
        ({"20 ft": BOXES, "40 ft": BOXES}, 3 * np.array(BOXES), "TEU"),
        ({"import 40ft": BOXES}, 2 * np.array(BOXES), "TEU"),
        ({"import 40ft (TEU)": BOXES}, BOXES, "TEU"),
        ({"imports wk 40": BOXES}, BOXES, ""),
        ({"cargo from hub": BOXES}, BOXES, ""),
    ],
)
def test_ways_to_write_cargo(solved, columns, deliver, unit):
    file = port_list(columns)
    assert amounts(file, "deliver") == list(deliver)
    assert feederlab.read_ports(file).cargo_unit == unit
    answer = solved(file, "--capacity", 9999)
    assert (answer["tours"][0]["peak_load"], answer["unread"]) == (sum(deliver), [])


@pytest.mark.parametrize("heading", ["cargo to hub", "TEU for the hub", "exports to depot"])
def test_cargo_to_the_hub_is_collected(heading):
    ports = feederlab.read_ports(port_list({heading: BOXES}))
    assert (ports.deliver, list(ports.collect[1:])) == (None, BOXES)


@pytest.mark.parametrize("heading", ["load at hub", "delivery to hub", "distance to hub"])
def test_a_direction_that_the_hub_makes_doubtful_is_not_guessed(asked, heading):
    assert f"Not read: {heading}" in asked(port_list({heading: BOXES}), "--capacity", 9999)


@pytest.mark.parametrize("name", ["p.xlsx", "p.csv"])
@pytest.mark.parametrize(
    "header",
    [
        [["port", "lat", "lon", "import", "", "export", ""], ["", "", "", *["20ft", "40ft"] * 2]],
        [["", "", "", "import", "", "export", ""], ["port", "lat", "lon", *["20'", "40'"] * 2]],
        [["port", "lat", "lon", "import", "", "export", ""], ["", "", "", 20, 40, 20, 40]],
    ],
)
def test_a_merged_heading_stands_over_each_of_its_columns(header, name):
    rows = table({"a": BOXES, "b": BOXES, "c": [1] * 4, "d": [2] * 4})[1:]
    saved([["Feeder plan"], [], *header, *rows], name)
    if name.endswith(".xlsx"):
        book = openpyxl.load_workbook(name)
        book.active.merge_cells("D3:E3")
        book.save(name)
    assert (sum(amounts(name, "deliver")), amounts(name, "collect")) == (3300, [5] * 4)


def test_a_row_of_units_under_the_header_counts():
    header, *rows = table({"imports": BOXES, "stay": [30] * 4})
    file = saved([header, ["", "", "", "TEU", "days"], *rows])
    assert (amounts(file, "stay"), feederlab.read_ports(file).cargo_unit) == ([720] * 4, "TEU")


def options_in(message):
    """Each run of options with their values."""
    option = r"--[a-z-]+ (?:'[^']*'|[\w-]+)"
    return [shlex.split(run) for run in re.findall(rf"{option}(?: {option})*", message)]


@pytest.mark.parametrize(
    ("columns", "loads"),
    [
        ({"imports (TEU)": ["1.200", "1.450", "1.100", "1.150"]}, [4900, 4.9]),
        ({"imports": BOXES, "discharge (reefer)": [1] * 4}, [1100, 4, 1104]),
        ({"imports 2023": BOXES, "imports 2024": [1] * 4}, [1100, 4, 1104]),
        ({"imports (Stück)": BOXES}, [1100]),
        ({"imports ('000 TEU)": [1, 2, 3, 4]}, [10]),
    ],
)
def test_each_answer_to_a_question_on_cargo_gives_its_load(solved, asked, columns, loads):
    command = port_list(columns), "--capacity", 9999
    question = asked(*command).replace("""'"'"'""", "\0")
    answers = [[word.replace("\0", "'") for word in words] for words in options_in(question)]
    found = [solved(*command, *words)["tours"][0]["peak_load"] for words in answers]
    assert found == pytest.approx(loads)


def test_columns_with_one_heading_are_told_apart_by_number(solved, asked):
    header, *rows = table({"a": BOXES, "b": [1] * 4})
    command = saved([[*header[:3], "imports", "imports"], *rows]), "--capacity", 9999
    for question in (asked(*command), asked(*command, "--deliver-column", "imports")):
        loads = [solved(*command, *w)["tours"][0]["peak_load"] for w in options_in(question)]
        assert loads[:2] == [1100, 4]


@pytest.mark.parametrize(
    ("columns", "limit", "figure", "value"),
    [
        ({"delivery": [1] * 4, "returns": BOXES}, "--capacity", "peak_load", 1100),
        ({"TEU": BOXES, "returns": [1] * 4}, "--capacity", "peak_load", 1100),
        ({"volume": BOXES, "weight": [1] * 4}, "--capacity", "peak_load", 1104),
        ({"imports": BOXES, "imports extra": [1] * 4}, "--capacity", "peak_load", 1104),
        ({"stay": STAYS, "berth waiting time": [1] * 4}, "--speed", "hours", AT_SEA + 40),
    ],
)
def test_the_advice_on_a_column_passed_over_reads_it(cli, solved, columns, limit, figure, value):
    command = port_list(columns), limit, {"--capacity": 9999, "--speed": 14}[limit]
    _, out, err = cli("solve", *command, *ONE_SHIP)
    (warning,) = (line for line in err.splitlines() if line.startswith("warning"))
    assert json.loads(out)["unread"] == [*columns][1:]
    assert f"Column {[*columns][1]!r} is not read" in warning
    answer = solved(*command, *options_in(warning)[0])
    assert (answer["tours"][0][figure], answer["unread"]) == (pytest.approx(value, abs=0.05), [])


def test_named_columns_are_added(run):
    file = port_list({"a": BOXES, "b+c": [1] * 4, "40 ft": [2] * 4})
    for given in ("a+b+c+40 ft", ["a", "b+c", 6], "4+5+6"):
        assert sum(amounts(file, "deliver", deliver_column=given)) == 1120
    with pytest.raises(feederlab.InputError, match="names a column twice"):
        feederlab.read_ports(file, deliver_column="a+4")
    study = "ports=p.csv capacity=9999 max_feeders=1 arms=[exact] seed=0"
    run(study, "deliver_column=a+b+c")
    assert "Nothing to solve" in run(study, "--deliver-column", "a", "--deliver-column", "b+c")
    assert list(feederlab.open_study("a").trials()["peak_loads"][0]) == [1104]


def test_a_negative_part_does_not_hide_in_a_sum(asked):
    file = port_list({"import 20ft": [-1, 1, 1, 1], "import 40ft": BOXES})
    assert "negative in row 3" in asked(file, "--capacity", 9999)


def legs(heading, scale=1, unit=""):
    rows = [("H", "A", 10), ("A", "B", 20), ("H", "B", 40)]
    return saved([["from", "to", heading], *((a, b, f"{n * scale:g}{unit}") for a, b, n in rows)])


@pytest.mark.parametrize(
    ("heading", "scale", "unit"),
    [
        ("distance (nm)", 1, ""),
        ("distance in nautical miles", 1, ""),
        ("distance (metres)", 1852, ""),
        ("distance [statute miles]", 1852 / 1609.344, ""),
        ("distance", 1.852, " km"),
        ("distance", 1, ""),
    ],
)
def test_distances_in_a_known_unit_give_the_hours(solved, heading, scale, unit):
    hours = solved(legs(heading, scale, unit), "--speed", 14)["tours"][0]["hours"]
    assert hours == pytest.approx(5, rel=1e-5)


@pytest.mark.parametrize(
    ("heading", "scale", "unit"),
    [
        ("distance (m)", 1852, "metres"),
        ("distance_m", 1852, "metres"),
        ("miles", 1, "nm"),
        ("distance (mi)", 1852 / 1609.344, "statute-miles"),
        ("distance (Werst)", 1.852, "km"),
        ("distance (1/1 km)", 1.852, "km"),
    ],
)
def test_distances_in_a_doubtful_unit_are_a_question(solved, asked, heading, scale, unit):
    file = legs(heading, scale)
    assert solved(file)["length"] == pytest.approx(70 * scale, rel=1e-5)
    assert re.search(rf"--distance-unit .*\b{unit}", asked(file, "--speed", 14))
    hours = solved(file, "--speed", 14, "--distance-unit", unit)["tours"][0]["hours"]
    assert hours == pytest.approx(5, rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "km,H,A,B\nH,0,1852,926\nA,1852,0,926\nB,926,926,0\n",
        "Distances by sea in kilometres\n,H,A\nH,0,1852\nA,1852,0\n",
        "name,x (km),y (km)\nH,0,0\nA,0,1852\n",
    ],
)
def test_other_places_where_a_unit_of_distance_stands(solved, text):
    Path("p.csv").write_text(text)
    assert solved("p.csv", "--speed", 10)["tours"][0]["hours"] == pytest.approx(200)


def test_columns_of_distances_are_added_and_thousands_can_be_told(solved, asked):
    file = saved([["from", "to", "sea nm", "canal nm"], ["H", "A", "1,200", 50]])
    both = "--distance-column", "sea nm", "--distance-column", "canal nm"
    assert "--distance-column" in asked(file)
    lengths = [solved(file, *both, *words)["length"] for words in options_in(asked(file, *both))]
    assert lengths == pytest.approx([2500, 102.4])


def test_a_unit_of_distance_is_refused_for_degrees(asked):
    assert "--distance-unit is for a table" in asked(port_list({}), "--distance-unit", "km")


def german(rows):
    def cell(value):
        if isinstance(value, float):
            return str(value).replace(".", ",")
        return f"{value:,}".replace(",", ".") if isinstance(value, int) else value

    return [list(map(cell, row)) for row in rows]


def english(rows):
    return [[f"{v:,}" if isinstance(v, int) else v for v in row] for row in rows]


SAVINGS = {
    "excel": lambda rows: saved(rows, encoding="utf-8-sig"),
    "german": lambda rows: saved(german(rows), encoding="cp1252", delimiter=";"),
    "thousands": lambda rows: saved(english(rows)),
    "unicode text": lambda rows: saved(english(rows), encoding="utf-16", delimiter="\t"),
    "quoted": lambda rows: saved(rows, quoting=1),
    "workbook": lambda rows: saved(rows, "p.xlsx"),
    "title": lambda rows: saved([["Baltic loop, 2026"], [], *rows, [], []]),
    "total": lambda rows: saved([*rows, ["Total", "", "", 2000, 1750, 36.5]]),
    "margin": lambda rows: saved([["", *row, ""] for row in rows], "p.xlsx"),
    "upper case": lambda rows: saved([[f" {h.upper()} " for h in rows[0]], *rows[1:]]),
    "reversed": lambda rows: saved([row[::-1] for row in rows]),
    "accounting": lambda rows: saved([[" - " if v in (0, "") else v for v in r] for r in rows]),
    "header again": lambda rows: saved([*rows[:3], rows[0], *rows[3:]]),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_list_reads_the_same_however_it_is_saved(saving):
    columns = {
        "imports (TEU)": [1200, 450, 200, 150],
        "exports": [0, 1450, 100, 200],
        "stay (h)": [8.5, 10, 12, 6],
    }
    ports = feederlab.read_ports(SAVINGS[saving](table(columns)), metric="great-circle")
    assert ports.names == tuple(name for name, *_ in PORTS)
    assert [list(values[1:]) for values in ports.per_port.values()] == [*columns.values()]
    assert (ports.cargo_unit, ports.unread) == ("TEU", ())


def test_a_unit_that_a_workbooks_format_shows():
    book = openpyxl.load_workbook(port_list({"stay": [1, 2, 1, 1]}, "p.xlsx"))
    for (cell,) in book.active["D3:D6"]:
        cell.number_format = '0 "days"'
    book.save("p.xlsx")
    assert amounts("p.xlsx", "stay") == [24, 48, 24, 24]


@pytest.mark.parametrize(
    "rows",
    [
        [["# All stays in minutes"], *table({"stay": [60] * 4})],
        table({"stay": [60] * 4, "stay unit": ["min"] * 4}),
    ],
)
def test_a_unit_that_stands_elsewhere_is_a_question(solved, asked, rows):
    command = saved(rows), "--speed", 14
    assert "--stay-unit" in asked(*command)
    hours = solved(*command, "--stay-unit", "minutes")["tours"][0]["hours"]
    assert hours == pytest.approx(AT_SEA + 4, abs=0.05)


def test_a_column_of_units_gives_the_distances_theirs(solved):
    file = saved([["from", "to", "distance", "unit"], ["H", "A", 1852, "km"]])
    assert solved(file, "--speed", 10)["tours"][0]["hours"] == pytest.approx(200)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,distance\nH,A,1.200\nH,B,950\nA,B,1.450\n", "--thousands point"),
        ("minutes,H,A\nH,0,5\nA,5,0\n", "--distance-unit"),
        ("to/from,H,A,B\nH,0,1,20\nA,10,0,3\nB,2,30,0\n", "a row is where a leg starts"),
    ],
)
def test_a_table_that_may_mean_something_else_is_a_question(asked, text, words):
    Path("p.csv").write_text(text)
    assert words in asked("p.csv", "--speed", 10)


@pytest.mark.parametrize(
    ("title", "heading"),
    [
        ("All figures in thousands", "imports"),
        ("TEU per year", "imports (TEU)"),
        ("Volumes in lakhs", "imports"),
        ("Plan", "imports €"),
        ("Plan", "imports %"),
    ],
)
def test_a_title_or_a_sign_that_may_change_the_cargo_is_a_question(asked, title, heading):
    file = saved([[title], *table({heading: BOXES})])
    assert "--deliver-column" in asked(file, "--capacity", 9999)


def test_a_title_or_a_number_format_gives_cargo_its_unit():
    file = saved([["Cargo in 40' boxes"], *table({"imports": BOXES})])
    assert amounts(file, "deliver") == [2 * boxes for boxes in BOXES]
    book = openpyxl.load_workbook(port_list({"imports": BOXES}, "p.xlsx"))
    for (cell,) in book.active["D3:D6"]:
        cell.number_format = '0 "FFE"'
    book.save("p.xlsx")
    assert feederlab.read_ports("p.xlsx").cargo_unit == "FFE"
