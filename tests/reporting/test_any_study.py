"""Studies of every shape, each taken through the terminal's text, the report and MLflow."""

import html
import random
import re
from pathlib import Path

import matplotlib.figure
import pytest
from mlflow import MlflowClient

import feederlab as api
from feederlab.tracking.destinations import uri_of
from feederlab.workflows.kinds import TOURS
from helpers import write

SOLVER = """
def solve(instance, rng, detours=0, idle=1, fails=0.0):
    if rng.random() < fails:
        raise ArithmeticError("planted")
    tour, left = [0], set(range(1, instance.n_ports))
    while left:
        choose = max if len(tour) <= detours else min
        tour.append(choose(sorted(left), key=lambda port: instance.distance[tour[-1], port]))
        left.remove(tour[-1])
    return [tour[1:]], {"steps": len(tour)}
"""
# By arm: sweeps that change its routes, and sweeps that do not.
WITH_AN_EFFECT = {
    "mu2p": ["max_iterations=1,40", "population=8,80", "balance=0,5"],
    "best": ["search_iterations=1,200"],
    "knob": ["detours=0,3", "detours=1,2,4"],
}
WITHOUT_AN_EFFECT = {
    "mu2p": ["stall_iterations=500,600"],
    "best": ["time_limit=null,inf"],
    "knob": ["idle=1,2", "idle=range(12)"],
}
SHAPES = [
    *(("one arm", "an effect"), ("one arm", "no effect"), ("one arm", "no route")),
    *(("one arm", "failures"), ("one arm", "suite", "an effect"), ("one arm", "only failures")),
    *(("an effect", "no effect"), ("no route", "an effect"), ("failures", "an effect")),
    *(("only failures",), ("race", "failures"), ("race", "suite"), ("suite", "no route")),
    *(("control", "an effect"), ("tune",), ("extended", "an effect")),
]


def commands_of(shape, rng):
    first = "knob" if {"failures", "only failures", "tune"} & {*shape} else None
    first = first or ("mu2p" if "control" in shape else rng.choice(["mu2p", "best", "knob"]))
    others = [arm for arm in ("mu2p", "mu23p", "best", "knob", "no_flip") if arm != first]
    arms = [first, *rng.sample(others, 0 if "one arm" in shape else rng.randint(1, 4))]
    arms = ["mu2p", "mu23p", "mu2p_again"] if "control" in shape else rng.sample(arms, len(arms))
    words = ["max_iterations=15", "search_iterations=30"]
    if "suite" in shape:
        words += ["ports=set", *rng.choice([[], ["best_known=known.csv"]])]
    else:
        words += rng.choice([["n_ports=25"], ["n_ports=10,20"], ["n_ports=2,15"]])
        words += rng.choice([[], [], ["capacity=500"], ["layout=uniform,coast"]])
    limits = ["d_max=inf", "d_max=2000", "d_max=inf", "d_max_factor=1,16"]
    words.append("d_max=0.5" if "no route" in shape else rng.choice(limits))
    if "tune" in shape:
        space = rng.choice(["detours=0,1,3", "idle=int(interval(1,9))", "fails=interval(0,1)"])
        return [["tune", "knob", *words, space, "budget=300"]]
    words.append(f"arms=[{','.join(arms)}]")
    if "failures" in shape or "only failures" in shape:
        words.append(
            "fails=1" if "only failures" in shape else rng.choice(["fails=0.3", "fails=0,1"])
        )
    for kind, sweeps in (("an effect", WITH_AN_EFFECT), ("no effect", WITHOUT_AN_EFFECT)):
        if kind in shape:
            words.append(rng.choice(sweeps[first]))
    seeds = 25 if {"an effect", "race"} & {*shape} else rng.choice([1, 3, 25])
    words += [f"seed=range({seeds})", f"race={'race' in shape}"]
    command = ["run", *{word.partition("=")[0]: word for word in words}.values()]
    later = [f"arms=[{rng.choice(others)}]", "n_ports=7", "seed=0,30", "search_iterations=9"]
    return [command, ["run", *later]] if "extended" in shape else [command]


@pytest.fixture(autouse=True)
def files():
    write("knob.py", SOLVER)
    write("arm/knob.yaml", "_target_: knob.solve")
    Path("set").mkdir()
    for size in (6, 9, 14):
        rng = random.Random(size)
        ports = "".join(f"P{n},{rng.randint(1, 99)},{rng.randint(1, 99)}\n" for n in range(size))
        Path(f"set/of{size}.csv").write_text(f"name,x,y\n{ports}")
    Path("known.csv").write_text("instance,length\nof6,900\nof9,100\n")


