"""how many actors one driver can feed, with stand-ins that only wait and return real rows."""

import tempfile
import time
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.common import header, row
from feederlab.execution.cluster.connection import connected
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import Task, Work, missing
from feederlab.execution.solving import solve_missing
from feederlab.execution.workers.worker import BatchResult, Setup, Worker
from feederlab.store.folder import open_folder
from feederlab.store.manifest import Manifest
from feederlab.store.trials.amending import Annotations
from feederlab.store.trials.index import Trials
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.request import make_request
from feederlab.workflows.kinds import TOURS

ACTORS = 64
TRIAL_SECONDS = 0.015  # about a trial of the paper's study
_SAMPLE_TRIALS = 100


def stand_in(sample: pa.Table, waits: bool) -> type:
    class StandIn:
        """Writes into its rows when it began (`bound`), how long it waited, and who it is."""

        def prepare(self, setup: Setup) -> dict[str, str]:
            self.name = pa.array(np.random.default_rng().integers(2**62, size=1))[0].as_py()
            return setup.versions()

        def solve(self, batch: Task, source: Any) -> BatchResult:
            start, count = time.time(), 2 * len(batch.seeds)
            time.sleep(waits * TRIAL_SECONDS * len(batch.seeds))
            stamps = {"bound": start, "solve_seconds": time.time() - start, "iterations": self.name}
            rows = sample.take(np.arange(count) % len(sample))
            for name, value in stamps.items():
                rows = rows.set_column(
                    rows.schema.get_field_index(name), name, [np.full(count, value)]
                )
            return BatchResult(rows, [], [], TRIAL_SECONDS * len(batch.seeds))

    return StandIn


def measure(actors: int, trials: int, waits: bool) -> tuple[float, float]:
    """The share of the actors' time that is filled, and trials a second, once all have started."""
    overrides = ["n_ports=80", f"seed=range({trials})", f"ray.actors={actors}", "ray.address=local"]
    request = make_request(TOURS, Command(overrides))
    (work,) = missing(request.sweeps, {})
    (real := Worker()).prepare(Setup(TOURS, work.arms))
    sample = real.solve(replace(work, seeds=work.seeds[:_SAMPLE_TRIALS]).task, None).rows
    with (
        tempfile.TemporaryDirectory() as folder,
        Interrupts() as interrupts,
        connected("local", actors, 0),
    ):
        worker = stand_in(sample, waits)
        trials_folder, plain = Trials(open_folder(folder), TOURS), Annotations(Manifest(TOURS))
        solve_missing(trials_folder, request, Work([work]), plain, interrupts, lambda _: "", worker)
        columns = ["iterations", "bound", "solve_seconds"]
        runs = pq.read_table(Path(folder, "trials"), columns=columns).to_pandas()
    batches = runs.drop_duplicates().rename(columns={"iterations": "actor", "bound": "start"})
    assert batches["actor"].nunique() == actors, "some actors never started"
    ends = batches["start"] + batches["solve_seconds"]
    first, last = batches.groupby("actor")["start"].min().max(), ends.max()
    busy = (ends - batches["start"].clip(lower=first)).clip(lower=0).sum()
    return busy / actors / (last - first), (runs["bound"] >= first).sum() / 2 / (last - first)


def main(options: Namespace) -> None:
    header("", "fed", "trials a second")
    fed, rate = measure(ACTORS, 300_000, waits=True)
    row(
        f"{ACTORS} actors, {1000 * TRIAL_SECONDS:.0f} ms a trial",
        f"{100 * fed:.1f} %",
        f"{rate:,.0f}",
    )
    _, rate = measure(ACTORS, 1_000_000, waits=False)
    row("the same with no wait", "", f"{rate:,.0f}, or {rate * TRIAL_SECONDS:,.0f} cores")
