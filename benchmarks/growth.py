"""ten times the trials, at N = 10, with MLflow and the report."""

from argparse import Namespace

from benchmarks.common import header, row, timed_study


def main(options: Namespace) -> None:
    header("trials", "wall, s", "times the first", "the driver's peak memory, MB")
    first = None
    for trials in (11_600, 116_000):
        timed = timed_study(["n_ports=10", f"seed=range({trials})"])
        first = first or timed
        ratio = timed.wall / first.wall
        row(f"{trials:,}", f"{timed.wall:.1f}", f"{ratio:.1f}", f"{timed.peak_megabytes:.0f}")
