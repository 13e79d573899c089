"""feederlab's own milliseconds for one run of a user's solver, at 100 ports or items."""

import tempfile
import time
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from benchmarks.common import header, row
from feederlab.execution.plan import missing
from feederlab.execution.workers.worker import Setup, Worker
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.request import make_request
from feederlab.workflows.kinds import kind_for

FILES = {
    "nothing.py": "def solve(instance, rng):\n    return [range(1, instance.n_ports)]\n",
    "arm/function.yaml": "_target_: nothing.solve",
    "answer.sol": f"Route #1: {' '.join(map(str, range(1, 100)))}\n",
    "arm/program.yaml": 'command: [cp, answer.sol, "{solution}", "--suffix={instance}"]',
    "items.py": "def make(rng):\n    return rng.random(100)\n\n"
    "def check(weights, order):\n    return weights[order].sum()\n\n"
    "def solve(weights, rng):\n    return list(range(1, 100))\n",
    "problem/items.yaml": "_target_: items",
    "arm/of_items.yaml": "_target_: items.solve",
}


def per_run(folder: Path, arm: str, runs: int, on_ray: bool) -> tuple[float, float]:
    """All of a worker's time for a run, from making the instance to its row; and the solver's."""
    problem = "problem=items" if arm == "of_items" else "n_ports=100"
    command = Command([f"arms=[{arm}]", problem, f"seed=range({runs})"], config_dirs=[folder])
    kind = kind_for(command)
    (batch,) = missing(make_request(kind, command).sweeps, {})
    with closing(Worker()) as worker:
        worker.prepare(Setup(kind, batch.arms, on_ray=on_ray))
        start = time.perf_counter()
        rows = worker.solve(batch.task, None).rows
        seconds = time.perf_counter() - start
    assert len(rows) == runs
    return 1000 * seconds / runs, 1000 * rows["solve_seconds"].to_numpy().mean()


def main(options: Namespace) -> None:
    header("a solver that does nothing", "all, ms", "counted as the solver's, ms")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_text(text)
        for name, arm, runs, on_ray in (
            ("a function, with `ray=none`", "function", 5000, False),
            ("a function, in an actor's child process", "function", 5000, True),
            ("a program (`cp`)", "program", 300, True),
            ("a function on a problem of one's own, with `ray=none`", "of_items", 5000, False),
            ("the same, in an actor's child process", "of_items", 5000, True),
        ):
            row(name, *(f"{ms:.2f}" for ms in per_run(Path(folder), arm, runs, on_ray)))
