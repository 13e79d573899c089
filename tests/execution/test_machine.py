"""A private Ray gives a solver the command's environment, and keeps to the command's CPUs."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import QUIET, feederlab, write

SOLVER = """
import json, os, pathlib, signal, sys, tempfile

def solve(instance, rng):
    home = pathlib.Path.home()
    seen = {
        "licence": (home / "solver.lic").read_text(),
        "environment": dict(os.environ),
        "folders": [os.getcwd(), tempfile.gettempdir()],
        "blocked": list(signal.pthread_sigmask(signal.SIG_BLOCK, [])),
    }
    (home / "function.json").write_text(json.dumps(seen))
    return [range(1, instance.n_ports)]
"""
PROGRAM = "env | grep -v PWD= | sort > ~/program.txt; echo 'Route #1: 1 2' > $2"


@pytest.mark.slow
def test_a_solver_sees_the_same_home_and_environment_with_and_without_ray():
    write("licensed.py", SOLVER)
    write("arm/function.yaml", "_target_: licensed.solve")
    write("program.sh", PROGRAM)
    write("arm/program.yaml", 'command: [sh, program.sh, "{instance}", "{solution}"]')
    (home := Path("home").resolve()).mkdir()
    (home / "solver.lic").write_text("valid")
    environment = os.environ | {"HOME": str(home), "MY_SETTING": "1"}
    environment.pop("RAY_AUTH_TOKEN")
    seen = {}
    for ray in ("none", "local"):
        study = "arms=[function,program]", "n_ports=3", "seed=0", f"ray={ray}", f"out={ray}"
        feederlab("run", "-cd", "mine", *study, *QUIET, env=environment)
        function, program = home / "function.json", home / "program.txt"
        seen[ray] = json.loads(function.read_text()), program.read_text()
        function.unlink()
        program.unlink()
    assert seen["local"] == seen["none"]
    assert seen["local"][0]["environment"].items() >= environment.items()
    assert os.listdir(home) == ["solver.lic"]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs Linux")
@pytest.mark.slow
def test_a_private_ray_has_only_the_cpus_that_the_command_may_use():
    script = (
        "import os\n"
        "os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})\n"
        "from feederlab.execution.cluster.connection import connected\n"
        "with connected('local', None, 0):\n"
        "    import ray\n"
        "    print(ray.cluster_resources()['CPU'])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1.0\n"
