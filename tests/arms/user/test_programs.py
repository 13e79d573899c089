"""A program as an arm."""

import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
import vrplib
import yaml

import feederlab as api
from feederlab.tours.files.program_files import instance_text
from helpers import paper_instance, wait_until, write

SMALL = "n_ports=6 d_max=inf seed=0,1"


def program(source, *words, name="my 'own' solver.py", **settings):
    script = write(name, f"#!{sys.executable} -S\nimport os, sys\n{source}")
    script.chmod(0o755)
    command = [f"./{name}", "{instance}", "{solution}", *words]
    write("arm/own.yaml", yaml.safe_dump({"command": command, **settings}))


ANSWER = "open(sys.argv[2], 'w').write('Route #1: 1 2 3\\nRoute #2: 0 5 4 0\\nCost 1\\n')\n"


def test_its_instance_file_is_vrplib_to_the_last_bit():
    instance = paper_instance(7, 0)
    Path("a.vrp").write_text(instance_text(instance))
    theirs, ours = vrplib.read_instance("a.vrp"), api.read_ports("a.vrp")
    assert np.array_equal(theirs["edge_weight"], instance.distance)
    assert np.array_equal(ours.distance, instance.distance)
    assert (theirs["distance"], theirs["vehicles"]) == (instance.d_max, 16)


def test_words_stay_single_arguments_and_its_cost_is_not_believed(run):
    log = Path("calls.txt").resolve()
    source = f"print(repr([os.getcwd(), *sys.argv[3:]]), file=open({str(log)!r}, 'a'))\n{ANSWER}"
    odd = "a b; $(touch x) 'c' \"d\""
    program(source, "--rounds={rounds}", "{label}", "{{kept}}", "{seed}", rounds=100, label=odd)
    write("arm/long.yaml", "defaults: [own]\nrounds: 7")
    run(f"{SMALL} arms=[own,long] rounds=1,2")
    calls = [eval(line) for line in log.read_text().splitlines()]
    assert sorted(call[1] for call in calls) == [f"--rounds={n}" for n in (1, 1, 2, 2, 7, 7)]
    assert {tuple(call[2:4]) for call in calls} == {(odd, "{kept}")}
    assert len({call[4] for call in calls}) == 4  # by seed and arm
    assert not any(Path(call[0]).exists() for call in calls)
    row = api.open_study("a").trials().iloc[0]
    assert row["length"] == pytest.approx(
        paper_instance(6, 0).distance[[0, 1, 2, 3, 0, 5, 4], [1, 2, 3, 0, 5, 4, 0]].sum()
    )
    assert api.replay(
        "a", config_dir=next(Path("a/code").glob("long-*")), arm="long", seed=0
    ).identical


def test_its_files_are_part_of_its_identity(run):
    write("table.txt", "1")
    write("lib/extra.txt", "1")
    program(f"open(sys.argv[3]).read()\n{ANSWER}", "table.txt", files=["lib"])
    run(f"{SMALL} arms=[own]")
    assert "Nothing to solve" in run(f"{SMALL} arms=[own]")
    for name in ("table.txt", "lib/extra.txt"):
        write(name, "2")
        assert "Arm own has changed" in run(f"{SMALL} arms=[own]")


@pytest.mark.parametrize(("ending", "code"), [(ANSWER, 0), ("import time; time.sleep(600)", 1)])
@pytest.mark.slow
def test_its_children_end_with_it(run, ending, code):
    log = Path("pids").resolve()
    program(
        "import subprocess\n"
        "for apart in (False, True):\n"
        "    child = subprocess.Popen(['sleep', '600'], start_new_session=apart)\n"
        f"    print(child.pid, file=open({str(log)!r}, 'a'), flush=True)\n{ending}"
    )
    run("n_ports=6 seed=0 arms=[own] run_timeout=3", code=code)
    pids = list(map(int, log.read_text().split()))

    def gone(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert len(pids) == 2
    assert wait_until(lambda: all(map(gone, pids)), seconds=10)


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (
            "print('out of luck', file=sys.stderr); sys.exit(3)",
            "exited with code 3.\n  Its last lines:\n    out of luck",
        ),
        ("os.abort()", "ended by SIGABRT"),
        ("", "wrote no solution"),
        ("open(sys.argv[2], 'w').write('3 1 2')", "no line such as"),
        (
            "open(sys.argv[2], 'w').write('Route #1: 2 3 4 5 6')",
            "misses ports [1], and has calls at [6]",
        ),
    ],
)
def test_what_goes_wrong_is_said(run, source, said):
    program(source)
    assert said in run(f"{SMALL} arms=[own]", code=1)


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ("command: ./own {instance} {solution}", "list of words"),
        ("command: [./own, {instance}, {solution}]", "quotes"),
        ("command: [./nothing, '{instance}', '{solution}']", "no ./nothing"),
        ("command: [nothing-like-it, '{instance}', '{solution}']", "no program"),
        ("command: [./plain, '{instance}', '{solution}']", "executable"),
        (
            "command: [cat, '{instance}', '{solution}', '{ronds}']\nrounds: 1",
            "Did you mean 'rounds'",
        ),
        ("command: [cat, '{instance}', '{solution}', '{time_limit}']", "time_limit needs a value"),
    ],
)
def test_a_command_that_cannot_work_is_refused_before_any_work(run, file, said):
    write("plain", "text")
    write("arm/own.yaml", file)
    assert said in run("arms=[own]", code=2)
    assert not Path("a").exists()
