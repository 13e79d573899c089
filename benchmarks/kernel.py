"""nanoseconds per child for μ2-p, the solvers taking turns on the same instances."""

import runpy
import time
from argparse import Namespace
from collections.abc import Callable, Sequence

from benchmarks import plain_ga
from benchmarks.common import header, paper_instance, row
from feederlab.sweeps.arms import load_arm
from feederlab.tours.model.instance import Instance
from feederlab.tours.solvers.ga import compiled as solver
from feederlab.workflows.kinds import TOURS

# Solves an instance with a seed, and returns the iterations.
Solver = Callable[[Instance, int], int]

CASES = {
    **{f"N = {n_ports}": ([n_ports], 20) for n_ports in (10, 35, 60, 100, 150)},
    "the paper's grid": (range(10, 151, 5), 20),
    "N = 1,500": ([1500], 3),
}
# Each an arm and its changed settings. The others are measured against the first.
VARIANTS: dict[str, tuple[str, dict[str, float]]] = {
    "μ2-p": ("mu2p", {}),
    "μ2,3-p": ("mu23p", {}),
    "`with_split`": ("with_split", {}),
    "`flip_cross`, with two chains": ("flip_cross", {}),
    "`compound`, with three": ("compound", {}),
    "μ2-p with `balance=0.1`": ("mu2p", {"balance": 0.1}),
}


def in_the_kernel(arm: str, changed: dict[str, float]) -> Solver:
    settings = load_arm(TOURS, arm).settings(changed)
    return lambda instance, seed: solver.solve(instance, settings, seed).iterations


def per_child(solvers: Sequence[Solver], sizes: Sequence[int], seeds: int) -> list[float]:
    seconds, children = [0.0] * len(solvers), [0] * len(solvers)
    for seed in range(seeds):
        for n_ports in sizes:
            instance = paper_instance(n_ports, seed)
            for place, solve in enumerate(solvers):
                start = time.perf_counter()
                children[place] += plain_ga.POPULATION * solve(instance, seed)
                seconds[place] += time.perf_counter() - start
    return [1e9 * spent / count for spent, count in zip(seconds, children, strict=True)]


def main(options: Namespace) -> None:
    solvers: dict[str, Solver] = {
        "kernel": in_the_kernel("mu2p", {}),
        "plain GA": lambda instance, seed: plain_ga.solve(instance.distance, instance.d_max, seed)[
            -1
        ],
    }
    if options.baseline:  # Its solve(distance, d_max, seed) ends with the iterations too.
        theirs = runpy.run_path(str(options.baseline))["solve"]
        solvers["baseline"] = lambda instance, seed: theirs(
            instance.distance, instance.d_max, seed
        )[-1]
    per_child(list(solvers.values()), [10], 1)
    header("", *solvers, *(f"{name} / kernel" for name in list(solvers)[1:]))
    for name, (sizes, seeds) in CASES.items():
        costs = per_child(list(solvers.values()), sizes, seeds)
        row(name, *(f"{c:.1f}" for c in costs), *(f"{c / costs[0]:.1f}" for c in costs[1:]))

    print()
    header("on the paper's grid", "kernel", "times μ2-p")
    costs = per_child([in_the_kernel(*v) for v in VARIANTS.values()], *CASES["the paper's grid"])
    for name, cost in zip(VARIANTS, costs, strict=True):
        row(name, f"{cost:.1f}", f"{cost / costs[0]:.1f}")
