"""A copy of the project gains a solver, in one module and one YAML file."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import feederlab as api
from helpers import HERE, ROOT, STORED_V1, feederlab

MODULE = """
import os
from dataclasses import dataclass

from feederlab.support.checked import Checked, whole
from feederlab.arms.solver import Solver
from feederlab.arms.solution import Solution


@dataclass(frozen=True)
class Settings(Checked):
    tour_count: int = whole(1, 16)


class RoundRobin(Solver):
    name = "round_robin"
    Settings = Settings

    def version(self):
        return "1"

    def solve(self, instance, settings, stream, *, detail=False):
        if os.environ.get("PAUSE"):
            breakpoint()
        ports, count = range(1, instance.n_ports), settings.tour_count
        return Solution(tuple(tuple(ports[first::count]) for first in range(count)))


SOLVER = RoundRobin()
"""


@pytest.fixture
def env():
    for folder in ("pipeline", "conf"):
        shutil.copytree(ROOT / folder, f"copy/{folder}", ignore=shutil.ignore_patterns("*.nb?"))
    Path("copy/pipeline/feederlab/tours/solvers/round_robin.py").write_text(MODULE)
    Path("copy/conf/solver/round_robin.yaml").write_text("tour_count: 2  # how many tours\n")
    return os.environ | {"PYTHONPATH": str(Path("copy/pipeline").resolve())}


@pytest.mark.slow
def test_its_setting_is_listed_checked_swept_stored_and_replayed(env):
    shutil.copytree(STORED_V1, "a")
    study = ("run", "arms=[round_robin]", "n_ports=8", "d_max_factor=6", "seed=0,1", *HERE, "out=a")
    assert "tour_count" in feederlab("run", "--help", env=env).stdout
    assert "from 1 to 16" in feederlab(*study, "tour_count=17", env=env, code=2).stderr
    feederlab(*study, "tour_count=1,3", env=env)
    assert (
        "Identical"
        in feederlab("replay", "a", "tour_count=3", "seed=1", "arm=round_robin", env=env).stdout
    )

    trials = pd.read_parquet("a/trials").query("arm == 'round_robin'")
    assert sorted(trials["tour_count"]) == sorted(trials["feeders"]) == [1, 1, 3, 3]
    # This process has the project without that solver, and opens the study all the same.
    summary = api.open_study("a").summary().query("arm == 'round_robin'")
    assert (summary["pairs"] == 2).all()
    assert (summary["m_star"] == summary["tour_count"]).all()


def test_without_ray_a_breakpoint_works_and_ray_is_never_imported(env):
    script = (
        "import sys, feederlab\n"
        f"study = feederlab.run(*{HERE}, arms=['round_robin'], n_ports=5, seed=0)\n"
        "print(len(study.trials()), {'ray', 'mlflow'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        input="p instance.n_ports * 111\ncontinue\n",
        env=env | {"PAUSE": "yes"},
        capture_output=True,
        text=True,
    )
    assert "(Pdb) 555" in done.stdout
    assert done.stdout.endswith("1 set()\n")
