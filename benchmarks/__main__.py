"""Run benchmarks, on a machine that does nothing else. Without names: all that measure speed."""

import argparse
import importlib
import os
import platform
from pathlib import Path

SPEED = (
    "kernel",
    "startup",
    "waits",
    "overhead",
    "growth",
    "trivial",
    "scale",
    "suites",
    "watching",
    "feeding",
    "own_solvers",
    "ui",
)
OTHERS = (
    "quality",
    "iteration",
    "large",
    "tight",
    "sea",
    "racing",
    "tuning",
    "broods",
    "verdicts",
    "faults",
    "networks",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(SPEED + OTHERS))
    parser.add_argument("--baseline", type=Path, help="kernel: one more GA file to measure")
    parser.add_argument("--beside", type=Path, help="scale: another checkout to measure too")
    parser.add_argument(
        "--trials", type=int, nargs="+", default=[10**6, 10**7], help="scale: the studies' sizes"
    )
    parser.add_argument("--ortools", help="quality: a Python that has OR-Tools installed")
    parser.add_argument("--minmax", type=Path, help="tight: its instances and their records.csv")
    parser.add_argument(
        "--linerlib", type=Path, help="sea and networks: the folder with LINERLIB's data"
    )
    options = parser.parse_args()
    for name in set(options.names) - {*SPEED, *OTHERS}:
        parser.error(f"there is no benchmark {name!r}")
    print(f"{os.cpu_count()} CPUs, {platform.machine()}, Python {platform.python_version()}")
    for name in options.names or SPEED:
        benchmark = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {name}: {benchmark.__doc__}\n", flush=True)
        benchmark.main(options)


if __name__ == "__main__":
    main()
