"""A study on a small disk of its own, which fills up at every stage in turn."""

import os
import subprocess
from pathlib import Path

import pytest

from helpers import BALTIC, rows

STUDY = f"ports={BALTIC} metric=great-circle max_iterations=30 seed=range(150) report=true"
PAGE = 4096


@pytest.fixture
def disk():
    Path("disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", "disk"]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs the right to mount a file system")
    yield Path("disk")
    subprocess.run(["umount", "--lazy", "disk"], check=True)


def leave_room(disk, pages):
    (filler := disk / "filler").unlink(missing_ok=True)
    filler.write_bytes(b"x" * PAGE * max(0, os.statvfs(disk).f_bavail - pages))


@pytest.mark.slow
def test_it_stops_with_a_message_and_goes_on_with_no_row_lost_or_doubled(run, cli, disk):
    run(STUDY, "out=whole")
    command = "run", *STUDY.split(), "ray=none", "tracking=none", "out=disk/a"
    kept, counts = [], set()
    for pages in (0, 1, 2, 3, 4, 9, 12, 24, 48):
        leave_room(disk, pages)
        code, _, err = cli(*command)
        assert (code, "No space is left on the disk for disk/a" in err) == (1, True), err
        kept, earlier = rows("disk/a"), kept
        assert all(row in kept for row in earlier)
        counts.add(len(kept))
    assert {0, 300} <= counts
    (disk / "filler").unlink()
    code, _, err = cli(*command)
    assert (code, "warning" in err) == (0, False), err
    assert rows("disk/a") == rows("whole")
    assert not list(disk.rglob("*.draft"))
