"""sea distances against LINERLIB's, with the Kiel Canal closed, and how long they take."""

import csv
import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
from searoute import searoute

from benchmarks.common import header, row
from feederlab.formats.positions.locodes import look_up
from feederlab.geography.sea import sea_table
from feederlab.geography.sphere import Floats, arc, great_circle

_TIMED = """
import sys, time
start = time.perf_counter()
import feederlab
feederlab.read_ports(sys.argv[1])
print(time.perf_counter() - start)
"""
_MISPLACED_NM, _TOO_LONG = 15, 1.25
# docs/explanations/sea.md shows what is wrong with the distances to these.
_WRONG = {"Rauma", "Kaliningrad", "Bissau"}
_REGIONS = ("North Continent Europe", "West Med", "Singapore", "US West Coast", "Australia")


class Reference(NamedTuple):
    ports: list[dict[str, str]]
    points: Floats
    miles: Floats


def _table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def _reference(folder: Path) -> Reference:
    """A position that is far from that of its UN/LOCODE is replaced by that one."""
    legs: dict[tuple[str, str], float] = {}
    for leg in _table(folder / "dist_dense.csv"):
        ends = leg["fromUNLOCODe"], leg["ToUNLOCODE"]
        legs[ends] = min(legs.get(ends, np.inf), float(leg["Distance"]))
    used = {start for start, _ in legs}
    ports = [
        p
        for p in _table(folder / "ports.csv")
        if p["UNLocode"] in used and p["Latitude"][-1:].isdigit()
    ]
    points = np.array([[float(port["Longitude"]), float(port["Latitude"])] for port in ports])
    for port, point in zip(ports, points, strict=True):
        if (known := look_up(port["UNLocode"])) and arc(
            point, np.array(known.position)
        ) > _MISPLACED_NM:
            point[:] = known.position
    codes = [port["UNLocode"] for port in ports]
    return Reference(
        ports, points, np.array([[legs.get((a, b), np.nan) for b in codes] for a in codes])
    )


def _groups(folder: Path, reference: Reference) -> Iterator[tuple[str, list[tuple[int, int]]]]:
    known = np.argwhere(np.triu(reference.miles > 0)).tolist()
    for name, file in (("Baltic", "Baltic"), ("West Africa", "WAF")):
        codes = {
            demand[end]
            for demand in _table(folder / f"Demand_{file}.csv")
            for end in ("Origin", "Destination")
        }
        yield (
            name,
            list(
                combinations(
                    [at for at, p in enumerate(reference.ports) if p["UNLocode"] in codes], 2
                )
            ),
        )
    yield "legs under 300 nm", [(a, b) for a, b in known if reference.miles[a, b] < 300]
    for region in _REGIONS:
        yield (
            region,
            [
                (a, b)
                for a, b in known
                if {reference.ports[p]["D_Region"] for p in (a, b)} == {region}
            ],
        )


def _fault(reference: Reference, start: int, end: int) -> str:
    """Why the reference must be wrong, on grounds other than feederlab's distances."""
    miles, points = reference.miles, reference.points
    if miles[start, end] < arc(points[start], points[end]) - 5:
        return "shorter than the great circle"
    detours = arc(points[start], points) + arc(points, points[end]) > 1.1 * arc(
        points[start], points[end]
    )
    if (detours & (miles[start] + miles[:, end] == miles[start, end])).any():
        return "the sum of two legs by a port off the way"
    if wrong := _WRONG & {reference.ports[port]["name"] for port in (start, end)}:
        return f"one to {min(wrong)}"
    lanes = searoute(*points[[start, end]].tolist(), units="naut", append_orig_dest=True)
    is_too_long = miles[start, end] > _TOO_LONG * lanes.properties["length"]
    return "over 25 % longer than searoute's lanes" if is_too_long else ""


def _errors(percent: Floats) -> list[str]:
    return [
        f"{len(percent):,}",
        *(f"{value:.1f}" for value in np.percentile(np.abs(percent), [50, 90])),
    ]


def _accuracy(folder: Path, reference: Reference) -> None:
    ours = sea_table(reference.points, ("kiel",)).miles
    percent, straight = 100 * (ours / reference.miles - 1), great_circle(reference.points)
    header("", "pairs", "median, %", "worst tenth, %", "sound pairs", "median, %", "worst tenth, %")
    worst = []
    for name, pairs in _groups(folder, reference):
        faults = [_fault(reference, *pair) for pair in pairs]
        errors = np.array([percent[pair] for pair in pairs])
        row(name, *_errors(errors), *_errors(errors[[not fault for fault in faults]]))
        worst += [(pairs[at], faults[at]) for at in np.argsort(-np.abs(errors))[:8]]
    row("all", *_errors(percent[np.triu(reference.miles > 0)]), "", "", "")
    print()
    header("the worst of the first three", "LINERLIB", "feederlab", "great circle", "LINERLIB's is")
    for pair, fault in dict.fromkeys(worst[:24]):
        names = " to ".join(reference.ports[port]["name"] for port in pair)
        row(names, *(f"{miles[pair]:,.0f}" for miles in (reference.miles, ours, straight)), fault)


def _times(reference: Reference) -> None:
    header("100 ports all over the world, imports included", "seconds")
    with tempfile.TemporaryDirectory() as folder:
        for name, first, cache in (
            ("the first time on a machine, with compiling", 0, "a"),
            ("with an empty cache folder", 0, "b"),
            ("100 other ports", 1, "b"),
            ("from the cache", 1, "b"),
        ):
            file = Path(folder, "ports.csv")
            np.savetxt(
                file, reference.points[first::2][:100], "%.4f", ",", header="lon,lat", comments=""
            )
            places = {"FEEDERLAB_CACHE": f"{folder}/{cache}", "NUMBA_CACHE_DIR": f"{folder}/numba"}
            command = [sys.executable, "-c", _TIMED, str(file)]
            done = subprocess.run(command, env=os.environ | places, capture_output=True, check=True)
            row(name, f"{float(done.stdout):.1f}")


def main(options: Namespace) -> None:
    if not options.linerlib:
        raise SystemExit("Give --linerlib, the folder with LINERLIB's data.")
    reference = _reference(options.linerlib)
    _accuracy(options.linerlib, reference)
    print()
    _times(reference)
