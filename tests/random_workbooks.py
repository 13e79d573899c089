"""The case of kept_cases.py in random layouts, units, scales, currencies and periods."""

import csv
import random
from pathlib import Path
from typing import NamedTuple

import openpyxl

from kept_cases import DISTANCES, LANES, choices_of

PORTS = ["Alby", "Brin", "Corr", "Duna"]
SIGNS = {"USD": ["USD", "$", "US$"], "EUR": ["EUR", "€"], "GBP": ["GBP", "£"]}
BOXES = {"TEU": (1, ["TEU", "teu"]), "FFE": (2, ["FFE", "FEU"]), "40ft": (2, ["40'", "40 ft"])}
WEEKS = {"day": 1 / 7, "week": 1, "month": 52 / 12, "quarter": 13, "year": 52}


class Figures(NamedTuple):
    """A column. `written` is its unit as a person writes it, and `answer` as a description does."""

    heading: str
    values: list[float]
    written: str = ""
    answer: str = ""


def random_workbook(rng: random.Random):
    """The case, its currency, and a function that gives the true answer to any question."""
    currency = rng.choice(list(SIGNS))

    def figures(field, headings, values, money=False, boxes=0, period=None):
        """`boxes` is 1 for a count of them, and -1 for a price of one."""
        written, answer, factor = [], [], 1.0
        if money:
            written, answer = [rng.choice(SIGNS[currency])], [currency]
        if boxes:
            box = rng.choice(list(BOXES))
            factor /= BOXES[box][0] ** boxes
            written.append(rng.choice(BOXES[box][1]))
            answer.append(box)
        if period:
            own = rng.choice(list(WEEKS))
            factor *= WEEKS[own] / WEEKS[period]
            written.append(own)
            answer.append(own)
        written, answer = rng.choice(["/", " per "]).join(written), "/".join(answer)
        if rng.random() < 0.25:
            factor /= 1000
            written, answer = (
                rng.choice(["k ", "'000 ", "thousand "]) + written,
                f"thousand {answer}",
            )
        scaled = [value * factor for value in values]
        return Figures(rng.choice(headings), scaled, written, f"{field} in {answer}")

    def plain(field, headings, values, units):
        unit, size = rng.choice(list(units.items()))
        scaled = [value / size for value in values]
        return Figures(rng.choice(headings), scaled, unit, f"{field} in {unit}")

    depth = {"m": 1, "ft": 0.3048}
    ports = [
        Figures(rng.choice(["Port", "Name"]), PORTS),
        plain("draught", ["Max draft", "Depth"], [12, 10, 9, 9], depth),
        figures("handling", ["THC", "Lift cost", "Umschlag"], [50, 60, 70, 40], True, -1),
        figures("transshipment", ["T/S cost", "Transhipment"], [30] * 4, True, -1),
        figures("call_cost", ["PDA", "Port dues", "Hafengeld"], [2500, 1500, 1500, 1500], True),
        plain("stay", ["Port stay", "Time in port"], [12] * 4, {"hours": 1, "days": 24}),
    ]
    origins, destinations, volumes, rates = map(list, zip(*LANES, strict=True))
    ends = rng.choice([("POL", "POD"), ("From", "To"), ("Load port", "Discharge port")])
    lanes = [Figures(ends[0], origins), Figures(ends[1], destinations)]
    volume = figures("volume", ["Volume", "Liftings", "Aufkommen"], volumes, False, 1, "week")
    rate = figures("revenue", ["Rate", "Ocean freight", "Erlös"], rates, True, -1)
    fleet = [
        Figures(rng.choice(["Class", "Vessel type"]), ["Small"]),
        Figures(rng.choice(["Count", "No. of vessels"]), [3]),
        Figures("Capacity", [500], "TEU", "capacity in TEU"),
        figures("charter_per_day", ["Hire", "TC rate", "Miete"], [6000], True, 0, "day"),
        *(
            Figures(f"{name} speed", [v])
            for name, v in {"Min": 10, "Max": 16, "Design": 14}.items()
        ),
        plain("fuel_per_day", ["Consumption"], [20], {"t/day": 1, "kg/hour": 0.024}),
        plain("idle_fuel_per_day", ["Port consumption"], [2], {"t/day": 1}),
        plain("draught", ["Draft"], [8], depth),
    ]
    is_a_workbook, truths = rng.random() < 0.6, {}
    sheets = {"Ports": ports, "Tonnage": fleet}
    if has_matrices := rng.random() < 0.3:
        truths = {("Flows", "cells"): volume.answer, ("Tariff", "cells"): rate.answer}
    else:
        sheets["Flows"] = [*lanes, volume, rate]
    rows = {name: _table(rng, name, sheets[name], is_a_workbook, truths) for name in sheets}
    if has_matrices:
        rows |= {"Flows": _matrix(rng, volume), "Tariff": _matrix(rng, rate)}
    rows["Distances"] = list(csv.reader(DISTANCES.splitlines()))
    rows["Network"] = _services(rng)

    def answer_to(question):
        sheet = question.removeprefix("sheet '").split("'")[0].split(".")[0]
        if ", column " not in question.partition(":")[0]:
            return {"Ports": "ports", "Tonnage": "fleet"}.get(sheet, "demand")
        (answer,) = (
            a for (s, h), a in truths.items() if s == sheet and f"column {h!r}" in question
        )
        assert answer in choices_of(question)
        return answer

    return _saved(rng, rows, is_a_workbook), currency, answer_to


