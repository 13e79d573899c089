"""Faults on real processes. After each, the rows must be those of an undisturbed run."""

import fcntl
import os
import pty
import re
import resource
import signal
import sys
import termios
from contextlib import contextmanager
from pathlib import Path

import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from helpers import (
    COMMAND,
    LONG,
    QUIET,
    feederlab,
    free_port,
    rows,
    snapshot,
    started,
    stored,
    wait_until,
    with_startup_code,
    write,
)

pytestmark = pytest.mark.slow

STUDY = ("run", *LONG, *QUIET, "out=a")

SABOTAGE = """
import os
import feederlab.arms.running as running

def run_arm(kind, arm, instance, shared, seed, detail, honest=running.run_arm):
    if (seed, arm.name) == (3, "mu23p"):
        raise ArithmeticError("planted")
    if seed == 5:
        os._exit(1)
    return honest(kind, arm, instance, shared, seed)

running.run_arm = run_arm
"""


def running(processes):
    def alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(alive, processes))


def test_sigkill_at_several_moments_loses_nothing_stored(run, undisturbed):
    moments = [
        lambda: Path("a/.lock").exists(),
        lambda: Path("a/study.yaml").exists(),
        lambda: stored("a"),
        lambda: len(stored("a")) > 100,
        lambda: len(stored("a")) == len(undisturbed),
    ]
    kept = []
    for moment in moments:
        with started(*COMMAND, *STUDY, "ray=none") as driver:
            wait_until(moment)
            driver.kill()
        assert stored("a")[: len(kept)] == kept
        kept = stored("a")
    run("", *LONG)
    assert rows("a") == undisturbed
    assert not list(Path("a").rglob("*.draft"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_no_process_behind(run, undisturbed, number):
    with started(*COMMAND, "run", *LONG, "report=false", "out=a", "ray.actors=1") as driver:
        wait_until(lambda: stored("a"))
        children = driver.children(recursive=True)
        agents = [one for one in children if "agent" in "".join(one.cmdline()[:1]).lower()]
        driver.send_signal(number)
        code = driver.wait(60)
        assert len(children) > 3
        if number == signal.SIGKILL:  # Ray's two agents would first try for a minute to report it.
            for agent in running(agents):
                agent.kill()
        wait_until(lambda: not running(children), seconds=60 if number == signal.SIGKILL else 2)
    if number != signal.SIGKILL:
        said = Path("process.log").read_text()
        assert code == 130
        assert "run the same command again:\n  feederlab run n_ports=50,100" in said
        assert "Traceback" not in said
    assert 0 < len(stored("a")) < len(undisturbed)
    run("", *LONG)
    assert rows("a") == undisturbed


NOTING_SOLVER = """
import os, pathlib, time

def solve(instance, rng):
    time.sleep(0.01)
    with open(os.environ["NOTES"], "a") as notes:
        notes.write(".")
    return [range(1, instance.n_ports)]
"""


@contextmanager
def in_a_terminal(*command):
    """Yields the process, and what closes its terminal as a window's close button does."""
    write("noting.py", NOTING_SOLVER)
    write("arm/noting.yaml", "_target_: noting.solve")
    screen, terminal = pty.openpty()

    def take_the_terminal():
        fcntl.ioctl(terminal, termios.TIOCSCTTY)
        for stream in (1, 2):
            os.dup2(terminal, stream)

    def close():
        os.close(screen)
        os.killpg(driver.pid, signal.SIGHUP)  # as its shell does

    environment = os.environ | {"NOTES": str(Path("notes").resolve())}
    words = "run", "-cd", "mine", "arms=[noting]", "n_ports=5", *QUIET, "out=a"
    command = *command[:-2], *words, *command[-2:]
    with started(*command, preexec_fn=take_the_terminal, env=environment) as driver:
        os.close(terminal)
        yield driver, close


@pytest.mark.parametrize("ray", ["none", "local"])
def test_a_closed_terminal_stores_what_had_finished(ray):
    never_due = "import feederlab.store.trials.writer as writer; writer.Writer.due = False"
    launcher = sys.executable, "-c", f"{never_due}; import feederlab.__main__"
    with in_a_terminal(*launcher, "seed=range(9999)", f"ray={ray}") as (driver, close):
        wait_until(lambda: Path("notes").exists() and Path("notes").stat().st_size > 400)
        children = driver.children(recursive=True)
        close()
        assert driver.wait(60) == 130
        wait_until(lambda: not running(children))
    assert len(stored("a")) >= 250  # Batches that were under way are solved again.


def test_under_nohup_a_closed_terminal_changes_nothing():
    with in_a_terminal("nohup", *COMMAND, "seed=range(400)", "ray=local") as (driver, close):
        wait_until(lambda: stored("a"))
        close()
        assert driver.wait(120) == 0
    assert len(stored("a")) == 400


def test_ctrl_c_without_ray_stores_what_had_finished(run, undisturbed):
    with started(*COMMAND, *STUDY, "ray=none") as driver:
        wait_until(lambda: stored("a"))
        driver.send_signal(signal.SIGINT)
        assert driver.wait(60) == 130
    assert 0 < len(stored("a")) < len(undisturbed)
    run("", *LONG)
    assert rows("a") == undisturbed


def test_a_killed_actor_is_replaced_and_a_second_run_is_refused(undisturbed, cli):
    with started(*COMMAND, *STUDY, "ray.actors=1") as driver:
        wait_until(lambda: stored("a"))
        (actor,) = (
            p for p in driver.children(recursive=True) if "ray::Worker" in "".join(p.cmdline())
        )
        actor.kill()
        code, _, err = cli(*STUDY)
        assert code == 2
        assert "in use by another" in err
        assert driver.wait(120) == 0
    assert "An actor was lost" in Path("process.log").read_text()
    assert rows("a") == undisturbed


def test_the_death_of_rays_agent_is_explained_and_the_study_resumes(run, undisturbed):
    with started(*COMMAND, *STUDY, "seed=range(100000)", "ray.actors=1") as driver:
        wait_until(lambda: stored("a"))
        for child in driver.children(recursive=True):
            if "RuntimeEnvAgent" in "".join(child.cmdline()[:1]):
                child.kill()
        assert driver.wait(120) != 0
        wait_until(lambda: "run the same command" in Path("process.log").read_text(), seconds=10)
    assert "Traceback" not in Path("process.log").read_text()
    run("", *LONG)
    assert [row for row in rows("a") if row["seed"] < 200] == undisturbed


def test_trials_that_always_raise_or_crash_are_reported_and_the_rest_completes():
    study = ("run", "n_ports=12", "seed=range(20)", *QUIET, "out=a")
    done = feederlab(*study, code=1, env=with_startup_code(SABOTAGE))
    assert re.search(
        "n_ports=12 d_max_factor=1 seed=3 arm=mu23p:\n(.*\n)+  ArithmeticError", done.stderr
    )
    assert "seed=5 arm=mu2p:\n  Its actor died 4 times" in done.stderr
    assert len(stored("a")) == 40 - 3
    assert "mu23p" in done.stdout


def test_a_full_disk_damages_nothing(run, undisturbed):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    done = feederlab(*STUDY, "ray=none", code=1, preexec_fn=little_room)
    assert "No space is left" in done.stderr
    assert 0 < len(stored("a")) < len(undisturbed)
    run("", *LONG)
    assert rows("a") == undisturbed


@pytest.mark.parametrize("harm", ["cut short", "one byte changed"])
def test_a_damaged_file_is_named_set_aside_and_solved_again(run, harm):
    study = "n_ports=40 seed=range(30)"
    run(study)
    whole, (part,) = rows("a"), Path("a/trials").iterdir()
    content = bytearray(part.read_bytes())
    content[content.index(b"mu23p", 30) if harm == "cut short" else 1000] ^= 1
    part.write_bytes(content[:-100] if harm == "cut short" else content)
    assert f"{part} is damaged" in run(study)
    assert rows("a") == whole
    assert len(list(Path("a/damaged").iterdir())) == 1


@pytest.mark.parametrize(
    "error", [pa.ArrowMemoryError("malloc failed"), OSError("thrift: std::bad_alloc")]
)
def test_a_lack_of_memory_is_no_damage(run, monkeypatch, error):
    def read(*_, **__):
        raise error

    run("n_ports=8 seed=0")
    before = snapshot("a/trials")
    monkeypatch.setattr(pq.ParquetFile, "read", read)
    assert "not enough memory" in run("n_ports=8 seed=0,1", code=1)
    assert snapshot("a/trials") == before


def test_an_address_that_leads_nowhere_is_explained():
    done = feederlab("run", *QUIET, f"ray.address=127.0.0.1:{free_port()}", code=1)
    assert "No Ray cluster can be joined" in done.stderr
