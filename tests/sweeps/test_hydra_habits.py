"""What a user of Hydra would type, on the command line and in a study's file."""

from pathlib import Path

import pytest
import yaml

from feederlab.support.defaults import defaults
from feederlab.support.locations import shipped_conf
from feederlab.sweeps.arms import load_arm
from feederlab.sweeps.settings import Keys
from feederlab.workflows.kinds import TOURS
from helpers import BALTIC, request, write


def values(name, line="", **keywords):
    sweeps = request(line, **keywords).sweeps
    return list(dict.fromkeys(one.settings[name] for s in sweeps for one in s.configurations))


def arms(line):
    return [arm.name for arm in request(line).sweeps[0].arms]


@pytest.fixture(params=["command", "file", "sweeper"])
def given(request):
    """Gives a command line that sets one key, in each of the ways that there are."""

    def line(key, text, others=""):
        if request.param == "command":
            return f"{key}={text} {others}"
        content = {key: text}
        if request.param == "sweeper":
            content = {"hydra": {"sweeper": {"params": content}}}
        write("study/own.yaml", yaml.safe_dump(content))
        return f"study=own {others}"

    return line


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("p_merge", "range(0.1,0.8,0.2)", [0.1, 0.3, 0.5, 0.7]),
        ("p_merge", "range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("p_merge", "range(0.7,0,-0.3)", [0.7, 0.4, 0.1]),
        ("p_merge", "sort(range(0.1,0.7,0.2),reverse=true)", [0.5, 0.3, 0.1]),
        ("balance", "range(0,3e-7,1e-7)", [0, 1e-7, 2e-7]),
        ("d_max_factor", "range(1.1,3.4,1.1)", [1.1, 2.2, 3.3]),
        ("n_ports", "20,40", [20, 40]),
        ("hub_position", "edge,random", ["edge", "random"]),
        ("hub_position", "choice(edge,central)", ["edge", "central"]),
        ("hub_position", "glob(*,exclude=r*)", ["central", "edge"]),
        ("layout", "glob(c*)", ["clusters", "coast"]),
    ],
)
def test_sweeps(given, key, text, expected):
    assert values(key, given(key, text)) == expected


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("hub", "Gdańsk,Riga", ["Gdańsk", "Riga"]),
        ("rounding", "true,false", [True, False]),
        ("metric", "great-circle,euclidean", ["great-circle", "euclidean"]),
    ],
)
def test_sweeps_of_how_a_file_is_read(given, key, text, expected):
    others = f"ports={BALTIC}" + " metric=great-circle" * (key != "metric")
    assert values(key, given(key, text, others)) == expected


def test_a_name_with_a_comma_stays_one_name_in_a_file():
    for name in ("a,b.csv", "c.csv", "d.csv"):
        Path(name).write_text(f'name,x,y\nKiel,0,0\n"Portland, ME",3,{ord(name[0])}\n')
    write("study/own.yaml", "ports: a,b.csv\nhub: Portland, ME")
    assert (values("ports", "study=own"), values("hub", "study=own")) == (
        ["a,b.csv"],
        ["Portland, ME"],
    )
    write("study/own.yaml", "ports: c.csv,d.csv")
    assert values("ports", "study=own") == ["c.csv", "d.csv"]


def test_a_group_is_chosen_anywhere(given):
    assert not request(given("tracking", "none")).execution.tracking_enabled
    assert not request(given("tracking", "null")).execution.tracking_enabled
    assert not request(given("ray", "none")).execution.ray_enabled
    assert request(given("ray", "cluster")).execution.ray_address == "auto"
    assert request(given("tracking", "none", "tracking=mlflow")).execution.tracking_enabled


def test_a_tilde_takes_a_choice_or_a_value_away():
    assert not request("~tracking").execution.tracking_enabled
    assert not request("~ray").execution.ray_enabled
    assert values("n_ports", "~study") == values("n_ports", "study=paper ~n_ports") == [60]
    assert values("layout", "study=layouts ~layout") == ["uniform"]
    assert arms("study=audit ~arms") == ["mu2p", "mu23p"]


def test_a_study_builds_on_another_and_overrides_a_group():
    write("study/own.yaml", "defaults: [merge, {override /tracking: none}, _self_]\nn_ports: 9")
    asked = request("study=own")
    assert (values("n_ports", "study=own"), len(values("p_merge", "study=own"))) == ([9], 7)
    assert (asked.execution.tracking_enabled, asked.out) == (False, Path("runs/own"))


@pytest.mark.parametrize("kind", ["run", "sweep"])
def test_hydras_folders_mean_out(kind):
    write("study/own.yaml", f"hydra: {{{kind}: {{dir: 'in/${{max_feeders}}'}}}}")
    assert request(f"hydra.{kind}.dir=there").out == Path("there")
    assert request("study=own").out == Path("in/16")
    assert request("study=own out=there").out == Path("there")


