import subprocess
import sys
from pathlib import Path

import pytest

from feederlab.execution.plan import missing
from helpers import BALTIC, request, write

PORTS = f"ports={BALTIC} metric=great-circle"


def values(name, line="", **keywords):
    sweeps = request(line, **keywords).sweeps
    return list(dict.fromkeys(one.settings[name] for s in sweeps for one in s.configurations))


def test_the_papers_study_has_its_size():
    work = list(missing(request("study=paper").sweeps, {}))
    assert (len(work), sum(len(batch.seeds) for batch in work)) == (29, 11_600)
    assert {tuple(one.name for one in batch.arms) for batch in work} == {("mu2p", "mu23p")}


@pytest.mark.parametrize(
    ("line", "name", "expected"),
    [
        ("n_ports=20,60,20", "n_ports", [20, 60]),
        ("n_ports=choice(20,60)", "n_ports", [20, 60]),
        ("study=paper ++n_ports=range(10,21,5)", "n_ports", [10, 15, 20]),
        ("p_merge=range(0,0.31,0.1)", "p_merge", [0, 0.1, 0.2, 0.3]),
        ("d_max_factor=3,3.0", "d_max_factor", [3]),
        ("study=paper,paper_loose", "d_max_factor", [1, 3, 6]),
        ("study=paper d_max=100", "d_max_factor", [None]),
        ("layout=uniform,clusters layout.clusters=2,3", "layout_clusters", [None, 2, 3]),
        ("n_ports=20,30 population=${n_ports}", "population", [20, 30]),
        (f"{PORTS} hub=Gdańsk,riga", "hub", ["Gdańsk", "Riga"]),
        (PORTS, "n_ports", [14]),
        (PORTS, "d_max", [float("inf")]),
    ],
)
def test_hydras_grammar(line, name, expected):
    assert values(name, line) == expected


def test_python_values_are_overrides_too():
    assert values("n_ports", n_ports=range(10, 20, 5), study="merge") == [10, 15]
    asked = request(seed=[5, 0, 5], ray={"actors": 3}, out=Path("a, b"))
    assert (asked.sweeps[0].seeds.tolist(), asked.execution.ray_actors) == ([0, 5], 3)
    assert asked.out == Path("a, b")


@pytest.mark.parametrize("first_line", ["# @package _global_\n", ""])
def test_a_users_own_study(first_line):
    sweeps = "hydra:\n  sweeper:\n    params:\n      p_merge: 0.1,0.2\n"
    write("study/own.yaml", f"{first_line}n_ports: [10, 20]\nlayout: coast,uniform\n{sweeps}")
    assert values("n_ports", "study=own") == [10, 20]
    assert values("p_merge", "study=own") == [0.1, 0.2]
    assert values("layout", "study=own") == ["coast", "uniform"]
    assert values("layout", "study=own layout=clusters") == ["clusters"]
    assert request("study=own").out == Path("runs/own")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("n_port=20", "'n_port'. Did you mean 'n_ports'"),
        ("arms=[mu2p,mu32p]", "no arm 'mu32p'"),
        ("arms=[mu2p,mu2p]", "once"),
        ("arms=[]", "arms has no values"),
        ("arm=mu2p", "Did you mean 'arms'"),
        ("p_merge=1.5", "p_merge=1.5 is not allowed: it must be a number from 0 to 1"),
        ("p_merge=nan", "p_merge=nan"),
        ("n_ports=1", "n_ports=1 is not allowed: it must be a whole number from 2 to 10,000"),
        ("n_ports=2.5", "n_ports=2.5"),
        ("n_ports=many", "n_ports='many'"),
        ("n_ports=10001", "10,000"),
        ("population=4", "at least 8"),
        ("population=1000000000", "10,000"),
        ("seed=range(0)", "seed has no values"),
        ("seed=-1", "seed=-1"),
        ("seed=range(1000000000000)", "at most 20,000,000"),
        ("seed=range(1e30)", "at most"),
        ("seed=range(100000000000000000000000)", "at most 20,000,000"),
        ("seed=range(0,5,0)", "step"),
        ("p_merge=range(0,1,1e-12)", "at most"),
        ("p_merge=interval(0,1)", "range()"),
        ("n_ports=range(2,2000) population=range(8,2000)", "at most 100,000"),
        ("n_ports=(", "cannot be read"),
        ("paper", "must look like"),
        ("study=papr", "Did you mean 'paper'"),
        ("out=a,b", "cannot be swept"),
        ("d_max=5 d_max_factor=2", "one or the other"),
        ("arms=[exact] n_ports=10,50", "n_ports=50 is too many"),
        ("arms=[best] search_iterations=null", "never stop"),
        ("layout=file", "needs ports="),
        ("layout.clusters=3", "needs layout=clusters"),
        ("hub=Kiel", "without ports="),
        ("ports=nothing.csv", "nothing.csv cannot be read"),
        (f"{PORTS} hub=Rigga", "Did you mean 'Riga'"),
        (f"{PORTS} n_ports=5", "layout=file"),
        (f"{PORTS} layout=file n_ports=15", "only 14"),
        ("p_merge=${nothing}", "nothing"),
        ("--config-dir nowhere", "must be a folder"),
    ],
)
def test_bad_config_gives_one_message_and_leaves_nothing_behind(cli, line, said):
    code, out, err = cli("run", *line.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert said in err
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("file", "text", "said"),
    [
        ("arm/x.yaml", "solver: ga\nbrood: [copy, flop]", "Did you mean 'flip'"),
        ("arm/x.yaml", "solver: ga", "brood=null"),
        ("arm/x.yaml", "solver: best\np_merge: 0.2", "no setting 'p_merge'"),
        ("arm/x.yaml", "solver: [", "x.yaml"),
        ("study/default.yaml", "n_prots: 5", "Did you mean 'n_ports'"),
        ("study/default.yaml", "n_ports: [", "cannot be read"),
    ],
)
def test_a_faulty_file_of_the_users_is_explained(cli, file, text, said):
    write("arm/x.yaml", "solver: exact")
    write(file, text)
    code, _, err = cli("run", "--config-dir", "mine", "arms=[x]")
    assert code == 2
    assert said in err


def test_a_folder_that_cannot_be_written_is_refused(cli):
    Path("file").touch()
    code, _, err = cli("run", "-m", "out=file/study")
    assert code == 2
    assert "out=file/study is not allowed" in err


@pytest.mark.parametrize("words", [["--help"], ["run", "--help"], ["run", "p_merge=2"]])
def test_help_and_config_errors_load_no_heavy_library(words):
    script = (
        "import sys, contextlib, feederlab.cli.main as cli\n"
        f"with contextlib.suppress(SystemExit): cli.main({words})\n"
        "print({'ray', 'mlflow', 'numba', 'pandas', 'pyarrow', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("set()\n")