def _table(rng, name, columns, is_a_workbook, truths):
    """Each unit is in the heading, a row of units, a title, the cells or their format."""
    rng.shuffle(columns)
    has_a_row_of_units, titles, table = rng.random() < 0.25, [], []
    for heading, values, written, answer in columns:
        place = rng.choice(["heading", "heading", "title", "cells"]) if written else ""
        unit = written if has_a_row_of_units and place else ""
        if place == "title" and not unit and heading not in ("Umschlag", "Hafengeld", "Miete"):
            titles.append([f"{heading} in {written}"])
        elif place == "cells" and not unit:
            values = [(v, written) if is_a_workbook else f"{v:.10f} {written}" for v in values]
        elif place and not unit:
            heading = rng.choice(["{} ({})", "{} [{}]", "{} {}", "{} in {}"]).format(
                heading, written
            )
        truths[name, f"{heading} {unit}".strip()] = answer
        table.append([heading, *[unit] * has_a_row_of_units, *values])
    is_turned = name == "Tonnage" and rng.random() < 0.3
    rows = table if is_turned else list(map(list, zip(*table, strict=True)))
    return [*titles, *[[]] * rng.randrange(2), *rows, *rng.choice([[], [[], ["Source: budget"]]])]


def _matrix(rng, figures):
    cells = {lane[:2]: value for lane, value in zip(LANES, figures.values, strict=True)}
    down, across = rng.sample(PORTS, 4), rng.sample(PORTS, 4)
    rows = [[start, *(cells.get((start, end), "") for end in across)] for start in down]
    corner = rng.choice(["From/To", "POL \\ POD", ""])
    return [[f"{figures.heading} in {figures.written}"], [corner, *across], *rows]


def _services(rng):
    first, loop = ["Loop", "Small", 1], [*PORTS, PORTS[0]]
    numbered = rng.sample(list(enumerate(PORTS, 1)), 4)
    headings, rows = rng.choice(
        [
            (["Rotation"], [[rng.choice([" - ", "-", " > ", ", ", " / "]).join(loop)]]),
            (["Seq", "Port"], numbered),
            (["From", "To"], zip(PORTS, loop[1:], strict=True)),
            ([f"Call {number}" for number in range(1, 5)], [PORTS]),
        ]
    )
    return [["Service", "Class", "Ships", *headings], *([*first, *row] for row in rows)]


def _saved(rng, sheets, is_a_workbook):
    if not is_a_workbook:
        Path("case").mkdir()
        separator = rng.choice(",;\t")
        for name, rows in sheets.items():
            with Path("case", f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                texts = ([f"{c:.10f}" if isinstance(c, float) else c for c in row] for row in rows)
                csv.writer(file, delimiter=separator).writerows(texts)
        return "case"
    book = openpyxl.Workbook()
    for name, rows in rng.sample(list(sheets.items()), len(sheets)):
        sheet, margin = book.create_sheet(name), rng.randrange(2)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1 + margin):
                value, unit = value if isinstance(value, tuple) else (value, "")
                cell = sheet.cell(number, column, None if value == "" else value)
                cell.number_format = f'#,##0.00 "{unit}"' if unit else "General"
    book.save("case.xlsx")
    return "case.xlsx"
