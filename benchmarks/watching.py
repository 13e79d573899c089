"""how soon a long study shows in MLflow and in its report, and what that costs."""

import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import psutil

from benchmarks.common import FEEDERLAB, header, row
from feederlab.tracking.destinations import query

SIZES, SEEDS = 29, 4000
_WITH_G = """SELECT COUNT(*) FROM latest_metrics JOIN runs USING (run_uuid)
    WHERE key = 'g' AND lifecycle_stage = 'active'"""
_WATCHERS = "feederlab.tracking.writer", "feederlab.workflows.watching"


def _bare_ray() -> float:
    start = time.perf_counter()
    code = "import ray; ray.init('local'); ray.shutdown()"
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    return time.perf_counter() - start


def _watchers_of(driver: psutil.Process) -> dict[int, float]:
    """The processor time so far of each process that watches."""
    found = {}
    for child in driver.children():
        try:
            if set(_WATCHERS).intersection(child.cmdline()):
                found[child.pid] = sum(child.cpu_times()[:2])
        except psutil.Error:  # It has just ended.
            continue
    return found


def main(options: Namespace) -> None:
    r = _bare_ray()
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as said:
        command = [*FEEDERLAB, "run", "study=paper", f"seed=range({SEEDS})", "out=a"]
        start = time.perf_counter()
        driver = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=said)
        moments: dict[str, float] = {}
        spent: dict[int, float] = {}
        while driver.poll() is None:
            said.seek(0)
            lines = said.read().decode()
            reached = {
                "all sizes have a g in MLflow": "all sizes have a g in MLflow" in moments
                or query(Path(folder, "mlflow.db"), _WITH_G) == [(SIZES,)],
                "the progress line has an answer": "so far" in lines,
                "the report is there": Path(folder, "a/report.html").exists(),
                "all is solved": f"{SIZES * SEEDS:,}/" in lines,
            }
            for name in (name for name in reached if reached[name]):
                moments.setdefault(name, time.perf_counter() - start)
            if not reached["all is solved"]:
                spent |= _watchers_of(driver)
                own = sum(driver.cpu_times()[:2])
            time.sleep(0.25)
        assert not driver.returncode
        moments["the command has ended"] = time.perf_counter() - start
    header("", "seconds", "R")
    for name, seconds in moments.items():
        row(name, f"{seconds:.1f}", f"{seconds / r:.1f}")
    whole = moments["all is solved"] * psutil.cpu_count()
    print()
    header("until all is solved", "processor time, s", "of all cores' time, %")
    for name, seconds in (
        ("MLflow and the reports", sum(spent.values())),
        ("the whole driver", own),
    ):
        row(name, f"{seconds:.1f}", f"{100 * seconds / whole:.1f}")
