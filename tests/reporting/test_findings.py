"""What a study says after it has grown. Real solvers, at small budgets."""

import re
import shutil
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import feederlab as api
from feederlab.reporting.analysis import Analysis
from feederlab.store.folder import open_folder
from feederlab.store.study import StoredStudy
from feederlab.workflows.kinds import TOURS
from helpers import HERE, STORED_V1, write

QUICK = "max_iterations=60 search_iterations=200"
MU2P = "solver: ga\nbrood: [copy, flip, swap, slide, cross2, cross2, cross2, cross2]\n"


def said(path="a"):
    return "\n".join(api.open_study(path).findings())


def summary(path="a"):
    return api.open_study(path).summary()


def analysis():
    return Analysis(StoredStudy(open_folder("a"), TOURS))


@pytest.mark.slow
def test_a_setting_that_changed_with_another_is_not_credited_with_its_effect(run):
    run(f"{QUICK} n_ports=20 d_max=inf seed=range(30)")
    run(f"{QUICK} n_ports=60 d_max=inf seed=range(30) population=40 report=true")
    assert "cannot show what population does" in said()
    assert "with n_ports held fixed" in said()
    assert not list(Path("a/tables").glob("by-*"))

    run(f"{QUICK} n_ports=20 d_max=inf seed=range(30) population=40")
    trials = api.open_study("a").trials().query("arm == 'mu2p' and n_ports == 20")
    length = trials.pivot(index="seed", columns="population", values="length")
    loss = (200 * (length[40] - length[80]) / (length[40] + length[80])).mean()
    assert re.search(rf"`mu2p` is behind by {loss:.2f} % \(\S+ to \S+\) at population=40", said())
    assert "Left out, for want of a pair: n_ports=60 population=40" in said()


def test_a_hub_that_changed_with_another_setting_is_not_hidden(run):
    Path("p.csv").write_text("name,x,y\nA,0,0\nB,3,4\nC,9,5\nD,2,8\n")
    run("ports=p.csv hub=A seed=0,1")
    assert "hub" in run("ports=p.csv hub=C seed=0,1 population=40").split("arm")[0]
    assert "cannot show what population does" in said()


def test_a_gap_stays_when_its_arm_is_run_alone_elsewhere(run):
    run(f"{QUICK} arms=[best,mu2p] n_ports=30 d_max=inf seed=range(12)")
    gap = summary()["gap"].iloc[1]
    run(f"{QUICK} arms=[mu2p] n_ports=10,15 d_max=inf seed=range(12)")
    assert analysis().overall["gap"].tolist() == pytest.approx([0, gap])
    assert "24 runs of `mu2p`, at n_ports=10 and n_ports=15" in said()


def test_an_arm_does_not_win_by_its_own_low_penalty(run):
    write("arm/lenient.yaml", f"{MU2P}penalty: 0.1")
    run("arms=[mu2p,lenient] n_ports=15 seed=range(30)")
    trials = api.open_study("a").trials()
    excess = [sum(max(0, t - row.d_max) for t in row.tour_lengths) for row in trials.itertuples()]
    cost = trials.assign(cost=trials["length"] + 100 * pd.Series(excess)).pivot(
        index="seed", columns="arm", values="cost"
    )
    row = summary().iloc[1]
    assert row["losses"] == (cost["lenient"] > cost["mu2p"] + 1e-6).sum() > 20
    assert row["verdict"] == "worse"


@pytest.mark.slow
def test_a_sentence_has_the_score_and_the_interval_that_the_verdict_follows_from(run):
    printed = run(
        f"{QUICK} arms=[mu2p,best] n_ports=60 d_max=inf max_iterations=2 seed=range(12) report=true"
    )
    _, row = summary().to_dict("records")
    ends = f"({row['score_low']:.2f} to {row['score_high']:.2f})"
    score = f"{row['score']:.2f} {ends}"
    assert said().startswith(
        f"`best` is better than `mu2p`. It is ahead by {row['score']:.2f} % {ends}."
    )
    assert "It wins 12, ties 0 and loses 0." in said()
    assert re.search(rf"best +{row['g']:.2f} +{re.escape(score)} +better", printed)
    page = Path("a/report.html").read_text()
    assert f"{score}</td><td>better" in page
    assert f"{row['g_low']:.2f} to" not in page

    assert api.report("a", baseline="best")
    assert f"It is behind by {row['score']:.2f} % {ends}" in said()


