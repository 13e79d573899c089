"""A study can be watched while it runs, and is then a small version of itself."""

import re
import signal
from collections import Counter
from pathlib import Path

import pytest

import feederlab as api
from feederlab.execution.batching import BatchQueue
from feederlab.execution.plan import missing
from feederlab.execution.progress import rate
from feederlab.tracking.destinations import query
from helpers import COMMAND, request, rows, started, wait_until

TRIALS = """SELECT name, value FROM latest_metrics JOIN runs USING (run_uuid)
    WHERE key = 'trials/mu23p' AND lifecycle_stage = 'active'
    AND run_uuid IN (SELECT run_uuid FROM latest_metrics WHERE key = 'g')"""


def test_the_whole_grid_advances_together():
    queue = BatchQueue(missing(request("n_ports=10,40,160 seed=range(2000)").sweeps, {}))
    taken, counts = [], Counter(dict.fromkeys((10, 40, 160), 0))
    while queue:
        batch = queue.take(actors=2)
        queue.record_time(batch, 1e-4 * batch.weight)
        taken += [(batch.configuration.size, seed) for seed in batch.seeds]
        counts[batch.configuration.size] += len(batch.seeds)
        assert max(counts.values()) <= 2 * min(counts.values()) + 16
    assert sorted(taken) == [(size, seed) for size in counts for seed in range(2000)]


@pytest.mark.parametrize(
    ("count", "seconds", "text"),
    [
        (2500, 2, "1,250 trials/s"),
        (3, 2, "1.5 trials/s"),
        (2, 25, "12.5 s a trial"),
        (2, 600, "5 min a trial"),
    ],
)
def test_a_rate_reads_well_at_any_pace(count, seconds, text):
    assert rate(count, seconds, "trial") == text


@pytest.mark.slow
def test_mlflow_the_report_and_the_progress_line_follow_it(run):
    study = "n_ports=20,40,80", "d_max_factor=2,6", "ray=none"

    def in_mlflow():
        return dict(query(Path("mlflow.db").resolve(), TRIALS))

    with started(*COMMAND, "run", *study, "seed=range(100000)", "out=long") as process:
        wait_until(lambda: len(in_mlflow()) == 6)
        first = in_mlflow()
        wait_until(lambda: all(in_mlflow().get(name, 0) > first[name] for name in first))
        wait_until(Path("long/report.html").exists)
        answer = r"left; mu23p so far [+-]\d+\.\d\d (%|points), (cannot tell|same|worse)"
        wait_until(lambda: re.search(answer, Path("process.log").read_text()))
        page = " ".join(Path("long/report.html").read_text().split())
        assert re.search(r"unfinished: [\d,]+ of 1,200,000 runs are stored", page)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    run("seed=range(5)", *study)
    assert api.open_study("long").summary()["trials"].min() >= 5
    assert [row for row in rows("long") if row["seed"] < 5] == rows("a")
