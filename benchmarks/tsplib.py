"""`best` with one feeder and no limit, against TSPLIB's published optima."""

import csv
from argparse import Namespace

import feederlab
from benchmarks.common import header, row
from feederlab.problem.instance import Instance
from feederlab.solvers.running import run_arm
from feederlab.sweeps.arms import load_arm


def main(options: Namespace) -> None:
    if not options.tsplib:
        raise SystemExit(
            "This needs --tsplib: a folder of instances with optima.csv (file,optimum)."
        )
    header("instance", "seconds", "above the optimum, % by seed")
    for listed in csv.DictReader((options.tsplib / "optima.csv").read_text().splitlines()):
        instance = Instance(
            feederlab.read_ports(options.tsplib / listed["file"]).distance, max_feeders=1
        )
        seconds, seeds = (
            (30, 1) if instance.n_ports > 1000 else (2, 3 if instance.n_ports <= 100 else 1)
        )
        clocked, gaps = {"search_iterations": None, "time_limit": seconds}, []
        for seed in range(seeds):
            route = run_arm(load_arm("best"), instance, clocked, seed).route
            assert route is not None
            gaps.append(f"{100 * (route.length / int(listed['optimum']) - 1):.3f}")
        row(listed["file"], seconds, ", ".join(gaps))
