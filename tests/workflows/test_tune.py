"""A made-up solver sails one of two ways round, the shorter by a chance that its settings give."""

from pathlib import Path

import pytest
import yaml

import feederlab as api
from helpers import HERE, rows, write

SPACE = "x=interval(0,1) rate=tag(log,interval(0.001,10)) idle=int(interval(1,50)) kind=a,b,c"


@pytest.fixture(autouse=True)
def planted():
    Path("ring.csv").write_text(",H,A,B\nH,0,100,110\nA,110,0,100\nB,100,110,0\n")
    write("arm/planted.yaml", "_target_: planted.solve")
    write(
        "planted.py",
        """
        import math

        def solve(instance, rng, x=0.2, rate=1.0, kind="a", idle=1.0, iterations=3, most_x=2.0):
            assert x <= most_x
            off = (x - 0.7) ** 2 / 0.15 + math.log10(rate / 0.03) ** 2 / 4 + (kind != "b") / 2
            rng.random(int(idle))  # It changes the luck, and not the chance.
            return [[1, 2] if rng.random() < math.exp(-off) else [2, 1]]
        """,
    )


@pytest.fixture
def tune(cli):
    def call(line, *words, arm="planted", code=0):
        got, out, err = cli(
            "tune",
            arm,
            "-cd",
            "mine",
            *HERE,
            "out=t",
            *["ports=ring.csv"] * (arm == "planted"),
            *line.split(),
            *words,
        )
        assert got == code, err
        return out + err if code else out

    return call


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_it_finds_a_planted_optimum_and_confirms_it_on_fresh_seeds(tune, seed):
    said = tune(SPACE, "budget=4000", f"seed={seed}")
    best = api.open_study("t").best_settings()
    assert (best["x"], best["kind"]) == (pytest.approx(0.7, abs=0.12), "b")
    assert 0.01 < best["rate"] < 0.1
    last = said.rpartition("\n\n")[2]
    assert last.startswith("`planted_tuned` is better than `planted`.")
    assert "It is ahead by" in " ".join(last.split())
    assert "times as long" in " ".join(last.split())
    trials = api.open_study("t").trials()
    seeds = trials.groupby("arm")["seed"].agg(set)
    assert 3900 < len(trials) <= 4000
    assert seeds["planted"] == seeds["planted_tuned"]
    assert not seeds["planted"] & seeds["planted_search"]
    searched = trials[trials["arm"] == "planted_search"].groupby("run_key")["seed"]
    assert searched.min().nunique() == 1
    assert searched.size().max() > 8 * searched.size().min()


@pytest.mark.slow
def test_it_writes_an_arm_and_a_report_and_resumes(tune, run):
    tune(SPACE, "iterations=7", "budget=2000", "report=true")
    best, before = api.open_study("t").best_settings(), rows("t")
    written = yaml.safe_load(Path("t/arm/planted_tuned.yaml").read_text())
    assert written == {"_target_": "planted.solve", **best}
    api.run("ports=ring.csv", "arms=[planted_tuned]", "seed=0", *HERE, config_dir="t", out="again")
    assert rows("again")[0]["x"] == best["x"]
    assert Path("t/figures/search.svg").exists()
    assert set(api.open_study("t").summary()["arm"]) == {"planted", "planted_tuned"}

    import pyarrow.parquet as pq

    first, *later = sorted(Path("t/trials").glob("*.parquet"))
    pq.write_table(pq.read_table(first)[:700], first)
    for part in later:
        part.unlink()
    tune(SPACE, "iterations=7", "budget=2000")
    assert rows("t") == before
    searched = next(row for row in before if row["arm"] == "planted_search")
    assert api.replay(
        "t", run_key=searched["run_key"], seed=searched["seed"], config_dir="mine"
    ).identical


@pytest.mark.slow
def test_a_setting_that_does_nothing_is_rarely_called_a_gain(tune):
    said = [
        tune("x=0.6 rate=0.03 idle=int(interval(1,200))", "budget=300", f"seed={n}", f"out=t{n}")
        for n in range(40)
    ]
    assert sum("`planted_tuned` is better" in one for one in said) <= 2
    assert sum("Cannot tell `planted_tuned`" in one for one in said) >= 36


def test_where_every_candidate_is_worse_the_arm_keeps_its_settings(tune):
    said = " ".join(tune("rate=0.03 kind=b x=-2,3 most_x=9", "budget=600").split())
    assert api.open_study("t").best_settings() == {"x": 0.2}
    assert "none beat `planted` as it was" in said
    assert "Cannot tell `planted_tuned` from `planted`." in said