def test_of_two_folders_multirun_chooses(cli):
    write("study/own.yaml", "hydra: {run: {dir: one}, sweep: {dir: many}}")
    for flags, folder in (([], "one"), (["-m"], "many")):
        printed = cli("run", "-cd", "mine", "study=own", "--cfg", "job", *flags)[1]
        assert yaml.safe_load(printed)["out"] == folder


def test_arms_by_pattern(given):
    assert arms(given("arms", "glob(mu*)")) == ["mu2p", "mu23p", "mu2p_again"]
    assert arms(given("arms", "glob([mu*,best],exclude=*again)")) == ["mu2p", "mu23p", "best"]


@pytest.mark.parametrize("base", ["[mu23p]", "[mu23p, _self_]", "[/arm/mu23p@_here_]", "[middle]"])
def test_an_arm_builds_on_another(base):
    write("arm/middle.yaml", "defaults: [mu23p]\npenalty: 5")
    write("arm/own.yaml", f"defaults: {base}\npenalty: 1e1\nbalance: ${{penalty}}")
    brood = load_arm(TOURS, "mu23p").fixed["brood"]
    assert load_arm(TOURS, "own", Path("mine")).fixed == {
        "brood": brood,
        "penalty": 10,
        "balance": 10,
    }


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("--config-name paper", "study=NAME"),
        ("-cn=paper", "study=NAME"),
        ("--config-path conf", "--config-dir"),
        ("--info", "--cfg job"),
        ("--cfg hydra", "--cfg job"),
        ("out=${hydra:runtime.cwd}/a", "current folder"),
        ("out=${hydra.job.name}", "current folder"),
        ("hydra/launcher=joblib", "ray.actors"),
        ("hydra.launcher.n_jobs=2", "ray.actors"),
        ("hydra.job.chdir=true", "out=FOLDER"),
        ("hydra.run.dir=a out=b", "give one"),
        ("arms=glob(zz*)", "matches nothing"),
        ("solver=best", "arms="),
        ("ray=none ray.address=auto", "give one"),
        ("-cd mine study=launched", "ray.actors"),
        ("-cd mine study=nested", "defaults: [paper"),
        ("-cd mine study=open", "n_ports=VALUE"),
        ("-cd mine arms=[loop]", "loop.yaml"),
        ("-cd mine arms=[orphan]", "nothing"),
    ],
)
def test_what_is_not_supported_says_what_to_write(cli, line, said):
    write("study/launched.yaml", "defaults: [{override /hydra/launcher: joblib}]")
    write("study/nested.yaml", "study: paper")
    write("study/open.yaml", "n_ports: ???")
    write("arm/loop.yaml", "defaults: [loop]")
    write("arm/orphan.yaml", "defaults: [nothing]")
    code, out, err = cli("run", *line.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert said in err


def test_hydras_other_keys_in_a_file_get_a_warning(cli):
    write(
        "study/own.yaml",
        "defaults: [{override /hydra/job_logging: disabled}]\nhydra: {job: {chdir: true}}",
    )
    code, _, err = cli("run", "-cd", "mine", "study=own", "--cfg", "job")
    assert (code, err.count("is not supported, and is ignored")) == (0, 2)


@pytest.mark.parametrize(
    "line", ["", "study=paper d_max=90 ray=none", f"ports={BALTIC} metric=great-circle"]
)
def test_the_printed_config_is_whole_and_gives_the_same_study(cli, line):
    code, printed, _ = cli("run", "--cfg", "job", *line.split())
    assert (code, list(Path().iterdir())) == (0, [])
    config = yaml.safe_load(printed)
    for key in Keys(TOURS).names:
        group, _, own = key.rpartition(".")
        assert own in config.get(group, config)
    write("study/own.yaml", printed)
    asked, again = request(line), request("study=own")
    assert (again.out, again.execution.ray_enabled) == (asked.out, asked.execution.ray_enabled)
    assert [one.id for one in again.sweeps[0].configurations] == [
        one.id for one in asked.sweeps[0].configurations
    ]


def test_conf_has_each_default_once_with_a_comment():
    names = ["feederlab", "pipeline", "networks", "ray/local", "tracking/mlflow"]
    files = [*(shipped_conf() / f"{name}.yaml" for name in names), *shipped_conf().glob("solver/*")]
    lines = [line for file in files for line in file.read_text().splitlines()]
    settings = [line for line in lines if line[:1].isalpha() and not line.startswith("defaults:")]
    assert all("#" in line for line in settings)
    assert len(settings) + 1 == len(defaults())  # layout.kind is in each layout's file
    assert Keys(TOURS).rules.keys() - defaults().keys() == {"layout_clusters", "layout_scatter"}