def test_same_and_the_margin_which_the_study_keeps(run, cli):
    run("arms=[exact,best] n_ports=5 d_max=inf search_iterations=50 seed=range(20)")
    assert (
        "Cannot tell `best` from `exact`. If they differ, it is by less than 2 %. About 61"
        in said()
    )
    assert cli("report", "a", "--margin", "2")[0] == 0
    run("arms=[exact,best] n_ports=5 d_max=inf search_iterations=50 seed=range(21)")
    assert "`best` is the same as `exact`, within 2 %." in said()


def test_the_leader_is_found_on_the_trials_that_the_arms_share(run):
    for name, iterations in {"slow": 1, "a": 8, "b": 30, "c": 4, "d": 1}.items():
        write(f"arm/{name}.yaml", f"{MU2P}max_iterations: {iterations}")
    run("arms=[slow,a,b,c,d] n_ports=40 d_max=inf seed=range(20)")
    assert "3 of 4 arms beat `slow`. `b` leads" in said()
    assert "Cannot tell: `d` within" in said()
    assert "Only the trials" not in said()
    run("arms=[slow,b] n_ports=2 max_feeders=1,2,3 d_max=inf seed=range(20)")
    scores = analysis().overall.set_index("arm")["score"]
    assert scores["a"] > scores["b"]
    assert "`b` leads" in said()
    assert "Only the trials that it shares with `slow` count for each of `a`, `c` and `d`" in said()


@pytest.mark.slow
def test_the_baseline_is_the_first_commands_until_it_is_changed(run, cli):
    def baseline():
        return summary()["arm"].iloc[0]

    small = f"{QUICK} n_ports=8 seed=0,1"
    for arms in ("tuned,mu23p", "exact", "tuned,mu23p"):
        run(f"{small} arms=[{arms}]")
        assert baseline() == "tuned"
    assert "The baseline stays tuned" in run(f"{small} arms=[mu23p,tuned]")
    run(f"{small} arms=[tuned] baseline=exact")
    run(f"{small} arms=[tuned,mu23p]")
    assert baseline() == "exact"
    assert "Against `mu23p`" in cli("report", "a", "--baseline", "mu23p")[1]
    assert baseline() == "mu23p"

    code, _, err = cli("report", "a", "--baseline", "tunde")
    assert (code, baseline()) == (2, "mu23p")
    assert "Did you mean 'tuned'" in err
    assert "one of the study's arms" in run("baseline=best out=b", code=2)
    assert not Path("b").exists()


def test_a_study_of_format_1_has_its_first_commands_baseline():
    shutil.copytree(STORED_V1, "a")
    record = yaml.safe_load(Path("a/study.yaml").read_text())
    first = record["config"][0]
    record["config"].insert(0, first | {"arms": first["arms"][2:]})  # as a repeated command left it
    Path("a/study.yaml").write_text(yaml.safe_dump(record))
    assert summary()["arm"].iloc[0] == "mu2p"


def test_arms_that_share_no_trial_are_said_to(run):
    run(f"{QUICK} arms=[mu2p] n_ports=8 seed=0,1")
    run(f"{QUICK} arms=[mu23p] n_ports=9 seed=0,1 report=true")
    assert said().startswith("`mu23p` shares no trial with the baseline, `mu2p`.")


@pytest.mark.slow
def test_an_arm_is_the_papers_by_what_it_is(run):
    study = "n_ports=10,15 d_max_factor=1,20 seed=range(12)"
    run(f"{study} arms=[mu2p,mu23p,mu2p_again]")
    assert "3-point crossover" in said()
    assert "claims" not in said()

    write("arm/mu23p.yaml", "solver: exact")
    run(f"{study} arms=[mu2p,mu23p,mu2p_again] out=b")
    assert not re.search("crossover|best of both|paper", said("b"))
    write("arm/mu23p.yaml", "defaults: [/arm/three@_here_]\npenalty: 10")
    write(
        "arm/three.yaml",
        "solver: ga\nbrood: [cross3, cross3, cross2, cross2, slide, swap, flip, copy]",
    )
    run(f"{study} arms=[mu2p,mu23p,mu2p_again,three] out=c")
    assert "Here mu23p is `three`" in said("c")


