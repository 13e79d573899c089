"""Stored runs are found by their keys, so these are as release 0.2.0 gave them, for good."""

import json
import shutil
from pathlib import Path

import pytest

from feederlab.support.digests import digest
from feederlab.tours.solvers.best import Best
from helpers import HERE, ROOT, request, rows

PINNED = json.loads(Path(__file__).with_name("run_keys.json").read_text())


@pytest.fixture(autouse=True)
def files():
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    shutil.copy(ROOT / "tests/store/format_1_cargo/cargo.vrp", ".")


def keys_of(line):
    """Each configuration's problem and id, and the key of each arm in it."""
    return [
        " ".join([configuration.problem, configuration.id, *map(configuration.key, sweep.arms)])
        for sweep in request(line).sweeps
        for configuration in sweep.configurations
    ]


def results_of(line, cli):
    assert cli("run", *line.split(), "seed=0,1", *HERE, "out=a")[0] == 0
    return [
        f"{row['arm']} {row['seed']} {row['length']!r} {row['iterations']} {digest(row['tours'])}"
        for row in rows("a")
    ]


@pytest.mark.parametrize("line", PINNED["keys"])
def test_a_command_has_the_keys_of_the_release(line, monkeypatch):
    monkeypatch.setattr(Best, "version", lambda self: "1")  # Its own version is in a key.
    assert keys_of(line) == PINNED["keys"][line]


@pytest.mark.parametrize("line", PINNED["results"])
def test_a_key_stands_for_the_results_of_the_release(cli, line):
    """The rows of `best` are those of its present version, which must rise when they change."""
    assert Best().version() == PINNED["version of best"]
    assert sorted(results_of(line, cli)) == sorted(PINNED["results"][line])
