"""A problem of one's own gets all that tours get. Here the highest cost wins."""

import json
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pyarrow.parquet as pq
import pytest

import feederlab as api
from helpers import BALTIC, HERE, rows, write
from own_problems import OWN, edit, write_knapsack, write_sacks

OF_TOURS = re.compile(
    r"(?i)\b(routes?|tours?|ports?|n_ports|hub|lengths?|shorter|feeders?|m_star)\b"
)


@pytest.fixture(autouse=True)
def knapsack():
    write_knapsack()
    write_sacks()


def words_of_the_report():
    files = [Path("a/report.html"), *Path("a/tables").iterdir(), *Path("a/figures").iterdir()]
    files = [file for file in files if file.suffix != ".pdf"]
    return re.sub(r"base64,[^\"]*", "", "\n".join(file.read_text() for file in files))


def test_it_runs_on_ray_to_a_verdict_a_report_and_mlflow(cli, on_cluster):
    from mlflow import MlflowClient

    store = f"sqlite:///{Path('mlflow.db').absolute()}"
    words = *OWN.split(), "n_items=8,11", f"tracking.uri={store}", on_cluster, "out=a"
    code, out, err = cli("run", "-cd", "mine", *words)
    assert (code, "warning" in err) == (0, False), err
    assert "`tries` is better than `in_turn`." in out
    assert "what an item weighs" in (report := words_of_the_report())
    trials = api.open_study("a").trials()
    assert not OF_TOURS.findall(f"{out} {report} {' '.join(trials)}")
    assert "Against n_items=" not in report  # A larger sack is no better one.

    client = MlflowClient(store)
    experiment = client.get_experiment_by_name("a")
    runs = {run.info.run_name: run for run in client.search_runs([experiment.experiment_id])}
    mean = trials.query("n_items == 8 and arm == 'tries'")["cost"].mean()
    assert runs["n_items=8"].data.metrics["cost/tries"] == pytest.approx(mean, abs=0.05)
    assert runs["n_items=8"].data.tags["verdict"] == "better"
    assert not OF_TOURS.findall(str(experiment.tags))

    api.run(*OWN.split(), *HERE, n_items=[8, 11], config_dir="mine", out="here")
    assert rows("here") == rows("a")


@pytest.mark.slow
def test_mlflow_takes_a_study_in_which_nothing_is_swept(run):
    assert "warning" not in run(f"{OWN} seed=range(3) tracking=mlflow")


def test_it_resumes_and_replays_and_has_the_answer_as_json(run):
    run(f"{OWN} steps=2,3 seed=range(2)")
    before = rows("a")
    assert api.replay("a", arm="tries", steps=3, seed=1, config_dir="mine").identical
    run(f"{OWN} steps=2,3 seed=range(3)")
    assert [row for row in rows("a") if row["seed"] < 2] == before
    assert len(rows("a")) == 9
    assert all(len(json.loads(row["answer"])) == row["pieces"] for row in before)


def test_from_python_any_object_is_a_problem():
    def make(rng, size=5):
        return rng.random(size).tolist()

    def first(numbers, rng):
        return 0

    def least(numbers, rng):
        at = numbers.index(min(numbers))
        numbers[at] = -1  # Its own copy
        return at

    problem = SimpleNamespace(make=make, check=lambda numbers, at: 1 + numbers[at])
    study = api.run(*HERE, problem=problem, arms=[first, least], size=[5, 9], out="a")
    assert study.summary().query("arm == 'least'")["verdict"].tolist() == ["better"] * 2
    assert study.trials()["cost"].min() >= 1
    api.extend("a", *HERE, problem=problem, arms=[first, least], seed=range(31))
    assert (
        api.replay("a", all=True, problem=problem, arms=[first, least], ray="none").repeated == 124
    )
    with pytest.raises(api.InputError, match="Pass it again, as problem"):
        api.extend("a", *HERE, trust_code=True)


def test_an_edit_of_the_problem_makes_new_runs_and_the_verdict_is_on_those(run):
    run(f"{OWN} seed=range(20)")
    edit("knapsack.py", '"cost": value', '"cost": 1000 - value')
    assert "`tries` is worse than `in_turn`." in run(f"{OWN} seed=range(20)")
    assert len(rows("a")) == 80


def test_a_folder_is_a_suite_with_gaps_and_new_records(run):
    Path("sacks/trap.sol").write_text("0 1")
    Path("sacks/best.csv").write_text("instance,best known\neasy,17\n")
    Path("sacks/README.md").write_text("Two sacks.")
    said = run(f"{OWN} instances=sacks seed=range(3) report=true")
    assert "warning" not in said
    assert re.search(r"\ntrap +8 +0\.00 +-37\.50\n", said)
    assert re.search(r"\neasy +17 +0\.00 +0\.00\n", said)
    assert json.loads(Path("a/records/trap.json").read_text())["cost"] == 11
    assert not OF_TOURS.findall(said + words_of_the_report())
    (line,) = re.findall(r"(?m)^trap.*", Path("a/tables/suite.tex").read_text())
    assert r"\textbf{11}" in line
    assert r"\textbf{8}" not in line


