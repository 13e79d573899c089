"""What tests in several folders share."""

import os
import shutil
import socket
import subprocess
import sys
import tarfile
import textwrap
import time
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.parquet as pq

import feederlab as api
from feederlab.geography.plane import euclidean
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.request import make_request
from feederlab.tours.model.instance import Instance, paper_d_max
from feederlab.tours.solvers.ga.operators import OPERATORS
from feederlab.workflows.kinds import TOURS

ROOT = Path(__file__).parents[1]
BALTIC = ROOT / "examples" / "baltic.csv"
STORED_V1 = ROOT / "tests" / "store" / "format_1"
STORED_V1_ARMS = STORED_V1.with_name("format_1_arms")

QUIET = ("tracking=none", "report=false")
HERE = ("ray=none", *QUIET)
# A few seconds of solving, so that a fault can strike in the middle.
LONG = ("n_ports=50,100", "seed=range(200)")

COMMAND = (sys.executable, "-m", "feederlab")


def request(line="", **keywords):
    """What a command asks for. The folder `mine` is its config folder, if there is one."""
    folder = Path("mine") if Path("mine").exists() else None
    return make_request(TOURS, Command(line.split(), keywords, [folder] if folder else []))


def write(name, text):
    """A file in the config folder `mine`."""
    path = Path("mine", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text))
    return path


def unpack_release(release):
    """Into the current folder: studies that this release wrote, and the files that they took."""
    with tarfile.open(STORED_V1.with_name("released") / f"{release}.tar.xz") as archive:
        archive.extractall(filter="data")


def snapshot(folder="."):
    """Each file's content, mode and time, and each link's target."""
    return {
        path: os.readlink(path)
        if path.is_symlink()
        else (path.read_bytes(), path.stat().st_mode, path.stat().st_mtime_ns)
        for path in Path(folder).rglob("*")
        if path.is_symlink() or path.is_file()
    }


def changed_since(before):
    now = snapshot()
    return sorted(str(path) for path in before if now.get(path) != before[path])


def paper_instance(n_ports, seed, factor=1):
    distance = euclidean(50 * np.random.default_rng([n_ports, seed]).random((n_ports, 2)))
    return Instance(distance, paper_d_max(distance, factor, 16))


def random_instance(seed, most_ports):
    """Planar, one-way, or of small whole numbers with many ties; loose, tight or impossible."""
    rng = np.random.default_rng(seed)
    n_ports, kind = int(rng.integers(2, most_ports + 1)), seed % 3
    if kind == 0:
        distance = euclidean(rng.random((n_ports, 2)) * 10.0 ** rng.integers(-6, 9))
    elif kind == 1:
        distance = rng.random((n_ports, n_ports))
    else:
        distance = rng.integers(0, 5, (n_ports, n_ports)).astype(float)
    np.fill_diagonal(distance, 0)
    d_max = (distance[0] + distance[:, 0]).max() * rng.choice([0.8, 1, 1.2, 1.6, 1e9])
    return Instance(distance, float(d_max) or 1.0, int(rng.choice([1, 2, 3, 16, 40])))


def with_limits(instance, seed, features):
    """With cargo one way or both, hours, or the other objective; loose, tight or impossible."""
    rng, n_ports = np.random.default_rng([seed, 1]), instance.n_ports
    if "deliver" in features or "collect" in features:
        cargo = {
            way: rng.integers(0, 8, n_ports) * rng.choice([1, 0.1])
            for way in ("deliver", "collect")
            if way in features
        }
        largest = max(own[1:].max() for own in cargo.values()) or 1
        instance = replace(
            instance, **cargo, capacity=largest * rng.choice([0.9, 1, 1.5, 2, 2.5, 3])
        )
    if "hours" in features:
        trip = (instance.distance[0] + instance.distance[:, 0]).max() or 1
        stay, hours = rng.random(n_ports) * 3, rng.choice([9, 13, 15, 20])
        instance = replace(instance, speed=trip / 10, stay=stay, max_hours=float(hours))
    if "d_max" not in features:
        instance = replace(instance, d_max=np.inf)
    return replace(instance, objective="longest") if "longest" in features else instance


