"""A user's solver goes wrong, and that costs only its own runs."""

import re
import shlex
from pathlib import Path

import psutil
import pytest

import feederlab as api
from helpers import COMMAND, QUIET, feederlab, started, stored, wait_until, write

pytestmark = pytest.mark.slow

FAULTS = {
    "skips": ("return [range(2, 8)]", r"misses ports \[1\]"),
    "repeats": ("return [range(1, 8), [3]]", r"calls again at ports \[3\]"),
    "halves": ("return [[1.5, *range(2, 8)]]", "a route is lists of port indices"),
    "forgets": ("return", "It gave None"),
    "raises": ("return 1 / 0", r'raises.py", line 5, in solve\n.*1 / 0(.|\n)*ZeroDivisionError'),
    "writes": ("instance.distance[0, 1] = 0", "read-only"),
    "hangs": ("time.sleep(600)", r"longer than run_timeout=3 s(.|\n)*hangs.py.* line 5"),
    "crashes": ("ctypes.string_at(0)", r"crashed with SIGSEGV(.|\n)*crashes.py.* line 5"),
    "exits": ("os._exit(7)", "exited with code 7"),
    "floods": ("print('x' * 2**24); return [range(1, 8)]", "printed 16 MB"),
}


def arm(name, fault, when="instance.coordinates[0, 0] == FIRST_OF_SEED_1"):
    write(f"arm/{name}.yaml", f"_target_: {name}.solve")
    write(
        f"{name}.py",
        "import ctypes, os, time, numpy\n"
        "FIRST_OF_SEED_1 = 50 * numpy.random.default_rng([8, 1]).random()\n"
        f"def solve(instance, rng, depth=1):\n    if {when}:\n        {fault}\n"
        "    return [range(1, instance.n_ports)]\n",
    )


def test_each_fault_is_told_with_the_command_that_repeats_it(on_cluster, cli):
    for name, (fault, _) in FAULTS.items():
        arm(name, fault)
    study = (
        f"arms=[mu2p,{','.join(FAULTS)}] n_ports=8 d_max=inf depth=2 seed=range(3) run_timeout=3"
    )
    said = feederlab(
        "run", "-cd", "mine", *study.split(), *QUIET, on_cluster, "out=a", code=1
    ).stderr
    assert len(said) < 12_000
    assert len(stored("a")) == 3 * 2 + 2 * (len(FAULTS) - 1)
    for name, (_, told) in FAULTS.items():
        found = re.search(
            f"(?s)n_ports=8 d_max=inf seed=1 arm={name}:(.*?)To repeat it:\n([^\n]*)", said
        )
        assert re.search(told, found[1]), name
        assert "feederlab/" not in found[1].replace("cache/feederlab/", "")
        if name == "raises":
            words = shlex.split(found[2])
    assert {"ray=none", "depth=2"} < set(words)
    code, _, err = cli(*[word for word in words[1:] if not word.startswith("run_timeout")])
    assert (code, err.count("ZeroDivisionError"), "1 run failed" in err) == (1, 1, True)


def test_the_command_that_repeats_a_run_reads_its_file_the_same_way(run, cli):
    arm("own", "raise ValueError(instance.distance[0].tolist())", when="True")
    Path("my ports.csv").write_text('name,a,b\nKiel,0,0\n"Gdańsk, PL",3,4\nC,3,0\n')
    said = run(
        "arms=[own] seed=4 x_column=2 y_column=3", "ports=my ports.csv", "hub='Gdańsk, PL'", code=1
    )
    again = cli(*shlex.split(said.splitlines()[-1])[1:])[2]
    assert "ValueError: [0.0, 5.0, 4.0]" in said
    assert "ValueError: [0.0, 5.0, 4.0]" in again


def test_an_endless_flood_is_ended(run, monkeypatch):
    monkeypatch.setattr("feederlab.execution.workers.runners._MOST_OUTPUT", 2**22)
    arm("own", "while True: print('x' * 999)", when="True")
    assert "printed more than" in run("arms=[own] n_ports=8 seed=0 run_timeout=100", code=1)


def test_run_timeout_ends_a_built_in_solver_too(run):
    endless = "max_iterations=1000000000 stall_iterations=1000000000"
    said = run(f"arms=[exact,mu2p] n_ports=8 seed=0 run_timeout=1 {endless}", code=1)
    assert "longer than run_timeout=1 s" in said
    assert [row["arm"] for row in stored("a")] == ["exact"]


def test_an_arm_that_only_fails_stops_early(run):
    calls = Path("calls").resolve()
    arm("own", f"open({str(calls)!r}, 'a').write('x'); 1 / 0", when="True")
    said = run("arms=[exact,own] n_ports=3,4,5,6,7,8 seed=range(50) report=true", code=1)
    assert len(calls.read_text()) == 3 * 8 + 1
    assert len(stored("a")) == 300
    assert "275 more runs: Not tried" in said
    assert "`own` is worse than `exact`" in said


def test_an_arm_that_fails_at_its_first_size_is_still_run_at_the_next(run):
    arm("own", "1 / 0", when="instance.n_ports == 4")
    run("arms=[own] n_ports=4,5 seed=range(20)", code=1)
    assert [row["n_ports"] for row in stored("a")] == [5] * 20


def test_no_arm_wins_by_failing_and_a_mended_run_no_longer_counts(run):
    switch = Path("broken").resolve()
    switch.touch()
    write("arm/poor.yaml", "_target_: poor.solve")
    write("poor.py", "def solve(instance, rng): return [[1], range(2, 8)]")
    arm("own", "1 / 0", when=f"instance.distance[0, 1] > 20 and os.path.exists({str(switch)!r})")
    study = "arms=[poor,own] n_ports=8 d_max=inf seed=range(60)"
    run(f"{study} report=true", code=1)
    row = api.open_study("a").summary().iloc[1]
    assert row["trials"] + row["failures"] == row["pairs"] == 60
    assert row["losses"] == row["failures"] > 30
    assert row["verdict"] != "better"
    assert f"`own` failed in {row['failures']} runs" in api.open_study("a").findings()[0]

    switch.unlink()
    run(study)
    assert api.open_study("a").summary().iloc[1][["failures", "verdict"]].tolist() == [0, "better"]
    assert not Path("a/failures.parquet").exists()


@pytest.mark.parametrize(("ending", "words"), [("kill", ["run_timeout=500"]), ("terminate", [])])
def test_a_hanging_solver_ends_with_the_command(ending, words):
    mark = Path("pid").resolve()
    arm("own", f"open({str(mark)!r}, 'w').write(str(os.getpid())); time.sleep(600)", when="True")
    with started(
        *COMMAND, "run", "-cd", "mine", "arms=[own]", "ray=none", *QUIET, *words
    ) as driver:
        solver = psutil.Process(int(wait_until(lambda: mark.exists() and mark.read_text())))
        getattr(driver, ending)()
        driver.wait(30)
        assert wait_until(lambda: not solver.is_running() or solver.status() == "zombie", 10)