def flat(text):
    return " ".join(text.split())


def headline_of(page):
    return flat(html.unescape(re.sub("</?code>", "`", re.search("(?s)<h1>(.*)</h1>", page)[1])))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(len(SHAPES)), ids=["+".join(shape) for shape in SHAPES])
@pytest.mark.slow
def test_a_study_of_any_shape_ends_with_one_answer_everywhere(cli, seed):
    from feederlab.store.layout import is_of_a_report

    shape = SHAPES[seed % len(SHAPES)]
    for command in commands_of(shape, random.Random(seed)):
        code, out, err = cli(*command, "-cd", "mine", "ray=none", "out=a")
        fails = command[0] == "run" and any(word.startswith("fails=") for word in command)
        assert code == (1 if "failed. All others are stored" in err else 0), (command, err)
        assert fails or command[0] == "tune" or not code, (command, err)
        assert "could not be made" not in err, command
        assert "MLflow" not in err, command

    page = Path("a/report.html").read_text()
    headline = headline_of(page)
    assert headline.rstrip(".") in flat(out)
    assert not re.findall(r"\b(?:nan|None|NaN)\b|<NA>", out + re.sub('src=".*?"', "", page))
    written = [*Path("a").glob("figures/*"), *Path("a").glob("tables/*")]
    assert all(
        is_of_a_report(path.relative_to("a").as_posix(), TOURS.report_files) for path in written
    )

    client = MlflowClient(uri_of(Path("mlflow.db")))
    experiment = client.get_experiment_by_name("a")
    assert headline in experiment.tags["mlflow.note.content"].replace("\\", "")
    summary = api.open_study("a").summary()
    logged = {run.info.run_name for run in client.search_runs([experiment.experiment_id])}
    if summary["trials"].any():
        assert len(logged - {"overview"}) == summary["configuration"].nunique()
        assert "overview" in logged


@pytest.mark.parametrize(("values", "word"), [("0,3", "longer"), ("3,1", "longer"), ("-1,0", "")])
def test_one_arm_with_a_setting_says_which_way_the_length_goes(run, values, word):
    said = run(f"arms=[knob] n_ports=25 d_max=inf detours={values} seed=range(70) report=true")
    assert ("detours changes the length." in said) == bool(word)
    assert api.open_study("a").table("effect-detours")["verdict"].tolist() == [word or "same"]
    assert f">{word or 'same'}</text>" in Path("a/figures/answer.svg").read_text()


@pytest.mark.parametrize("name", ["best", "runs", "label", "instances", "self"])
@pytest.mark.slow
def test_a_setting_may_have_the_name_of_a_column_of_the_report(cli, name):
    write("knob.py", SOLVER.replace("idle=1", f"{name}='a'"))
    study = "-cd", "mine", "ports=set", "ray=none", "tracking=none", f"{name}=a,b", "out=a"
    for command in (("run", "arms=[knob,exact]", "seed=0,1"), ("tune", "knob", "budget=200")):
        code, _, err = cli(*command, *study)
        assert (code, "warning" in err) == (0, False), err
    candidates = api.open_study("a").table("candidates")
    assert set(candidates.iloc[:, 0]) == {"a", "b"}


def test_the_plainest_parameter_study_has_a_report(run):
    assert "p_merge changes the length." in run(
        "arms=[mu2p] n_ports=60 p_merge=0,0.15 seed=range(40) report=true"
    )
    assert "p_merge" in headline_of(Path("a/report.html").read_text())


@pytest.mark.slow
def test_a_figure_that_fails_costs_that_figure_alone(cli, monkeypatch):
    study = "run", "n_ports=8,9", "d_max=inf", "seed=range(3)", "ray=none", "tracking=none", "out=a"
    answer = cli(*study)[1]
    figures = set(Path("a/figures").iterdir())

    def savefig(figure, *arguments, honest=matplotlib.figure.Figure.savefig, **options):
        if figure.axes[0].get_xlabel() == "score (right is better)":
            raise KeyError("planted")
        honest(figure, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(matplotlib.figure.Figure, "savefig", savefig)
        code, out, err = cli(*study, "margin=0.5")
    told = "figures/answer.svg could not be made (KeyError: 'planted')."
    assert (code, told in err) == (0, True)
    assert out.split("Trials:")[0] == answer.split("Trials:")[0]
    assert told in html.unescape(Path("a/report.html").read_text())
    assert set(Path("a/figures").iterdir()) == figures - {
        Path("a/figures/answer.svg"),
        Path("a/figures/answer.pdf"),
    }
    assert "warning" not in cli(*study, "margin=0.5")[2]
    assert set(Path("a/figures").iterdir()) == figures
