"""a search for a strong brood, on seeds that no shipped study uses."""

import itertools
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.common import header, paper_instance, row
from feederlab.arms.arm import Arm
from feederlab.arms.running import run_arm
from feederlab.sweeps.arms import load_arm
from feederlab.tours.solvers import ga
from feederlab.workflows.kinds import TOURS

Brood = tuple[str, ...]

FIRST_SEED = 100_000
SIZES = (60, 100, 150)
ENTRIES = (
    *("flip", "flip", "split", "cross2", "swap", "slide", "split", "cross2", "cross3"),
    *("flip+cross2", "cross2+cross2", "split+cross2", "cross2+split", "slide+cross2"),
    *("split+cross3", "split+cross2+cross2"),
)  # The plain ones are listed twice, to be drawn more often.
LENGTHS = (8, 10, 16, 20, 40)  # each divides the population
GENERATIONS, NEWCOMERS, SURVIVORS = 8, 24, 4


def cost(seeds: range, brood: Brood) -> float:
    """The mean of 100 log fitness, so that a difference of 1 is about 1 %."""
    arm, logs = Arm("candidate", ga.SOLVER, {"brood": brood}), []
    for n_ports, seed in itertools.product(SIZES, seeds):
        logs.append(np.log(run_arm(TOURS, arm, paper_instance(n_ports, seed), {}, seed).fitness))
    return 100 * float(np.mean(logs))


def varied(brood: Brood, rng: np.random.Generator) -> Brood:
    """Perhaps another length, and a few other entries. The copy stays: a brood needs one."""
    size = (rng.choice(LENGTHS) if rng.random() < 0.4 else len(brood)) - 1
    entries = np.resize(rng.permutation(brood[1:]), size).tolist()
    for place in rng.choice(size, rng.integers(1, 2 + size // 6), replace=False):
        entries[place] = ENTRIES[rng.integers(len(ENTRIES))]
    return ("copy", *sorted(entries, key=ENTRIES.index))


def main(options: Namespace) -> None:
    """Each generation is thinned out in rounds, each on more seeds than the last, all new."""
    rng, first = np.random.default_rng(0), FIRST_SEED
    paper: Brood = load_arm(TOURS, "mu2p").fixed["brood"]
    leaders = [paper, ("copy", *["flip"] * 3, *["split"] * 2, *["cross2"] * 4)]
    header("generation", "the leader", "gain over mu2p on the seeds that chose it, %")
    with ProcessPoolExecutor() as pool:
        for generation in range(1, GENERATIONS + 1):
            newcomers = [varied(leaders[turn % len(leaders)], rng) for turn in range(NEWCOMERS)]
            leaders = list(dict.fromkeys(leaders + newcomers))
            for count, kept in ((15, 8), (60, SURVIVORS)):
                seeds, first = range(first, first + count), first + count
                *costs, base = pool.map(partial(cost, seeds), [*leaders, paper])
                leaders = [leaders[place] for place in np.argsort(costs)[:kept]]
            row(generation, ", ".join(leaders[0]), f"{base - min(costs):.1f}")
