"""Whole studies, on real Ray and real MLflow."""

import os
import pty
import re
import shutil
import socket
import subprocess
from pathlib import Path

import pandas as pd
import pytest
import yaml
from mlflow import MlflowClient

import feederlab as api
from feederlab.support.locations import shipped_conf
from feederlab.tours.rules.check import check_route
from helpers import (
    BALTIC,
    COMMAND,
    HERE,
    QUIET,
    ROOT,
    as_mlflow_shows,
    feederlab,
    paper_instance,
    rows,
    stored,
)

SMALL = ("n_ports=10,60", "d_max_factor=1,6", "seed=range(6)")


def mlflow_runs(uri="sqlite:///mlflow.db"):
    client = MlflowClient(uri.replace("mlflow.db", str(Path("mlflow.db").resolve())))
    (experiment,) = (one for one in client.search_experiments() if one.name != "Default")
    runs = client.search_runs([experiment.experiment_id])
    assert len({run.info.run_name for run in runs}) == len(runs)
    return client, {run.info.run_name: run for run in runs}


def g_from_parquet(out, **settings):
    trials = pd.read_parquet(f"{out}/trials")
    for name, value in settings.items():
        trials = trials[trials[name] == value]
    length = trials.pivot(index="seed", columns="arm", values="length")
    return 100 * (1 - length["mu23p"].mean() / length["mu2p"].mean())


def test_a_study_on_ray_stores_checked_routes_and_says_where_to_look():
    done = feederlab("run", "study=paper", *SMALL, "out=a")
    assert all(word in done.stdout for word in ("g_iter", "M*", "violations", "feederlab ui a"))
    assert "24/24 trials" in done.stderr
    assert "warning" not in done.stderr
    assert len(stored("a")) == 48
    for row in stored("a"):
        instance = paper_instance(row["n_ports"], row["seed"], row["d_max_factor"])
        route = check_route(instance, row["tours"])
        assert (row["length"], row["d_max"]) == (route.length, instance.d_max)
        assert (row["feasible"], row["fitness"]) == (route.feasible, route.fitness(100))
    assert yaml.safe_load(Path("a/study.yaml").read_text())["format_version"] == 5
    assert len(mlflow_runs()[1]) == 4 + 1


def test_mlflow_shows_the_figures_of_the_stored_runs():
    api.run(*SMALL, "out=a", "ray=none", "report=false")
    client, runs = mlflow_runs()
    run = runs["n_ports=60 d_max_factor=6"]
    g = g_from_parquet("a", n_ports=60, d_max_factor=6)
    summary = pd.read_parquet("a/summary.parquet").set_index(["n_ports", "d_max_factor", "arm"])
    assert run.data.metrics["g"] == as_mlflow_shows(g)
    assert summary.loc[(60, 6, "mu23p"), "g"] == pytest.approx(g)
    assert run.data.metrics["m_star/mu2p"] == round(summary.loc[(60, 6, "mu2p"), "m_star"], 3)
    assert (run.data.params["p_merge"], run.info.status) == ("0.15", "FINISHED")
    assert [one.path for one in client.list_artifacts(run.info.run_id)] == ["routes.svg"]
    wide = client.search_runs(
        [run.info.experiment_id], "metrics.n_ports > 9.5 and metrics.d_max_factor < 2"
    )
    assert len(wide) == 2


@pytest.mark.slow
def test_with_nothing_missing_even_an_address_that_leads_nowhere_is_not_tried(run):
    run("", *SMALL)
    first = stored("a")
    again = feederlab("run", *SMALL, *QUIET, "out=a", "ray.address=127.0.0.1:1")
    assert "Nothing to solve" in again.stderr
    assert stored("a") == first


def test_it_names_the_arms_that_need_no_solving(run):
    assert "stored already" not in run("arms=[mu2p] n_ports=8 seed=0")
    assert "The runs of `mu2p` are stored already." in run("arms=[mu2p,mu23p] n_ports=8 seed=0")


@pytest.mark.parametrize("d_max", ["1", "inf"])
def test_a_replay_says_if_the_route_breaks_a_limit(run, cli, d_max):
    run(f"arms=[mu2p] n_ports=8 seed=0 d_max={d_max}")
    assert ("not feasible" in cli("replay", "a", "seed=0")[1]) == (d_max == "1")


@pytest.mark.slow
def test_an_extended_study_keeps_its_rows_and_updates_its_runs_in_mlflow():
    api.run(*SMALL, "out=a", "ray=none", "report=false")
    first = stored("a")
    _, before = mlflow_runs()

    more = ("seed=range(9)", "arms=[mu2p,mu23p,mu2p_again]", "n_ports=10,20,60")
    api.run(*SMALL, *more, "out=a", "ray=none")
    extended = stored("a")
    assert len(extended) == 6 * 9 * 3
    assert all(row in extended for row in first)

    client, after = mlflow_runs()
    assert len(after) == 6 + 1
    name = "n_ports=60 d_max_factor=6"
    assert after[name].info.run_id == before[name].info.run_id
    g = g_from_parquet("a", n_ports=60, d_max_factor=6)
    assert after[name].data.metrics["g"] == as_mlflow_shows(g)
    overview = after["overview"].info.run_id
    curve = client.get_metric_history(overview, "by_n_ports/g")
    assert sorted(point.step for point in curve) == [10, 20, 60]
    assert "report.html" in [one.path for one in client.list_artifacts(overview)]