@pytest.mark.slow
def test_an_edited_ports_file_is_named_and_never_pooled(run, cli):
    Path("p.csv").write_text("name,x,y\nA,0,0\nB,3,4\nC,9,5\n")
    assert "changed" not in run("ports=p.csv hub=A,B seed=range(3)")
    Path("p.csv").write_text("name,x,y\nZ,50,50\nA,0,0\nB,3,4\nC,9,5\n")
    assert "p.csv has changed" in run("ports=p.csv seed=range(3) report=true")
    assert "has changed" not in run("ports=p.csv seed=range(3)")
    assert summary()["ports"].value_counts().to_dict() == {"p.csv (version 1)": 4, "p.csv": 2}
    assert "It wins 0, ties 3 and loses 0." in said()
    assert "leave out 12 runs on p.csv (version 1)" in said()
    assert "digest" not in said()
    assert cli("replay", "a", "ports_version=2", "seed=0", "arm=mu2p")[0] == 0


def test_two_files_of_one_name_are_no_versions(run):
    for folder, x in (("north", 3), ("south", 30)):
        Path(folder).mkdir()
        Path(folder, "p.csv").write_text(f"name,x,y\nA,0,0\nB,{x},4\n")
    assert "changed" not in run("ports=north/p.csv,south/p.csv seed=0")
    assert set(summary()["ports"]) == {"north/p.csv", "south/p.csv"}


def test_violations_count_each_run_once(run):
    run(f"{QUICK} arms=[mu2p,best] n_ports=20 d_max=150 penalty=0,0.001 seed=range(12)")
    trials = api.open_study("a").trials()
    assert trials.groupby("arm")["feasible"].mean().nunique() == 2
    assert f"{100 * (1 - trials['feasible'].mean()):.1f} % of runs end with no route" in said()


# One set of runs, as (arm, the settings that it uses).
PIECES = [
    *(
        (arm, f"n_ports={n} p_merge={p}")
        for arm in ("mu2p", "mu23p")
        for n, p in ((8, 0.1), (8, 0.6), (12, 0.1))
    ),
    ("best", "n_ports=8 search_iterations=20"),
    ("best", "n_ports=12 search_iterations=20"),
]


def conclusions(path, commands):
    for words in commands:
        with mock.patch(
            "feederlab.reporting.publishing.publish", return_value=""
        ):  # only for speed
            api.run(*HERE, "max_iterations=20", "d_max_factor=5", *words.split(), out=path)
    study = api.open_study(path)
    untimed = [line for line in study.findings() if "in time" not in line]
    return study.summary().filter(regex="^(?!solve_seconds)"), untimed


@pytest.fixture(scope="module")
def at_once(tmp_path_factory):
    whole = "arms=[mu2p,mu23p,best] search_iterations=20 seed=range(12)"
    commands = [f"{whole} n_ports=8 p_merge=0.1,0.6", f"{whole} n_ports=12 p_merge=0.1"]
    return conclusions(tmp_path_factory.mktemp("at_once"), commands)


@settings(max_examples=4)
@given(data=st.data())
@pytest.mark.slow
def test_any_history_of_commands_gives_the_same_conclusions(at_once, tmp_path_factory, data):
    commands = []
    for arm, own in PIECES:
        ignored = "p_merge=0.9,1" if arm == "best" else "search_iterations=7"
        cut = data.draw(st.sampled_from([0, 0, 5]))
        for seeds in [f"range({cut},12)", *[f"range({cut + 2})"] * bool(cut)]:
            commands.append(
                f"arms=[{arm}] {own} seed={seeds} {data.draw(st.sampled_from(['', ignored]))}"
            )
    # The first command plans the seeds, which the verdicts go by.
    commands = [
        "arms=[{}] {} seed=range(12)".format(*PIECES[-1]),
        *data.draw(st.permutations(commands)),
    ]
    commands.append(f"{commands[0]} baseline=mu2p")
    table, sentences = conclusions(tmp_path_factory.mktemp("grown"), commands)
    pd.testing.assert_frame_equal(table, at_once[0], check_exact=True)
    assert sentences == at_once[1]
