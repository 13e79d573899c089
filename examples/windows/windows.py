"""Feeders with berth windows. A feeder waits for a window to open, and must not come late."""

import re

import numpy as np


def read(path):
    """Solomon's form: the fleet and its capacity, and then a row for the hub and each port."""
    parts = re.split(r"(?im)^.*(?:CAPACITY|DUE).*$", path.read_text("utf-8-sig"))
    if len(parts) != 3 or len(fleet := re.findall(r"[\d.]+", parts[1])) != 2:
        raise ValueError("This is not Solomon's form of file.")
    if rows := [row for row in parts[2].splitlines() if len(row.split()) not in (0, 7)]:
        raise ValueError(f"A port's row has 7 figures, unlike this one: {rows[0].strip()}")
    _, x, y, cargo, opens, closes, stay = np.loadtxt(parts[2].splitlines(), ndmin=2).T
    case = {"x": x, "y": y, "cargo": cargo, "opens": opens, "closes": closes, "stay": stay}
    distance = np.hypot(x - x[:, None], y - y[:, None])
    return case | {"distance": distance, "feeders": int(fleet[0]), "capacity": float(fleet[1])}


def keeps_the_limits(case, tour):
    time = case["opens"][0]
    for last, port in zip([0, *tour], [*tour, 0], strict=True):
        time = max(time + case["distance"][last, port], case["opens"][port])
        if time > case["closes"][port]:
            return False
        time += case["stay"][port]
    return case["cargo"][tour].sum() <= case["capacity"]


def check(case, tours):
    if sorted(port for tour in tours for port in tour) != list(range(1, len(case["x"]))):
        raise ValueError("The tours must call at each port once, and leave out the hub.")
    length = sum(case["distance"][[0, *tour], [*tour, 0]].sum() for tour in tours)
    feeders, kept = sum(map(bool, tours)), all(keeps_the_limits(case, tour) for tour in tours)
    return {"cost": length, "feasible": kept and feeders <= case["feeders"], "feeders": feeders}


def parse(case, text):
    return [list(map(int, line.split())) for line in re.findall(r"Route.*:(.*)", text)]


def draw(axes, case, tours):
    axes.plot(*(case[axis][[0, *tour, 0]] for tour in tours for axis in "xy"), marker=".")
