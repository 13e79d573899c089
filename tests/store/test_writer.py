from pathlib import Path

import pyarrow.parquet as pq

from feederlab.execution.plan import missing
from feederlab.execution.worker import Setup, Worker
from feederlab.store import trials
from feederlab.store import writer as writing
from helpers import request


def test_many_flushes_leave_few_files(monkeypatch):
    (batch,) = missing(request("n_ports=10 seed=range(20) max_iterations=1").sweeps, {})
    (worker := Worker()).prepare(Setup(batch.arms))
    table = worker.solve(batch.task, None).rows
    monkeypatch.setattr(writing, "_PART_BYTES", 20 * table.nbytes)
    writer = writing.Writer(Path())
    for count in range(1, 61):
        writer.add(table)
        writer.flush()
        assert sum(pq.read_metadata(part).num_rows for part in trials.parts(Path())) == 40 * count
    assert 2 <= len(list(Path("trials").iterdir())) <= 4
