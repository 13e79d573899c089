"""Stands in for `hgs` or `LKH`, by the name that it is started under.

It reads their files, tries every route of a tiny instance, and answers in their form. The
variable STAND_IN names a way to misbehave.
"""

import itertools
import math
import os
import re
import sys
import time
from pathlib import Path

MANNER = os.environ.get("STAND_IN", "")


def read(path):
    found, section = {}, None
    for line in Path(path).read_text().splitlines():
        if ":" in line:
            key, value = map(str.strip, line.split(":", 1))
            found[key] = value
        elif re.fullmatch(r"\s*(\w+_SECTION|EOF)\s*", line):
            section = found[line.strip()] = []
        else:
            section.append(list(map(float, line.split())))
    return found


def best_route(problem, rounded, fleet):
    points = [row[1:] for row in problem.get("NODE_COORD_SECTION", ())]
    distance = problem.get("EDGE_WEIGHT_SECTION")
    distance = distance or [[rounded(math.dist(a, b)) for b in points] for a in points]
    stay = float(problem.get("SERVICE_TIME", 0))
    calls = [(stay, 0, demand) for _, demand in problem.get("DEMAND_SECTION", ())]
    calls = calls or [row[4:] for row in problem["PICKUP_AND_DELIVERY_SECTION"]]

    def length(tour):
        sailed = sum(distance[a][b] for a, b in itertools.pairwise([0, *tour, 0]))
        changes = (calls[port][1] - calls[port][2] for port in tour)
        loads = itertools.accumulate(changes, initial=sum(calls[port][2] for port in tour))
        fits = max(loads) <= float(problem["CAPACITY"])
        fits &= sailed + sum(calls[p][0] for p in tour) <= float(problem.get("DISTANCE", "inf"))
        return sailed if fits else math.inf

    ports = range(1, int(problem["DIMENSION"]))
    routes = (
        [order[a:b] for a, b in itertools.pairwise([0, *cuts, len(ports)])]
        for order in itertools.permutations(ports)
        for count in range(fleet)
        for cuts in itertools.combinations(ports[:-1], count)
    )
    return min((sum(map(length, route)), route) for route in routes)


def hgs(given, written, *words):
    options = dict(zip(words[::2], words[1::2], strict=True))
    header = [line.split()[0] for line in Path(given).read_text().splitlines()[:3]]
    if MANNER == "refuses" or header != ["NAME", "COMMENT", "TYPE"]:
        return print("EXCEPTION | no such luck")
    rounded = round if options["-round"] == "1" else float
    cost, route = best_route(read(given), rounded, int(options["-veh"]))
    time.sleep({"hangs": 600, "waits": 2}.get(MANNER, 0))
    print(f"FINISHED AFTER 77 ITERATIONS. TIME SPENT: {options.get('-t', 0.01)}")
    if cost < math.inf:
        lines = [f"Route #{n}: {' '.join(map(str, tour))}\n" for n, tour in enumerate(route, 1)]
        Path(written).write_text(f"{''.join(lines)}Cost {cost}\n")
        Path(f"{written}.PG.csv").write_text(f"a;1;{2 * cost};0.001\na;1;{cost};0.002\n")


def lkh(parameters):
    given = dict(re.findall(r"(\w+) = (.*)", Path(parameters).read_text()))
    problem = read(given["PROBLEM_FILE"])
    rounded = math.ceil if problem["EDGE_WEIGHT_TYPE"] == "CEIL_2D" else round
    cost, route = best_route(problem, rounded, int(problem["VEHICLES"]))
    time.sleep(600 * (MANNER == "hangs"))
    if cost < math.inf:
        hubs = [1, *range(int(problem["DIMENSION"]) + 1, 99)]
        ring = [n for hub, tour in zip(hubs, route, strict=False) for n in (hub - 1, *tour)]
        text = "TOUR_SECTION\n" + "".join(f"{node + 1}\n" for node in ring) + "-1\nEOF\n"
        print(f"* 1: Cost = 0_{2 * cost:.0f}, Time = 0\n* 2: Cost = 0_{cost:.0f}, Time = 0")
        if "OUTPUT_TOUR_FILE" in given:
            Path(given["OUTPUT_TOUR_FILE"]).write_text(text)
        Path(given["TOUR_FILE"]).write_text(text[:20])
        time.sleep(600 * (MANNER == "overruns"))
        Path(given["TOUR_FILE"]).write_text(text)


if __name__ == "__main__":
    {"hgs": hgs, "LKH": lkh}[Path(sys.argv[0]).name](*sys.argv[1:])
