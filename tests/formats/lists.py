"""Five Baltic ports with further columns. At 14 knots, their round trip is 144.8 hours at sea."""

import csv
from pathlib import Path

import openpyxl

PORTS = [
    ("Hamburg", 53.54, 9.95),
    ("Aarhus", 56.15, 10.23),
    ("Gdynia", 54.53, 18.55),
    ("Riga", 57.04, 24.07),
    ("Kotka", 60.43, 26.91),
]
AT_SEA = 144.8
BOXES = [300, 450, 200, 150]
STAYS = [8, 10, 12, 6]


def table(columns):
    """A column of four values leaves the hub's cell empty."""
    cells = [["", *values][-len(PORTS) :] for values in columns.values()]
    rows = ([*port, *(column[place] for column in cells)] for place, port in enumerate(PORTS))
    return [["port", "lat", "lon", *columns], *rows]


def saved(rows, name="p.csv", encoding="utf-8", **dialect):
    if name.endswith(".xlsx"):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(name)
    else:
        with Path(name).open("w", newline="", encoding=encoding) as file:
            csv.writer(file, **dialect).writerows(rows)
    return name


def port_list(columns, name="p.csv"):
    return saved(table(columns), name)
