"""start.py, and what else decides where feederlab runs."""

import os
import platform
import subprocess
import sys
import tomllib

import pytest
import start
from packaging.requirements import Requirement

from helpers import HERE, ROOT, STORED_V1


@pytest.mark.parametrize(
    ("system", "machine", "python", "told"),
    [
        ("Windows", "AMD64", (3, 12), "WSL"),
        ("Darwin", "x86_64", (3, 12), "this is macOS on x86_64"),
        ("Linux", "armv7l", (3, 12), "64-bit Linux"),
        ("FreeBSD", "amd64", (3, 12), "this is FreeBSD"),
        ("Linux", "x86_64", (3, 10), "3.11 to 3.14, but this is 3.10"),
        ("Darwin", "arm64", (3, 15), "3.11 to 3.14, but this is 3.15"),
    ],
)
def test_another_system_is_refused_in_one_sentence(monkeypatch, system, machine, python, told):
    with monkeypatch.context() as patch:
        patch.setattr(platform, "system", lambda: system)
        patch.setattr(platform, "machine", lambda: machine)
        patch.setattr(sys, "version_info", python)
        patch.setattr(start, "install", lambda extra: sys.exit("It began to install."))
        with pytest.raises(SystemExit) as refusal:
            start.main("run")
    assert told in refusal.value.code
    assert ". " not in refusal.value.code


def test_this_system_is_not():
    assert start.why_not_here() == ""


@pytest.mark.parametrize("words", [("run", "run_timeout=5", *HERE), ("ui", STORED_V1)])
def test_what_windows_cannot_do_is_refused_and_wsl_is_named(cli, monkeypatch, words):
    monkeypatch.delattr(os, "fork")
    code, _, err = cli(*words)
    assert (code, "WSL" in err) == (2, True)


@pytest.mark.parametrize(
    ("name", "version"), [("pyarrow", "20.0.0"), ("sqlalchemy", "2.0.44"), ("defusedxml", "0.7.0")]
)
def test_a_version_that_is_known_not_to_work_cannot_be_installed(name, version):
    """PyArrow 20 has no allow_delayed_open for S3, SQLAlchemy 2.0 takes %20 in a path as it is,
    and defusedxml 0.7.0 raises another class of error than the one that it exports.
    """
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (requirement,) = (one for one in map(Requirement, listed) if one.name == name)
    assert version not in requirement.specifier


@pytest.mark.slow
def test_after_setup_no_solver_is_compiled():
    subprocess.run([sys.executable, "-m", "feederlab.workflows.precompile"], check=True)
    code = """
from numba.core.event import install_recorder
from feederlab.workflows.kinds import KINDS

with install_recorder("numba:compile") as compiled:
    for kind in KINDS:
        for solver in kind.solvers.values():
            if solver.name != "pyvrp":
                solver.warm()
raise SystemExit(bool(compiled.buffer))
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