def test_one_actor_two_and_none_give_the_same_rows(on_cluster, run):
    for actors in (1, 2):
        feederlab("run", *SMALL, *QUIET, on_cluster, f"ray.actors={actors}", f"out={actors}")
    run("", *SMALL)
    assert len(rows("1")) == 48
    assert rows("1") == rows("2") == rows("a")


@pytest.mark.slow
def test_the_smallest_cases_with_every_solver(run):
    arms = "arms=[mu2p,mu23p,best,exact,milp,pyvrp]"
    small = ("n_ports=2,3", "max_feeders=1,2", "d_max_factor=1,9", "seed=0", "pyvrp_iterations=20")
    run("report=true", *small, arms)
    summary = api.open_study("a").summary()
    loose = summary[summary["d_max_factor"] == 9]
    assert len(summary) == 48
    assert (loose["gap"] == 0).all()
    assert (loose["best_proved_rate"] == 1).all()


def test_a_study_of_real_ports_outlives_its_file(cli):
    shutil.copy(BALTIC, "ports.csv")
    cli("run", "ports=ports.csv", "hub=Gdańsk", "d_max=1500,3000", "seed=0,1", *HERE)
    Path("ports.csv").unlink()
    assert pd.read_parquet("runs/ports/summary.parquet")["d_max"].tolist() == [
        1500,
        1500,
        3000,
        3000,
    ]
    assert (
        cli("replay", "runs/ports", "d_max=3000", "seed=1", "arm=mu2p", "--plot", "r.svg")[0] == 0
    )
    assert "Gdańsk" in Path("r.svg").read_text()


def test_an_arm_from_yaml_outside_the_checkout_is_never_pooled_with_its_later_self(run):
    Path("mine/arm").mkdir(parents=True)
    for brood in ("copy, flip, swap, slide, cross2, flip+cross3", "copy, flip, split"):
        Path("mine/arm/mine.yaml").write_text(f"solver: ga\nbrood: [{brood}]\n")
        run("arms=[mu2p,mine] n_ports=30 seed=range(3) report=true")
    study = api.open_study("a")
    assert len(study.trials()) == 9
    assert study.summary()["trials"].tolist() == [3, 3, 3]
    operators = study.table("operators").groupby("arm", sort=False)["operator"].agg(list)
    assert operators["mine"] == ["copy", "flip", "split"]
    assert list(operators.index) == ["mu2p", "mine"]
    api.report("a", arms=[study.summary()["arm"].iloc[2]], out="earlier")
    assert api.open_study("earlier").table("operators")["operator"].iloc[-1] == "flip+cross3"


@pytest.mark.parametrize("name", sorted(path.stem for path in shipped_conf().glob("study/*.yaml")))
@pytest.mark.slow
def test_every_shipped_study_at_a_tiny_budget(cli, name):
    tiny = ("n_ports=10", "max_iterations=20", "search_iterations=50", "pyvrp_iterations=5")
    if name == "round_trips":
        Path("examples").symlink_to(ROOT / "examples")
        tiny = ("iterations=50", f"out=runs/{name}")
    tiny += ("seed=0,1",)
    report = f"report={name in ('gap', 'layouts', 'balance')}"
    assert cli("run", f"study={name}", *tiny, "tracking=none", report, "ray=none")[0] == 0
    summary = pd.read_parquet(f"runs/{name}/summary.parquet")
    assert len(summary) >= 2
    assert (summary["trials"] == 2).all()


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar():
    screen, terminal = pty.openpty()
    subprocess.run(["stty", "cols", "100", "rows", "30"], stdin=terminal, check=True)
    subprocess.run([*COMMAND, "run", *SMALL, *HERE], stderr=terminal, check=True)
    assert re.search(
        r"100% \|.*\| 24/24 trials, .* trials/s, 00:00 left", os.read(screen, 2**16).decode()
    )


@pytest.mark.slow
def test_python_can_run_two_studies_and_keeps_its_environment():
    script = (
        "import feederlab, os, ray\n"
        "before = dict(os.environ)\n"
        "for seeds in (1, 2):\n"
        "    study = feederlab.run('tracking=none', n_ports=[8], seed=range(seeds), report=False)\n"
        "print(len(study.trials()), os.environ == before, ray.is_initialized())"
    )
    environment = {k: v for k, v in os.environ.items() if not k.startswith("RAY_AUTH")}
    output = subprocess.check_output([COMMAND[0], "-c", script], text=True, env=environment)
    assert output == "4 True False\n"


@pytest.mark.slow
def test_by_itself_a_local_study_stays_on_loopback_and_out_of_home():
    if not shutil.which("strace") or [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.skip("needs strace, and a network namespace with nothing but loopback")
    Path("home").mkdir()
    bare = {k: v for k, v in os.environ.items() if not k.startswith(("RAY_", "MLFLOW_", "DO_NOT"))}
    trace = ("strace", "-f", "--seccomp-bpf", "-o", "trace", "-e", "connect,bind,sendto,sendmmsg")
    subprocess.run(
        [*trace, *COMMAND, "run", "n_ports=20", "seed=0,1", "report=false"],
        env=bare
        | {"HOME": str(Path("home").resolve()), "XDG_CONFIG_HOME": str(Path("xdg").resolve())},
        check=True,
    )
    calls = Path("trace").read_text()
    reached = set(
        re.findall(r'(?:connect|sendto|sendmmsg)\(.*?(?:inet_addr\(|AF_INET6, )"(.*?)"', calls)
    )
    assert "127.0.0.1" in calls
    assert reached <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    assert not re.findall(r'bind\(.*htons\([1-9]\d*\).*"(?:0\.0\.0\.0|::)"', calls)
    assert not list(Path("home").iterdir())