EVERY_COMBINATION = [
    features
    for count in range(1, 6)
    for features in combinations(("deliver", "collect", "hours", "d_max", "longest"), count)
]


def operator_words():
    """Every operator there is, so that a new one is tested without being listed."""
    return [
        f"{name}{k}"
        for name, module in OPERATORS.items()
        for k in (range(module.LEAST_K, module.LEAST_K + 4) if hasattr(module, "LEAST_K") else [""])
    ]


def feederlab(*words, code=0, **options):
    """Run the command as a process of its own."""
    done = subprocess.run(
        [*COMMAND, *map(str, words)], capture_output=True, text=True, timeout=300, **options
    )
    assert done.returncode == code, done.stderr
    assert "\nTraceback" not in f"\n{done.stderr}"  # That of a user's solver is indented.
    return done


@contextmanager
def started(*command, log="process.log", **options):
    """A process in the background, which is gone with all its children afterward."""
    with open(log, "w") as file:
        process = psutil.Popen(
            list(map(str, command)), stdout=file, stderr=file, start_new_session=True, **options
        )
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for one in [*process.children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    one.kill()
        process.wait()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def stored(out):
    """All stored rows, duplicates too, read without feederlab."""
    parts = sorted(Path(out).glob("trials/*.parquet"))
    return [
        row
        for part in parts
        for row in pq.read_table(pa.BufferReader(part.read_bytes())).to_pylist()
    ]


def rows(out):
    """The stored rows in a fixed order, without their times."""
    timeless = [{k: v for k, v in row.items() if not k.endswith("_seconds")} for row in stored(out)]
    return sorted(timeless, key=lambda row: (row["run_key"], row["seed"]))


def with_startup_code(code):
    """An environment in which every Python process first runs `code`."""
    Path("startup").mkdir()
    Path("startup/sitecustomize.py").write_text(code)
    return os.environ | {"PYTHONPATH": str(Path("startup").resolve())}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def answers(url):
    with (
        suppress(OSError),
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=5),
    ):
        return True
    return False


def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


LATER_SETTINGS = [
    *("distance_unit", "thousands", "stay_unit", "fleet_from_comment"),
    *("hgs_iterations", "lkh_trials"),
]


def assert_summary_as_released(study, figures=()):
    """All figures are the same, but for the interval behind the verdict, and for g and g_iter.

    The release averaged each trial's ratio for those two. They now follow from its means.

    A setting that the release did not have is an empty column. So are the iterations of a solver
    that counts none, which the release gave as 0. It had no means of a solver's own `figures`.
    """
    now = api.open_study(study).summary()
    then = pd.read_parquet(Path(study, "summary.parquet"))
    judged = ["score_low", "score_high", "seeds_needed", "verdict"]
    assert now[LATER_SETTINGS].isna().all(axis=None)
    own = [f"{name}{end}" for name in figures for end in ("", "_low", "_high")]
    assert sorted(now) == sorted([*then, *LATER_SETTINGS, *own])
    now = now[list(then)]
    of_iterations = then.columns.str.match("iterations|g_iter|gain_iter")
    then.loc[then["iterations"] == 0, of_iterations] = float("nan")
    for name, mean in (("g", "length"), ("g_iter", "iterations")):
        base = then.groupby("configuration")[mean].transform("first")
        is_whole = (then["pairs"] == then["trials"]) & then[name].notna()
        assert np.allclose(now[name][is_whole], (100 - 100 * then[mean] / base)[is_whole])
        judged += [name, f"{name}_low", f"{name}_high"]
    pd.testing.assert_frame_equal(
        now.drop(columns=judged), then.drop(columns=judged), check_dtype=False
    )
    was_decided = then["verdict"].isin(["better", "worse"])
    assert now["verdict"][was_decided].tolist() == then["verdict"][was_decided].tolist()


def as_mlflow_shows(value):
    return float(f"{value:.4g}")
