"""`best` on thousands of ports at a tight limit: percent above the best of its own runs."""

from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from benchmarks.common import header, paper_instance, row
from benchmarks.quality import FIRST_SEED, described
from feederlab.arms.running import run_arm
from feederlab.execution.workers.machine import cores
from feederlab.sweeps.arms import load_arm
from feederlab.tours.model.instance import Instance
from feederlab.workflows.kinds import TOURS

# Ports, instances, and seconds.
CASES = ((1000, 10, (0.1, 1, 10)), (10_000, 2, (1, 10, 60)))


def _length(instance: Instance, seconds: float, seed: int) -> float:
    clocked = {"search_iterations": None, "time_limit": seconds}
    route = run_arm(TOURS, load_arm(TOURS, "best"), instance, clocked, seed).outcome
    return route.length if route and route.feasible else np.inf


def main(options: Namespace) -> None:
    header("instances", "seconds", "one core", f"{cores()} cores, as in `solve --time-limit`")
    with ThreadPoolExecutor(cores()) as pool:
        for n_ports, count, budgets in CASES:
            lengths = np.zeros((len(budgets), count, cores()))
            for number in range(count):
                distance = paper_instance(n_ports, FIRST_SEED + number).distance
                instance = Instance(distance, 2.2 * distance[0].max(), 256)
                for per_instance, seconds in zip(lengths, budgets, strict=True):
                    per_instance[number] = list(
                        pool.map(partial(_length, instance, seconds), range(cores()))
                    )
            gaps = 100 * (lengths / lengths.min(axis=(0, 2), keepdims=True) - 1)
            for per_instance, seconds in zip(gaps, budgets, strict=True):
                cells = described(per_instance.mean(axis=1)), described(per_instance.min(axis=1))
                row(f"{count}, N = {n_ports:,}", seconds, *cells)