def test_settings_that_fail_lose(tune):
    tune("x=0.1,0.4,0.7 most_x=0.5 rate=0.03 kind=b", "budget=600")
    assert api.open_study("t").best_settings() == {"x": 0.4}


def test_the_same_search_on_ray_and_in_mlflow(on_cluster):
    from mlflow import MlflowClient

    asked = {"n_ports": [12, 15], "d_max": 1000, "stall_iterations": 10, "budget": 200}
    asked |= {"p_merge": "interval(0,1)", "population": [16, 40]}
    here = api.tune("mu23p", *HERE, out="here", **asked)
    there = api.tune("mu23p", on_cluster, "report=false", out="there", **asked)
    assert rows("here") == rows("there")
    assert here.best_settings() == there.best_settings()
    client = MlflowClient(f"sqlite:///{Path('mlflow.db').resolve()}")
    runs = client.search_runs([one.experiment_id for one in client.search_experiments()])
    assert len(runs) == 3
    assert any("p_merge=" in run.data.tags.get("chosen", "") for run in runs)
    api.run("arms=[mu23p_tuned]", "n_ports=12", "seed=0", *HERE, config_dir="here", out="again")


@pytest.mark.parametrize(
    ("arm", "line", "words"),
    [
        ("best", "p_merge=0,1 budget=999", "does not use p_merge"),
        ("no_cross", "p_merge=0,1 budget=999", "does not use p_merge"),
        ("mu2p", "n_ports=20,30 budget=999", "nothing to tune"),
        ("mu2p", "p_merge=0.1,0.1 budget=999", "nothing to search"),
        ("mu2p", "population=range(5,5) budget=999", "nothing to search"),
        ("mu2p", "p_merge=interval(1,0) budget=999", "needs an interval"),
        ("mu2p", "p_merge=interval(0,2) budget=999", "p_merge=2.0 is not allowed"),
        ("mu2p", "penalty=tag(log,interval(0,2)) budget=999", "above 0"),
        ("mu2p", "population=interval(2,99) budget=999", "the length of the brood"),
        ("mu2p", "n_ports=interval(9,99) p_merge=0,1 budget=999", "only of a solver's setting"),
        ("mu2p", "p_merge=0,1 n_ports=20 budget=50", "at least budget=88"),
        ("mu2p", "p_merge=0,1", "needs a budget"),
        ("mu2p", "p_merge=0,1 arms=[mu23p] budget=999", "takes its one arm first"),
        ("mu2p", "p_merge=0,1 race=true budget=999", "drops its losers by itself"),
        ("mu2p", "population=interval(40.2,41.1) budget=999", "must hold two values"),
        ("mu2p", "p_merge=0,1 seed=range(3,3) budget=999", "seed has no values"),
    ],
)
def test_what_cannot_work_is_refused_before_any_work(tune, arm, line, words):
    assert words in tune(line, arm=arm, code=2)
    assert not Path("t").exists()


def test_a_suite_holds_files_out_for_the_confirmation(tune):
    Path("rings").mkdir()
    for n in range(6):
        Path(f"rings/{n}.csv").write_text(Path("ring.csv").read_text().replace("110", f"11{n}"))
    said = " ".join(tune("ports=rings kind=a,b budget=200").split())
    files = api.open_study("t").trials().groupby("arm")["ports"].agg(set)
    assert (len(files["planted_search"]), len(files["planted_tuned"])) == (4, 2)
    assert files["planted"] == files["planted_tuned"]
    assert not files["planted_search"] & files["planted_tuned"]
    assert "The verdict is on files that it never saw: 1 and 4." in said


def test_the_winner_fixes_only_what_was_searched_and_runs_beside_the_arm(tune, cli):
    tune("kind=a,b x=0.7 rate=0.03 budget=200")
    assert yaml.safe_load(Path("t/arm/planted_tuned.yaml").read_text()) == {
        "_target_": "planted.solve",
        "kind": "b",
    }
    write("arm/third.yaml", "solver: exact")
    words = "ports=ring.csv", "seed=0", "iterations=5", *HERE
    assert cli("run", "-cd", "t", "arms=[planted,planted_tuned]", *words, "out=b")[0] == 0
    both = "-cd", "t", "-cd", "mine"
    assert cli("run", *both, "arms=[third,planted_tuned]", *words, "out=c")[0] == 0
    assert [row["iterations_setting"] for row in rows("b")] == [5, 5]
