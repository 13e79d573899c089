from pathlib import Path
from types import SimpleNamespace

import pyarrow.parquet as pq
import pytest

import feederlab as api
from feederlab.execution.plan import missing
from feederlab.execution.workers.worker import Setup, Worker
from feederlab.store.folder import open_folder
from feederlab.store.trials import index
from feederlab.store.trials import writer as writing
from feederlab.store.trials.checksums import is_intact
from feederlab.workflows.kinds import TOURS
from helpers import HERE, request, stored


def test_many_flushes_leave_few_files(monkeypatch):
    (batch,) = missing(request("n_ports=10 seed=range(20) max_iterations=1").sweeps, {})
    (worker := Worker()).prepare(Setup(TOURS, batch.arms))
    table = worker.solve(batch.task, None).rows
    monkeypatch.setattr(writing, "_PART_BYTES", 20 * table.nbytes)
    writer = writing.Writer(index.Trials(open_folder("."), TOURS))
    for count in range(1, 61):
        writer.add(table)
        writer.flush()
        assert (
            sum(pq.read_metadata(part).num_rows for part in Path("trials").iterdir()) == 40 * count
        )
    assert 2 <= len(list(Path("trials").iterdir())) <= 4


@pytest.mark.parametrize("out", ["exp:1", "a/b:c", "what?", "50%25 off", "c#"])
def test_a_folder_may_have_any_name(cli, out):
    assert cli("run", "n_ports=5", "seed=range(2)", *HERE, f"out='{out}'")[0] == 0
    assert len(api.open_study(out).trials()) == len(stored(out)) == 4


def test_a_folder_that_cannot_be_written_is_found_before_solving(cli):
    Path("a").mkdir()
    Path("a/trials").write_text("in the way")
    code, _, err = cli("run", *HERE, "out=a")
    assert (code > 0, "cannot be" in err, "Solving" in err) == (True, True, False)


def test_after_a_slow_write_the_next_is_not_put_off_for_long(monkeypatch):
    (batch,) = missing(request("n_ports=5 seed=0 max_iterations=1").sweeps, {})
    (worker := Worker()).prepare(Setup(TOURS, batch.arms))
    table, clock = worker.solve(batch.task, None).rows, SimpleNamespace(now=0.0)

    def stalling(*_):
        clock.now += 12

    monkeypatch.setattr(writing, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(index, "write_table", stalling)
    writer = writing.Writer(index.Trials(open_folder("."), TOURS))
    writer.add(table)
    writer.flush()
    writer.add(table)
    assert not writer.due
    clock.now += 10
    assert writer.due


def test_a_flipped_bit_fails_the_checksum_and_a_file_without_one_is_read_in_full(run):
    run("n_ports=8 seed=range(3)")
    (part,) = Path("a/trials").iterdir()
    assert is_intact(part)
    sound = part.read_bytes()
    place = pq.read_metadata(part).row_group(0).column(5).data_page_offset + 3
    part.write_bytes(sound[:place] + bytes([sound[place] ^ 1]) + sound[place + 1 :])
    assert not is_intact(part)
    part.write_bytes(sound)
    pq.write_table(pq.read_table(part), part, compression="none")
    assert not is_intact(part)
    assert "Nothing to solve" in run("n_ports=8 seed=range(3)")
