"""the summary and the report of millions of trials, and resuming a study that is finished."""

import logging
import os
import subprocess
import tempfile
import time
from argparse import Namespace
from dataclasses import replace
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


def measured(words: list[str], until: str = "") -> tuple[float, float]:
    """Seconds to the command's end or to a line of its log, and its peak memory in GB."""
    start, seconds = time.perf_counter(), 0.0
    command = [*FEEDERLAB, *words]
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    for line in process.stderr or ():
        seconds = time.perf_counter() - start if until and until in line else seconds
    _, status, usage = os.wait4(process.pid, 0)
    assert not status
    assert seconds or not until
    return seconds or time.perf_counter() - start, usage.ru_maxrss / 2**20


def main(options: Namespace) -> None:
    logging.disable(logging.INFO)
    header("trials", "files", "summary and report, s", "peak memory, GB", "resuming, s")
    for trials in (10**6, 10**7):
        with tempfile.TemporaryDirectory() as folder:
            words = [*_SWEEP, f"seed=range({trials // 4})", f"out={folder}", "tracking=none"]
            fill(Path(folder), words)
            seconds, memory = measured(["report", folder])
            resuming, _ = measured(["run", *words, "report=false"], until="Nothing to solve")
            files = len(os.listdir(Path(folder, "trials")))
            row(f"{trials:,}", files, f"{seconds:.1f}", f"{memory:.2f}", f"{resuming:.1f}")
