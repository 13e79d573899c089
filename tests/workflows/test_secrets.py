"""Secrets reach a user's solver, and are neither stored nor shown."""

import os
import shutil
import stat
import tempfile
from pathlib import Path

import pandas as pd
import pytest

import feederlab as api
from helpers import HERE, feederlab, stored, write

SECRET = "s3cr3t"
STUDY = "n_ports=4 d_max=inf seed=0,1"
FUNCTION = """
from pathlib import Path

def solve(instance, rng, key="", other="", database=""):
    here = Path(__file__).parent
    got = (here / "credentials.json").read_text(), (here / ".env").read_text(), key, other, database
    assert [text.count("3cr3") for text in got] == [1] * 5
    if rng.random() < 0.5:
        raise ValueError(f"{key} and {database} are refused")
    return [[1, 2, 3]]
"""
SCRIPT = """#!/bin/sh
echo "$@" "$SERVICE_PASSWORD"
test $(echo $(cat "$1") "$2" "$3" | grep -o 3cr3 | wc -l) = 3 && echo Route 1: 1 2 3 > "$5"
"""


@pytest.fixture
def planted(monkeypatch):
    for name in ("FIRST", "SECOND", "THIRD", "SERVICE_PASSWORD"):
        monkeypatch.setenv(name, f"{SECRET}-{name.lower()}")
    for name in ("credentials.json", ".env"):
        write(name, f"{SECRET} of {name}").chmod(0o600)
    write("own.py", FUNCTION)
    write("arm/own.yaml", "_target_: own.solve\nkey: Bearer ${oc.env:FIRST}")
    write("start.sh", SCRIPT).chmod(0o700)
    write(
        "arm/theirs.yaml",
        "command: [./start.sh, credentials.json, '--token=${oc.env:THIRD}',\n"
        f"  'https://me:{SECRET}-url@127.0.0.1/', '{{instance}}', '{{solution}}']",
    )
    return "other=${oc.env:SECOND}", f"database=postgresql://me:{SECRET}-db@127.0.0.1/db"


def with_a_secret(*folders):
    def content(path):
        if path.suffix == ".parquet":
            return pd.read_parquet(path).to_csv().encode()
        return path.read_bytes()

    files = (path for folder in folders for path in Path(folder).rglob("*") if path.is_file())
    return [str(p) for p in files if "mine" not in p.parts and SECRET.encode() in content(p)]


def test_none_is_in_the_study_the_cache_mlflow_or_the_output(planted, on_cluster, private_home):
    with tempfile.TemporaryDirectory() as scratch:
        words = f"run -cd mine arms=[own,theirs] {STUDY} seed=range(8) keep_files=true out=a"
        options = {"env": os.environ | {"TMPDIR": scratch}}
        done = feederlab(*words.split(), *planted, on_cluster, code=1, **options)
        config = feederlab(*words.split(), *planted, "--cfg", "job", **options)
        assert not with_a_secret(".", private_home / "cache", scratch)
    assert SECRET not in done.stdout + done.stderr + config.stdout
    assert "Bearer $FIRST and postgresql://me" in done.stderr
    assert Path("mlflow.db").exists()
    arms = [row["arm"] for row in stored("a")]
    assert 0 < arms.count("own") < arms.count("theirs") == 8
    assert "no copy of .env and credentials.json, which arm own reads" in done.stderr
    (script,) = Path("a/code").glob("theirs-*/start.sh")
    assert stat.S_IMODE(script.stat().st_mode) == 0o700


@pytest.mark.slow
def test_they_count_by_their_digest(run, planted, monkeypatch):
    run(f"arms=[theirs] {STUDY}")
    assert "Nothing to solve" in run(f"arms=[theirs] {STUDY}")
    write("credentials.json", f"another {SECRET}")
    assert "Arm theirs has changed" in run(f"arms=[theirs] {STUDY}")
    monkeypatch.setenv("THIRD", f"another {SECRET}")
    assert "Arm theirs has changed" in run(f"arms=[theirs] {STUDY}")


def test_a_studys_copy_runs_once_it_is_given_what_it_lacks(run, planted, monkeypatch):
    run(f"arms=[theirs] {STUDY}")
    (copy,) = Path("a/code").iterdir()
    monkeypatch.setenv("PASSWORD", f"{SECRET}-url")
    with pytest.raises(api.InputError, match=r"no credentials\.json in .* so put one there"):
        api.replay("a", seed=0, config_dir=copy)
    shutil.copy("mine/credentials.json", copy)
    assert api.replay("a", seed=0, config_dir=copy).identical


@pytest.mark.slow
def test_replay_takes_a_settings_secret_from_the_environment(run, monkeypatch):
    write("own.py", "def solve(instance, rng, order=''): return [map(int, order.split())]")
    write("arm/own.yaml", "_target_: own.solve")
    monkeypatch.setenv("ORDER", "3 1 2")
    run(f"arms=[own] {STUDY}", "order=${oc.env:ORDER}")
    replay = "replay", "a", "seed=0", "--config-dir", "mine"
    assert "Identical" in feederlab(*replay).stdout
    monkeypatch.setenv("ORDER", "1 2 3")
    assert "Set the variable 'ORDER'" in feederlab(*replay, code=1).stderr


def test_the_study_keeps_code_and_what_is_listed(run):
    write("own.py", "import keys\ndef solve(instance, rng): return [[1, 2, 3]]\n'a.txt', 'b.txt'")
    write("arm/own.yaml", "_target_: own.solve\nfiles: [a.txt]\nprivate_files: [keys.py]")
    for name in ("keys.py", "a.txt", "b.txt"):
        write(name, "1").chmod(0o777)
    run(f"arms=[own] {STUDY}")
    assert sorted(path.name for path in Path("a/code").glob("*/*")) == ["a.txt", "arm", "own.py"]


def test_tune_stores_none(cli, planted):
    write("own.py", FUNCTION.replace("0.5", "0").replace("key=", "noise=0, key=", 1))
    words = f"tune own -cd mine n_ports=4 d_max=inf noise=0,1 budget=100 out=a {' '.join(HERE)}"
    code, out, err = cli(*words.split(), *planted)
    assert (code, SECRET in out + err, with_a_secret(".")) == (0, False, []), err
    assert "${oc.env:FIRST}" in Path("a/arm/own_tuned.yaml").read_text()


@pytest.mark.slow
def test_a_command_that_is_interrupted_leaves_no_copy(planted):
    write(
        "own.py", "import os\n'credentials.json'\ndef solve(instance, rng): os.kill(os.getpid(), 2)"
    )
    write("arm/own.yaml", "_target_: own.solve")
    Path("scratch").mkdir()
    words = "run", "-cd", "mine", "arms=[own]", *STUDY.split(), *HERE
    feederlab(*words, code=130, env=os.environ | {"TMPDIR": str(Path("scratch").resolve())})
    assert not with_a_secret(".")
