"""the share of the cores' time that goes to solving, beside Ray Tune and Hydra's multirun."""

import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

from benchmarks.common import header, row, timed_study
from benchmarks.one_trial import solve_trial
from feederlab.execution.cluster.connection import connected

CORES = os.cpu_count() or 1
SIZES, SEEDS = (20, 50, 80, 110, 140), 40


def with_ray_tune() -> tuple[float, float]:
    """One Tune trial for each paired trial, on reused actors."""
    from ray import tune

    start = time.perf_counter()
    with connected("local", CORES, 0), tempfile.TemporaryDirectory() as folder:
        results = tune.Tuner(
            lambda config: {"solving": solve_trial(**config)},
            param_space={
                "n_ports": tune.grid_search(SIZES),
                "seed": tune.grid_search(range(SEEDS)),
            },
            tune_config=tune.TuneConfig(reuse_actors=True),
            run_config=tune.RunConfig(storage_path=folder, verbose=0),
        ).fit()
        solving = sum(result.metrics["solving"] for result in results)
    return time.perf_counter() - start, solving


def with_hydra_multirun() -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        sweep = [f"+n_ports={','.join(map(str, SIZES))}", f"+seed=range({SEEDS})"]
        command = [sys.executable, "-m", "benchmarks.one_trial", "-m", *sweep]
        start = time.perf_counter()
        subprocess.run([*command, f"hydra.sweep.dir={folder}"], check=True, capture_output=True)
        wall = time.perf_counter() - start
        return wall, sum(float(path.read_text()) for path in Path(folder).glob("*/solving"))


def main(options: Namespace) -> None:
    def show(name: str, trials: int, cores: int, wall: float, solving: float) -> None:
        idle, share = wall - solving / cores, 100 * solving / cores / wall
        row(name, f"{trials:,}", cores, f"{wall:.1f}", f"{idle:.1f}", f"{share:.0f} %")

    solve_trial(10, 0)  # fills Numba's cache
    header("", "trials", "cores", "wall, s", "not solving, s", "solving")
    sample = [f"n_ports={list(SIZES)}", f"seed=range({SEEDS})", "tracking=none", "report=false"]
    trials = len(SIZES) * SEEDS
    show("feederlab, a sample", trials, CORES, *timed_study(sample)[:2])
    show("Ray Tune, that sample", trials, CORES, *with_ray_tune())
    show("Hydra's multirun, that sample", trials, 1, *with_hydra_multirun())
