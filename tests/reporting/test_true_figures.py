"""Figures are nothing between equal arms, and say what they are made of."""

from pathlib import Path

import pandas as pd
import pytest

import feederlab as api
from helpers import HERE, write
from made_up_lines import on_paper

PAIRED = ("g", "g_iter", "gain", "gain_iter", "score")
SOLVER = """
def solve(instance, rng, turn=0, fails_from=99):
    ports = list(range(1, instance.n_ports))
    if instance.n_ports >= fails_from:
        raise ValueError("too large")
    return [ports[turn:] + ports[:turn]]
"""


def flat(text):
    return " ".join(text.split())


def suite(files, records=()):
    Path("set").mkdir()
    for size in range(4, 4 + files):
        points = "".join(f"P{n},{n * n},{n % 3}\n" for n in range(size))
        Path(f"set/s{size}.csv").write_text(f"name,x,y\n{points}")
    if records:
        Path("known.csv").write_text("instance,length\n" + "".join(f"{r},10\n" for r in records))
    write("turning.py", SOLVER)
    for turn, name in enumerate("abc"):
        write(f"arm/{name}.yaml", f"_target_: turning.solve\nturn: {turn}")
    return "ports=set d_max=inf seed=0 report=true" + " best_known=known.csv" * bool(records)


@pytest.mark.slow
def test_an_arm_against_its_twin_has_every_paired_interval_around_zero(run):
    run("arms=[mu2p,mu2p_again] n_ports=30,40 d_max_factor=3 seed=range(1000)")
    study = api.open_study("a")
    pooled = study._analysis().compared
    for row in pd.concat([study.summary().query("arm == 'mu2p_again'"), pooled]).to_dict("records"):
        for name in PAIRED:
            assert row[f"{name}_low"] < 0 < row[f"{name}_high"], name
    means = study.trials().pivot_table("iterations", "n_ports", "arm")
    by_size = 100 * (1 - means["mu2p_again"] / means["mu2p"])
    assert pooled["g_iter"].item() == pytest.approx(by_size.mean())


def test_a_settings_effect_agrees_with_the_means_and_counts_its_feasible_pairs(run):
    run("arms=[mu2p] n_ports=20,50 d_max_factor=1,4 seed=range(20) report=true")
    study = api.open_study("a")
    means = study.trials().groupby("d_max_factor")["length"].mean()
    (row,) = study.table("effect-d_max_factor").to_dict("records")
    assert row["length_change"] == pytest.approx(100 * (means[4] / means[1] - 1))
    assert 0 < row["feasible_pairs"] < row["pairs"] == 40
    told = f"both routes are feasible, {row['feasible_pairs']} of 40. Over all pairs, routes are "
    assert f"{told}{-row['length_change']:.2f} % shorter" in " ".join(study.findings())
    latex = Path("a/tables/effect-d_max_factor.tex").read_text()
    assert f"& 40 & {row['feasible_pairs']} &" in latex
    assert "feasible pairs alone" in latex


def nothing(case, rng):
    return []


def one_service(case, rng):
    return [("Big", 1, ["Hub", "Aby"])]


def everything(case, rng):
    return [("Big", 1, ["Hub", "Aby"]), ("Small", 1, ["Aby", "Bay"])]


@pytest.mark.parametrize("baseline", [one_service, everything])
def test_a_forfeit_is_not_worded_as_a_measurement(baseline):
    case = on_paper(demand="origin,destination,volume\nHub,Aby,40\nHub,Bay,20\n")
    study = api.run(*HERE, network=case, arms=[baseline, nothing], seed=range(12))
    (said,) = (line for line in study.findings() if line.startswith("`nothing` is worse"))
    assert "behind by 10.00 points" in said
    assert "feasible network in 12 of 12 trials" in said
    assert "%" not in said


@pytest.mark.parametrize(("arms", "is_adjusted"), [("a,b", False), ("a,b,c", True)])
def test_an_adjusted_p_is_called_so(run, arms, is_adjusted):
    said = flat(run(f"{suite(3)} arms=[{arms}]"))
    assert "Wilcoxon's p" in said
    assert ("after Holm's correction for 2 comparisons" in said) == is_adjusted


def test_each_gap_names_its_reference(run):
    Path("paper.csv").write_text("instance,Theirs gap\ns4,1.5\n")
    run(f"{suite(2, records=['s4'])} arms=[a,b] published=paper.csv tracking=mlflow")

    def latex(name):
        return flat(Path(f"a/tables/{name}.tex").read_text())

    assert "gap to the study's best" in latex("gap")
    assert 'id="gap"' not in Path("a/report.html").read_text()  # A reader sees one gap.
    assert "gap to the best known, or else the best found" in latex("primal-integral")
    assert "Where no best is known" in latex("gaps")
    assert "Where no best is known" in latex("suite")
    assert "A published gap is to its authors' reference" in latex("gaps")

    from mlflow import MlflowClient

    client = MlflowClient(f"sqlite:///{Path('mlflow.db').resolve()}")
    ids = [experiment.experiment_id for experiment in client.search_experiments()]
    (overview,) = client.search_runs(ids, "attributes.run_name = 'overview'")
    known = api.open_study("a").summary().query("arm == 'a'")["gap_known"].dropna().item()
    assert overview.data.metrics["overall/gap_known/a"] == pytest.approx(known)


def test_the_terminal_has_two_measures_and_no_empty_column(run):
    lines = run("arms=[mu2p,exact] n_ports=6 d_max=inf seed=0").splitlines()
    assert lines[lines.index("Against `mu2p`:") + 1].split() == [
        "arm",
        "g,",
        "%",
        "score",
        "verdict",
    ]
    assert not any("gap" in line for line in lines)


@pytest.mark.slow
def test_an_unfinished_study_says_so_wherever_it_is_read(run, cli):
    study = f"{suite(2)} arms=[a,b]"
    run(study)
    before = set(Path("a/trials").iterdir())
    assert "unfinished" not in run(study, "seed=range(3)")
    (later,) = set(Path("a/trials").iterdir()) - before
    later.unlink()
    sentence = "This study is unfinished: 4 of 12 runs are stored."
    assert sentence in flat(cli("report", "a")[1])
    assert sentence in api.open_study("a").findings()[0]
    assert sentence in Path("a/report.html").read_text()
    assert all(sentence in path.read_text() for path in Path("a/tables").glob("*.tex"))
    assert set(api.open_study("a").table("gaps")["unfinished"]) == {sentence}


def test_runs_that_have_failed_are_not_still_to_come(run):
    assert "unfinished" not in run(f"{suite(2)} arms=[a,b] fails_from=5", code=1)
