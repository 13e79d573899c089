"""The time of an iteration of `best`, by the number of ports, with tours of the same length."""

import time
from argparse import Namespace
from dataclasses import replace

import numpy as np

from benchmarks.common import header, paper_instance, row
from feederlab.tours.model.instance import Instance
from feederlab.tours.solvers.best import SOLVER, BestSettings

SIZES, PORTS_IN_A_TOUR = (100, 1000), (5, 10, 25)
ITERATIONS, TURNS = 200_000, 3
_MEAN_LOAD = 5.5


def _with_cargo(n_ports: int, in_a_tour: int) -> Instance:
    deliver = np.random.default_rng(n_ports).integers(1, 11, n_ports).astype(float)
    instance = replace(paper_instance(n_ports, seed=0), d_max=np.inf, max_feeders=n_ports)
    return replace(instance, deliver=deliver, capacity=round(_MEAN_LOAD * in_a_tour))


def _microseconds(instance: Instance) -> float:
    """Setting up and the first route count too."""
    start = time.perf_counter()
    SOLVER.solve(instance, BestSettings(search_iterations=ITERATIONS), stream=0)
    return 1e6 * (time.perf_counter() - start) / ITERATIONS


def main(options: Namespace) -> None:
    SOLVER.warm()
    header("ports in a tour", *(f"µs at N = {size:,}" for size in SIZES), "ratio")
    for in_a_tour in PORTS_IN_A_TOUR:
        instances = [_with_cargo(size, in_a_tour) for size in SIZES]
        small, large = np.median(
            [list(map(_microseconds, instances)) for _ in range(TURNS)], axis=0
        )
        row(in_a_tour, f"{small:.1f}", f"{large:.1f}", f"{large / small:.2f}")
