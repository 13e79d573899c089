"""whether `solve` finds a route just above a min-max record, and how near `longest` comes to it."""

import csv
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

import feederlab
from benchmarks.common import header, row

SEEDS, SECONDS = range(3), 10


def _measured(path: Path, feeders: int, record: float, seed: int) -> tuple[float, ...]:
    """The share above the record, whether a route is found there, its seconds, and the gap."""
    above = 0.01 if len(feederlab.read_ports(path).names) <= 200 else 0.03
    given: dict[str, Any] = {"rounding": False, "max_feeders": feeders, "seed": seed}
    start = time.perf_counter()
    found = feederlab.solve(path, d_max=record * (1 + above), **given).tours
    seconds = time.perf_counter() - start
    even = feederlab.solve(path, objective="longest", time_limit=SECONDS, **given)
    return above, bool(found), seconds, 100 * ((even.longest or np.nan) / record - 1)


def main(options: Namespace) -> None:
    if not options.minmax:
        raise SystemExit(
            "This needs --minmax: instances with records.csv (instance,feeders,longest_tour)."
        )
    header(
        "instance",
        "feeders",
        "d_max above the record",
        "found",
        "seconds",
        f"longest at {SECONDS} s, % above",
    )
    listed = list(csv.DictReader((options.minmax / "records.csv").read_text().splitlines()))
    cases = [
        (options.minmax / f"{r['instance']}.tsp", int(r["feeders"]), float(r["longest_tour"]))
        for r in listed
    ]
    for path, feeders, record in cases:
        runs = [_measured(path, feeders, record, seed) for seed in SEEDS]
        above, found, seconds, gap = np.mean(runs, axis=0)
        tally = f"{found * len(SEEDS):.0f} of {len(SEEDS)}"
        row(path.stem, feeders, f"{above:.0%}", tally, f"{seconds:.1f}", f"{gap:.2f}")
