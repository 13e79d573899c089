"""An ablation of a user's solver, from its answer to the files for a paper."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from mlflow import MlflowClient

import feederlab as api
from feederlab.analysis import estimates
from helpers import write

# On a line of ports, each zigzag makes the route longer.
SOLVER = """
def solve(instance, rng, idle=False, small=False, large=False):
    zigzags = 14 - 4 * large - small - 3 * small * large + rng.integers(2)
    ports = list(range(1, instance.n_ports))
    for place in range(0, 2 * zigzags, 2):
        ports[place], ports[place + 1] = ports[place + 1], ports[place]
    return [ports], {"zigzags": zigzags, "gap": 1.0}
"""
SWITCHES = "idle=false,true small=false,true large=false,true seed=range(10)"


@pytest.fixture
def line():
    write("zig.py", SOLVER)
    write("arm/zig.yaml", "_target_: zig.solve")
    write("arm/plain.yaml", "_target_: zig.solve\nidle: false\nsmall: false\nlarge: false")
    for name, count in (("line", 34), ("longer", 36)):
        Path("lines").mkdir(exist_ok=True)
        rows = "".join(f"p{x},{10 * x},0\n" for x in range(count))
        Path(f"lines/{name}.csv").write_text(f"name,x,y\n{rows}")
    return "ports=lines/line.csv d_max=inf"


def texts_in(figure):
    return set(re.findall(r"<text[^>]*>([^<]+)", Path(f"a/figures/{figure}.svg").read_text()))


def mattering(measure):
    table = api.open_study("a").table("effects").query(f"measure == '{measure}'")
    return table.loc[table["verdict"] == "matters", "setting"].tolist()


def test_one_arm_leads_with_the_setting_that_matters_most(run, line):
    said = " ".join(run(f"{line} arms=[zig] {SWITCHES}").split())
    assert "large matters most to the length. What matters To the length: large (" in said
    assert "No run changes with idle." in said
    assert api.open_study("a").findings()[0].startswith("large matters most to the length.")
    assert mattering("cost") == ["large", "small", "large:small"]
    assert set(api.open_study("a").table("effects")["measure"]) == {"cost"}


@pytest.mark.slow
def test_two_arms_say_it_second_and_draw_it_everywhere(run, line):
    run(f"{line} arms=[plain,zig] {SWITCHES} report=true tracking=mlflow")
    study = api.open_study("a")
    verdict, second, *_ = study.findings()
    assert verdict.startswith("`zig` is better than `plain`.")
    assert second.startswith("large matters most to the score.")
    assert (mattering("score"), mattering("cost")) == (["large", "small", "large:small"], [])
    assert {"g, %", "M*", "length", "large", "small=true", "idle"} <= texts_in("sweep")
    assert {"score", "large", "small=false"} <= texts_in("interactions")
    assert {"zigzags", "own_gap"} <= texts_in("own-figures")
    for figure in Path("a/figures").glob("*.svg"):
        assert figure.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    for file in (*Path("a/tables").iterdir(), Path("a/report.html")):
        assert not re.search(
            r"\b(True|False)\b|>yes<", re.sub("base64,[^>]+", "", file.read_text())
        )

    trials = study.trials().query("arm == 'zig' and large and small and not idle")
    row = study.summary().query("arm == 'zig' and large and small and not idle").iloc[0]
    assert row["zigzags_low"] < row["zigzags"] == pytest.approx(trials["zigzags"].mean())

    client = MlflowClient(f"sqlite:///{Path('mlflow.db').resolve()}")
    experiment = client.get_experiment_by_name("a")
    runs = {one.info.run_name: one for one in client.search_runs([experiment.experiment_id])}
    (its_run,) = (
        runs[n] for n in runs if set(n.split()) == {"idle=false", "small=true", "large=true"}
    )
    assert its_run.data.metrics["zigzags/zig"] == pytest.approx(row["zigzags"])
    assert "sweep.svg" in {one.path for one in client.list_artifacts(runs["overview"].info.run_id)}
    (view,) = (json.loads(v) for key, v in experiment.tags.items() if "State.charts" in key)
    first, *_ = cards = view["compareRunCharts"]
    assert first["selectedMetricKeys"] == ["by_large/g", "by_large/g_low", "by_large/g_high"]
    drawn = {key for card in cards for key in card.get("selectedMetricKeys", ())}
    assert {"by_idle/g", "by_small/zigzags/zig"} <= drawn & set(runs["overview"].data.metrics)
    (parallel,) = (card for card in cards if card["type"] == "PARALLEL")
    assert set(parallel["selectedParams"]) == {"idle", "small", "large"}


def test_a_grid_that_cannot_tell_two_settings_apart_says_so(run, line):
    run(f"{line} arms=[zig] small=false large=false seed=range(10)")
    said = " ".join(run(f"{line} arms=[zig] small=true large=true seed=range(10)").split())
    assert re.search("The grid cannot tell (small and large|large and small) apart", said)
    assert mattering("cost") == []


@pytest.mark.slow
def test_files_for_a_paper(run, cli, line):
    write("arm/other.yaml", "_target_: zig.solve\nsmall: true\nlarge: false")
    run("ports=lines d_max=inf arms=[plain,zig,other] large=false,true seed=range(10)")
    assert cli("report", "a", "--label", "zig=Zig & $zag$", "--label", "plain=Plain")[0] == 0
    headings = Path("a/tables/gaps.tex").read_text().partition(r"\midrule")[0]
    assert r"Plain & other & Zig \& \$zag\$ large=false & Zig \& \$zag\$ large=true" in headings
    gaps = api.open_study("a").table("gaps").groupby(["instance", "arm"])["gap"].mean()
    assert f"{gaps['line large=false', 'zig']:.2f}" in Path("a/tables/gaps.tex").read_text()
    assert gaps["line large=false", "plain"] == gaps["line large=true", "plain"]
    assert {"Zig &amp; $zag$", "against Plain"} <= texts_in("answer")
    assert "Zig &amp; $zag$" in texts_in("gains")

    pairs = api.open_study("a").table("pairs").set_index(["arm", "against"])
    assert len(pairs) == 3
    overall = api.open_study("a").verdicts().set_index("arm")
    assert pairs.loc[("zig", "plain"), "score"] == pytest.approx(overall.loc["zig", "score"])
    assert pairs.loc[("zig", "plain"), "score_low"] < overall.loc["zig", "score_low"]

    code, _, error = cli("report", "a", "--label", "zag=Z")
    assert (code, "Did you mean" in error) == (2, True)
    api.report("a", labels={"zig": ""})
    assert {"zig", "against Plain"} <= texts_in("answer")


def test_batches_of_seeds_keep_the_means_and_nearly_the_intervals(run, monkeypatch):
    run("n_ports=6,8 d_max_factor=6 max_iterations=2 seed=range(3000)")
    exact = api.open_study("a").summary()
    monkeypatch.setattr(estimates, "_LEAST_BATCHES", 750)
    batched = api.open_study("a").summary()
    means = ["trials", "length", "m_star", "violation_rate", "g", "score", "wins", "ties"]
    pd.testing.assert_frame_equal(batched[means], exact[means])
    for name in ("length", "g", "score"):
        ratio = (batched[f"{name}_high"] - batched[name]) / (exact[f"{name}_high"] - exact[name])
        assert ratio.dropna().between(0.9, 1.1).all()
        assert (ratio.dropna() != 1).any()
