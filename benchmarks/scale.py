"""the summary and the report of millions of trials, and resuming a study that is finished."""

import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.common import FEEDERLAB, header, row
from feederlab.execution.plan import missing
from feederlab.execution.workers.worker import Setup, Worker
from feederlab.store.extending import enter
from feederlab.store.folder import open_folder
from feederlab.store.trials.index import Trials
from feederlab.store.trials.writer import Writer
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.request import make_request
from feederlab.workflows.kinds import TOURS

_SAMPLE_SEEDS = 2500
_SWEEP = ("n_ports=10,20", "d_max_factor=2,6", "max_iterations=30")
# Each checkout writes the study in its own format.
_FILL = (
    "import sys, pathlib, benchmarks.scale as s; s.fill(pathlib.Path(sys.argv[1]), sys.argv[2:])"
)


def fill(folder: Path, words: list[str]) -> None:
    """A finished study, whose rows are those of its first seeds over and over."""
    study, request = open_folder(folder), make_request(TOURS, Command(words))
    sweeps, _ = enter(study, request, "")
    writer = Writer(Trials(study, TOURS))
    for batch in missing(sweeps, {}):
        (worker := Worker()).prepare(Setup(TOURS, batch.arms))
        sample = worker.solve(replace(batch, seeds=batch.seeds[:_SAMPLE_SEEDS]).task, None).rows
        seeds, place = sample["seed"].to_numpy(), sample.schema.get_field_index("seed")
        for first in range(0, len(batch.seeds), _SAMPLE_SEEDS):
            writer.add(sample.set_column(place, "seed", [np.add(seeds, first)]))
            if writer.due:
                writer.flush()
    writer.flush()


def measured(words: list[str], checkout: Path, until: str = "") -> tuple[float, float]:
    """Seconds to the command's end or to a line of its log, and its peak memory in GB."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [*FEEDERLAB, *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=_using(checkout),
    )
    for line in process.stderr or ():
        if until and until in line:
            seconds = time.perf_counter() - start
            process.terminate()
            process.wait()
            return seconds, 0.0
    _, status, usage = os.wait4(process.pid, 0)
    assert not status
    assert not until
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def _using(checkout: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": f"{checkout / 'pipeline'}:{checkout}"}


def main(options: Namespace) -> None:
    checkouts = {"this one": Path(__file__).parents[1]}
    checkouts |= {"the other": options.beside.resolve()} if options.beside else {}
    header("checkout", "trials", "files", "summary and report, s", "peak memory, GB", "resuming, s")
    for trials, (name, checkout) in product(options.trials, checkouts.items()):
        with tempfile.TemporaryDirectory() as folder:
            words = [*_SWEEP, f"seed=range({trials // 4})", f"out={folder}", "tracking=none"]
            filling = [sys.executable, "-P", "-c", _FILL, folder, *words]
            subprocess.run(filling, env=_using(checkout), check=True)
            seconds, memory = measured(["report", folder], checkout)
            resuming, _ = measured(["run", *words, "report=false"], checkout, "Nothing to solve")
            files = len(os.listdir(Path(folder, "trials")))
            row(name, f"{trials:,}", files, f"{seconds:.1f}", f"{memory:.2f}", f"{resuming:.1f}")