@pytest.mark.parametrize("source", ["instances=sacks/easy.txt", "n_items=4"])
def test_a_program_gets_a_file_and_its_output_is_parsed(run, source):
    write("lines.py", "import sys\nprint(len(open(sys.argv[1]).read().splitlines()) - 1)")
    write("arm/lines.yaml", f'command: [{sys.executable}, lines.py, "{{file}}"]')
    run(f"problem=knapsack arms=[lines] seed=0 {source}")
    assert rows("a")[0]["answer"] == ("[3]" if "easy" in source else "[0]")


def test_the_best_feasible_answer_of_a_generator_is_kept():
    def hopeful(sack, rng):
        yield from ([2], [0, 1], [0, 1, 2], [3])

    words = *HERE, "problem=knapsack", "instances=sacks/easy.txt", "seed=0"
    study = api.run(*words, arms=[hopeful], config_dir="mine", out="a")
    (run,) = study.trials().to_dict("records")
    assert (run["answer"], run["cost"], list(run["trace_cost"])) == ("[0, 1]", 17, [4, 17])


@pytest.mark.parametrize(
    ("outcome", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("None", "no finite cost"),
        ("float('nan')", "no finite cost"),
        ("'7'", "no finite cost"),
        ("{'cost': 7, 'feasible': 'no'}", "not True or False"),
    ],
)
def test_a_check_that_raises_or_gives_no_number_fails_that_run_alone(run, outcome, words):
    write("problem/odd.yaml", "_target_: odd")
    source = f"make = lambda rng: 1\ncheck = lambda one, n: ({outcome}) if n == 0 else n\n"
    write("odd.py", source + "def solve(one, rng):\n    return int(rng.integers(4))")
    write("arm/any.yaml", "_target_: odd.solve")
    assert words in run("problem=odd arms=[any] seed=range(20)", code=1)
    failures = pq.read_table("a/failures.parquet")
    assert 0 < len(failures) < 10
    assert len(rows("a")) == 20 - len(failures)


def test_a_cost_below_zero_is_refused_with_the_cause(run):
    edit("knapsack.py", '"cost": value', '"cost": -value')
    assert re.search(r"(?s)percent.*maximise", run(OWN, code=2))
    assert not rows("a")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("problem=knapsak", "Did you mean"),
        (f"{OWN} n_ports=20", "There is no setting 'n_ports'"),
        (f"{OWN} instances=sacks n_items=3", "not allowed with instances"),
        (f"{OWN} instances=mine/packers.py", "read raised"),
        (f"{OWN} n_items=-1", "make raised"),
        ("problem=knapsack arms=[mu2p]", "mu2p"),
        ("instances=sacks", "as in problem=windows. The files of tours go in ports."),
    ],
)
def test_what_cannot_work_is_refused_before_any_work(run, line, words):
    assert words in run(line, code=2)
    assert not Path("a").exists()


def test_it_races_and_tunes(run):
    run(f"{OWN} race=true seed=range(500)")
    assert api.open_study("a").summary().set_index("arm").loc["tries", "verdict"] == "better"
    assert len(rows("a")) < 200
    words = "problem=knapsack", *HERE
    tuned = api.tune("tries", *words, steps=[1, 60], budget=200, config_dir="mine", out="t")
    assert tuned.best_settings() == {"steps": 60}


def test_a_study_holds_one_problem(run):
    run(f"{OWN} seed=0")
    assert "is a study of knapsack" in run(f"ports={BALTIC} metric=great-circle", code=2)
    edit("knapsack.py", "maximise = True", "")
    assert "another maximise" in run(f"{OWN} seed=0", code=2)


def compared(out, check, **keys):
    def late(instance, rng):
        return 1

    def early(instance, rng):
        return 0

    problem = SimpleNamespace(make=lambda rng, base=0: base, check=check)
    quiet = {"ray": "none", "tracking": "none", "out": out}
    return api.run(problem=problem, arms=[early, late], seed=range(12), **quiet, **keys)


def test_no_percentage_of_a_cost_of_0_is_left_out_of_a_mean(cli):
    compared("a", lambda base, answer: base + (-answer if base else answer), base=[0, 10])
    _, out, _ = cli("report", "a")
    assert "In 12 of 24 trials just one has 0." in " ".join(out.split())
    paired, gaps = (pd.read_csv(f"a/tables/{name}.csv") for name in ("paired", "gap"))
    assert paired[["g", "saving"]].isna().all(axis=None)
    assert gaps.set_index("arm")["gap"].isna().to_dict() == {"early": False, "late": True}


def test_no_more_seeds_are_advised_where_no_answer_is_feasible(cli):
    compared("a", lambda base, answer: {"cost": 1 + answer, "feasible": False})
    said = " ".join(cli("report", "a")[1].split())
    assert "Neither had a feasible answer in any of 12 trials, so all tie." in said
    assert "settle" not in said
