"""One small case, and ways to save it as people do. Its network earns PROFIT a week."""

import csv
import io
import re
from pathlib import Path

import openpyxl
import pytest

import feederlab

PROFIT = pytest.approx(243_039.50, abs=0.005)
PORTS = """port,draught (m),handling,transshipment,call_cost,call_cost_per_capacity,stay (h)
Alby,12,50,30,2000,1,12
Brin,10,60,30,1000,1,12
Corr,9,70,30,1000,1,12
Duna,9,40,30,1000,1,12
"""
LANES = [
    ("Alby", "Brin", 300, 500),
    ("Brin", "Alby", 200, 400),
    ("Alby", "Corr", 100, 600),
    ("Duna", "Alby", 250, 450),
]
FLEET = """class,count,capacity (TEU),charter_per_day,min_speed,max_speed,design_speed,\
fuel_per_day,idle_fuel_per_day,draught (m)
Small,3,500,6000,10,16,14,20,2,8
"""
DISTANCES = """nm,Alby,Brin,Corr,Duna
Alby,0,200,380,300
Brin,200,0,200,400
Corr,380,200,0,250
Duna,300,400,250,0
"""
SERVICES = "service,class,ships,port\n" + "".join(
    f"Loop,Small,1,{port}\n" for port in ("Alby", "Brin", "Corr", "Duna")
)


def demand(header="volume (TEU),revenue", row=lambda volume, rate: (volume, rate)):
    """`row` gives the cells after a lane's ports, or a list of those for several rows."""
    lines = [f"origin,destination,{header}"]
    for origin, destination, *figures in LANES:
        cells = row(*figures)
        for each in cells if isinstance(cells, list) else [cells]:
            lines.append(",".join(map(str, [origin, destination, *each])))
    return "\n".join(lines) + "\n"


def matrix(cell, corner="From/To", has_totals=False):
    names = ["Alby", "Brin", "Corr", "Duna"]
    cells = {(start, end): cell(*figures) for start, end, *figures in LANES}
    rows = [[cells.get((start, end), 0) for end in names] for start in names]
    if has_totals:
        rows = [[*row, sum(row)] for row in [*rows, list(map(sum, zip(*rows, strict=True)))]]
        names.append("Total")
    lines = ([name, *(value or "" for value in row)] for name, row in zip(names, rows, strict=True))
    return "".join(",".join(map(str, line)) + "\n" for line in [[corner, *names], *lines])


TABLES = {
    "ports": PORTS,
    "demand": demand(),
    "fleet": FLEET,
    "distances": DISTANCES,
    "services": SERVICES,
}


def folder(**tables):
    """A table given as None is left out."""
    Path("case").mkdir(exist_ok=True)
    for name, text in (TABLES | tables).items():
        if text is not None:
            Path("case", f"{name}.csv").write_text(text, encoding="utf-8")
    return "case"


def workbook(edit=lambda book: None, **tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in (TABLES | tables).items():
        if text is not None:
            sheet = book.create_sheet(name)
            for row in csv.reader(io.StringIO(text)):
                is_a_number = re.compile(r"\d+(\.\d+)?").fullmatch
                sheet.append([float(c) if is_a_number(c) else c or None for c in row])
    edit(book)
    book.save("case.xlsx")
    return "case.xlsx"


def formatted(sheet, cells, number_format):
    def edit(book):
        for row in book[sheet][cells]:
            for cell in row:
                cell.number_format = number_format

    return edit


def answered(case, *answers, **options):
    """Its description, with these answers in the place of all of its ?, in their order."""
    checked = feederlab.check(case, **options)
    assert len(checked.questions) == len(answers), checked.questions
    Path("case.yaml").unlink(missing_ok=True)
    checked.save("case.yaml")
    text = Path("case.yaml").read_text(encoding="utf-8")
    for answer in answers:
        text = text.replace(': "?"\n', f": {answer}\n", 1)
    Path("case.yaml").write_text(text, encoding="utf-8")
    return "case.yaml"


def choices_of(question):
    return question.rpartition("Answer with ")[2].split(" | ")
