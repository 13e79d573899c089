"""percent above the best route known, at equal time on one core each, with 95 % intervals."""

import itertools
import json
import math
import subprocess
import time
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

from benchmarks.common import header, paper_instance, row
from feederlab.arms.running import run_arm
from feederlab.sweeps.arms import load_arm
from feederlab.tours.model.instance import Instance
from feederlab.tours.rules.check import check_route
from feederlab.tours.rules.distance import DistanceLimit
from feederlab.workflows.kinds import TOURS

FIRST_SEED = 50_000  # `best` was tuned on the seeds from 1,000 to 1,999.
SOLVERS = ("best", "pyvrp", "ortools", "mu2p", "mu23p")
_LONGER = 3  # The best known also draws on a run of best and of pyvrp this many times as long.


class Case(NamedTuple):
    kind: str
    n_ports: int
    instances: int
    budgets: tuple[float, ...]


CASES = (
    *(Case("paper", n_ports, 30, (0.1, 1)) for n_ports in (60, 100, 150)),
    Case("tight", 100, 30, (0.1, 1)),
    Case("one-way", 100, 10, (0.1, 1)),
    Case("loose", 1000, 4, (0.1, 1, 5)),
    Case("tight", 1000, 4, (0.1, 1, 5)),
)


def instance_of(case: Case, seed: int) -> Instance:
    """tight: 1.1 times the longest round trip. loose: the paper's rule at a fifth."""
    instance = paper_instance(case.n_ports, seed, 0.2 if case.kind == "loose" else 1)
    if case.kind == "tight":
        return Instance(
            instance.distance, 2.2 * instance.distance[0].max(), 16 if case.n_ports < 1000 else 64
        )
    if case.kind == "one-way":
        slower = np.random.default_rng(seed).uniform(1, 1.5, instance.distance.shape)
        return Instance(instance.distance * slower, 1.25 * instance.d_max)
    return instance


def _seeds(case: Case) -> Iterator[int]:
    solvable = (
        s
        for s in itertools.count(FIRST_SEED)
        if not DistanceLimit(instance_of(case, s)).ports_beyond()
    )
    return itertools.islice(solvable, case.instances)


@cache
def _ortools(python: str) -> "subprocess.Popen[str]":
    runner = Path(__file__).with_name("ortools_runner.py")
    return subprocess.Popen(
        [python, runner], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def _length(solver: str, instance: Instance, seconds: float, seed: int, python: str) -> float:
    """Infinite without a feasible route. A GA starts again until the time is up."""
    if solver == "ortools":
        runner, legs = _ortools(python), np.ceil(instance.distance * 1e4).astype(int).tolist()
        assert runner.stdin
        assert runner.stdout
        asked = {
            "distance": legs,
            "limit": int(instance.d_max * 1e4),
            "feeders": instance.max_feeders,
        }
        print(json.dumps(asked | {"seconds": seconds}), file=runner.stdin, flush=True)
        tours = json.loads(runner.stdout.readline())
        routes = [check_route(instance, tours) if tours else None]
    else:
        arm, routes = load_arm(TOURS, solver), []
        clocked = {"search_iterations": None, "pyvrp_iterations": None, "time_limit": seconds}
        end = time.perf_counter() + seconds
        while not routes or (arm.solver.name == "ga" and time.perf_counter() < end):
            routes.append(
                run_arm(TOURS, arm, instance, clocked, 10**6 * seed + len(routes)).outcome
            )
    return min((route.length for route in routes if route and route.feasible), default=math.inf)


def _gaps(case: Case, seed: int, solvers: list[str], python: str) -> np.ndarray:
    """By budget and solver."""
    instance = instance_of(case, seed)
    for solver in solvers:
        _length(solver, paper_instance(10, 0, 20), 0.001, 0, python)
    lengths = np.array(
        [[_length(s, instance, t, seed, python) for s in solvers] for t in case.budgets]
    )
    longer = [_length(s, instance, _LONGER * case.budgets[-1], 0, python) for s in solvers[:2]]
    with np.errstate(invalid="ignore"):
        return 100 * (lengths / min(lengths.min(), *longer) - 1)


def described(gaps: np.ndarray) -> str:
    found = gaps[np.isfinite(gaps)]
    missed = f", {len(gaps) - len(found)} without a route" if len(found) < len(gaps) else ""
    if len(found) < 2:
        return f"{found[0]:.2f}{missed}" if len(found) else "no route"
    return (
        f"{found.mean():.2f} ± {stats.t.isf(0.025, len(found) - 1) * stats.sem(found):.2f}{missed}"
    )


def main(options: Namespace) -> None:
    solvers = [name for name in SOLVERS if name != "ortools" or options.ortools]
    header("instances", "seconds", *solvers, "best against pyvrp: shorter, equal, longer")
    with ProcessPoolExecutor() as pool:
        for case in CASES:
            jobs = [pool.submit(_gaps, case, s, solvers, options.ortools) for s in _seeds(case)]
            by_budget = np.array([job.result() for job in jobs]).transpose(1, 2, 0)
            for seconds, gaps in zip(case.budgets, by_budget, strict=True):
                shorter, longer = (gaps[0] < gaps[1] - 1e-7).sum(), (gaps[1] < gaps[0] - 1e-7).sum()
                tally = f"{shorter}, {case.instances - shorter - longer}, {longer}"
                row(
                    f"{case.instances} {case.kind}, N = {case.n_ports:,}",
                    seconds,
                    *map(described, gaps),
                    tally,
                )
