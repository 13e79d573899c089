"""Made-up solvers on a triangle whose two routes are about 2 % apart."""

import signal
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import feederlab as api
from feederlab.sweeps.criteria import Criteria
from feederlab.workflows.kinds import TOURS
from helpers import COMMAND, QUIET, rows, started, stored, wait_until, write

GA = "arms=[mu2p,no_flip,mu2p_again] n_ports=30,60 d_max_factor=3"
GA += " stall_iterations=50 margin=3 seed=range(400) race=true"


@pytest.fixture
def coin():
    """`coin` takes the short way round with the chance `short`, and `fair` half of the time."""
    Path("ring.csv").write_text(",H,A,B\nH,0,100,102\nA,102,0,100\nB,100,102,0\n")
    for arm, fixed in (("coin", ""), ("fair", "short: 0.5")):
        write(f"arm/{arm}.yaml", f"_target_: coin.solve\n{fixed}")
    write(
        "coin.py",
        "def solve(instance, rng, short=0.5):\n"
        "    return [[1, 2] if rng.random() < short else [2, 1]]",
    )
    return "ports=ring.csv arms=[fair,coin] short=0,0.5,0.8 margin=0.5 seed=range(2000)"


@pytest.mark.slow
def test_each_configuration_stops_at_its_verdict_and_a_run_fills_it_in(run, coin):
    said = run(coin, "race=true", "report=true")
    summary = api.open_study("a").summary().query("arm == 'coin'")
    assert list(summary["verdict"]) == ["worse", "same", "better"]
    assert summary["trials"].iloc[0] < summary["trials"].iloc[1] < 2000
    assert "3 of 3 comparisons decided" in said
    assert (
        f"took {len(rows('a')):,} of the budget's 8,000 runs, and saved {8000 - len(rows('a')):,}."
        in said
    )
    assert "is unfinished" not in Path("a/report.html").read_text()
    assert "Nothing to solve" in run(coin, "race=true")
    run(coin)
    run(coin, "out=b")
    assert rows("a") == rows("b")


@pytest.mark.slow
def test_pooled_figures_use_the_seeds_that_all_configurations_have(run, coin):
    run(coin, "race=true", "report=true")
    least = min(Counter(row["run_key"] for row in rows("a")).values())
    run(coin, "race=true", "seed=0", "out=b")  # Then neither study has a planned look.
    run(coin, f"seed=range({least})", "out=b", "report=true")
    raced, fixed = (api.open_study(out).table("paired") for out in "ab")
    assert raced.drop(columns=raced.filter(regex="time|seconds")).equals(
        fixed.drop(columns=fixed.filter(regex="time|seconds"))
    )
    assert any("only the seeds that all" in one for one in api.open_study("a").findings())


def test_a_budget_that_runs_out_leaves_it_undecided(run, coin):
    assert "0 of 1 comparison decided" in run(coin, "race=true", "short=0.5", "seed=range(15)")
    assert len(rows("a")) == 30


def test_the_rows_depend_on_neither_the_actors_nor_an_interruption(run, on_cluster):
    run(GA)
    command = *COMMAND, "run", *GA.split(), *QUIET, on_cluster, "out=b"
    with started(*command) as driver:
        wait_until(lambda: stored("b"))
        driver.send_signal(signal.SIGINT)
        assert driver.wait(60) in (0, 130)
    api.run(*command[4:])
    assert rows("b") == rows("a")
    assert len({len(own) for _, own in api.open_study("a").trials().groupby("run_key")}) > 2


def test_runs_that_were_solved_ahead_are_stored_only_if_they_are_needed(coin):
    from feederlab.execution.adaptive.racing import Race
    from feederlab.execution.workers.worker import Setup, Worker
    from feederlab.store.folder import open_folder
    from feederlab.store.trials.index import Trials
    from helpers import request

    asked = request(coin)
    (sweep,), (read,) = asked.sweeps, asked.files.values()
    (worker := Worker()).prepare(Setup(TOURS, sweep.arms))

    def raced(at_once):
        race = Race(
            [sweep], "fair", Trials(open_folder("a"), TOURS), {sweep.arms[1].id: 3}, Criteria(0.5)
        )
        rng, flying, kept, solved = np.random.default_rng(0), [], set(), 0
        while race.is_open:
            flying += race.take(idle=False)
            while len(flying) < at_once and (more := race.take(idle=True)):
                flying += more
            batch = flying.pop(rng.integers(len(flying)))
            solved += len(batch.seeds)
            for _, result in race.note([(batch, worker.solve(batch.task, read()))]):
                kept |= {(row["run_key"], row["seed"]) for row in result.rows.to_pylist()}
        return kept, solved

    (plain, needed), (eager, solved) = raced(0), raced(30)
    assert eager == plain
    assert solved > needed == len(plain)


def test_a_race_needs_the_baseline_and_another_arm(run):
    assert "needs the baseline" in run("arms=[mu2p] race=true", code=2)
    assert not Path("a").exists()
