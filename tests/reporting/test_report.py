import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

import feederlab as api
from feederlab.paper.claims import CLAIMS
from helpers import (
    HERE,
    STORED_V1,
    write,
)


def test_the_report_in_a_browser(page, cli):
    sweep = ("study=audit", "n_ports=10,60", "d_max_factor=1,3", "seed=range(12)")
    told = " ".join(cli("run", *sweep, "ray=none", "tracking=none")[1].split())

    troubles, requests = [], []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(Path("runs/audit/report.html").resolve().as_uri())
    shown = [" ".join(text.split()) for text in page.locator("#findings li").all_inner_texts()]
    assert shown == [text.replace("`", "") for text in api.open_study("runs/audit").findings()]
    assert page.locator("#findings code").first.inner_text() == "mu23p"
    assert "the 3-point crossover with a plain restart" in " ".join(shown)
    for section in ("control", "by-n_ports", "sweep", "operators", "paper", "routes"):
        assert page.locator(f"#{section} img").first.evaluate("image => image.naturalWidth") > 500
    assert page.evaluate("[...document.links].every(a => document.getElementById(a.hash.slice(1)))")
    assert not troubles
    assert all(url.startswith(("file:", "data:")) for url in requests)

    first = [page.locator("h1").inner_text(), *page.locator("#answer dd").all_inner_texts()]
    assert "running mu2p twice" in first[0]
    assert all(" ".join(text.split()) in told.replace("`", "") for text in first)
    for width, height in ((1366, 700), (390, 1200)):
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate("document.documentElement.scrollWidth") == width
        figure, contents = (page.locator(one).first.bounding_box() for one in ("header img", "nav"))
        assert figure["y"] + figure["height"] < min(height, contents["y"])


def test_the_terminal_says_where_the_winner_does_not_win_in_80_columns(cli):
    write("arm/an_arm_with_a_name_that_is_far_too_long.yaml", "solver: best")
    arms = "arms=[mu2p,an_arm_with_a_name_that_is_far_too_long]"
    sweep = ("n_ports=4,40", "d_max=inf", "max_iterations=50", "search_iterations=100", "margin=2")
    out = cli("run", "-cd", "mine", arms, *sweep, "seed=range(40)", *HERE, "out=a b")[1]
    assert max(map(len, out.splitlines())) <= 80
    assert out.endswith("feederlab ui 'a b'\n")
    told, rows = " ".join(out.split()), api.open_study("a b").summary().set_index("n_ports")
    assert "long` is better than `mu2p`. By how much" in told
    exception = "`an_arm_with_a_name_that_is_far_too_long` is the same, within 2 %, at n_ports=4."
    assert f"Where not {exception}" in told
    base, own = rows.groupby("arm", sort=False)["solve_seconds"].sum()
    assert f"takes {own / base:.2f} times as long" in told


def test_the_command_that_would_settle_it_extends_the_study(cli):
    study = ("n_ports=20", "d_max=inf", "seed=range(10)", "max_iterations=40", "margin=5")
    out = cli("run", *study, *HERE)[1]
    command = re.search(r"(?s)To settle it: feederlab (.*)To browse", out)[1].replace("\\\n", "")
    (needed,) = api.open_study("runs/default").summary()["seeds_needed"].dropna()
    assert cli(*shlex.split(command))[0] == 0
    assert set(api.open_study("runs/default").summary()["trials"]) == {needed}


@pytest.mark.slow
def test_what_has_nothing_to_say_is_left_out(run):
    run("arms=[mu2p] n_ports=8 seed=0,1 report=true out=alone")
    assert not re.findall('id="(gap|configurations|paper)"', Path("alone/report.html").read_text())
    run("n_ports=40 seed=0,1 report=true")
    assert "The claims" not in Path("a/report.html").read_text()
    run("n_ports=15 d_max_factor=3 seed=0,1 report=true")
    page = Path("a/report.html").read_text()
    assert [number for number, text in CLAIMS.items() if text in page] == [4]
    assert len(api.open_study("a").table("claims")) == 7


def test_names_from_files_stay_text(run):
    hubs = ["<script>alert(1)</script>", r"=1+1 & $50_\x{"]
    Path("ports.csv").write_text(f"name,x,y\n{hubs[0]},0,0\n{hubs[1]},3,4\nC,1,5\n")
    Path("mine/study").mkdir(parents=True)
    Path("mine/study/odd.yaml").write_text(f"ports: ports.csv\nhub: ['{hubs[0]}', '{hubs[1]}']\n")
    run("study=odd report=true")
    page = Path("a/report.html").read_text()
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert set(pd.read_csv("a/tables/summary.csv")["hub"]) == {hubs[0], f"'{hubs[1]}"}
    assert r"=1+1 \& \$50\_\textbackslash{}x\{" in Path("a/tables/summary.tex").read_text()


@pytest.mark.parametrize("kept", [0, 1])
def test_an_unfinished_study_has_a_report_that_says_so(cli, kept):
    shutil.copytree(STORED_V1, "a")
    for part in sorted(Path("a/trials").iterdir())[kept:]:
        part.unlink()
    assert cli("report", "a")[0] == 0
    assert "This study is unfinished" in Path("a/report.html").read_text()
    assert len(pd.read_parquet("a/summary.parquet")) == 12 * kept


def test_a_folder_that_is_no_study_is_refused(cli):
    assert cli("report", ".") == (
        2,
        "",
        "error: . is not a study: it has no study.yaml and no trials.\n",
    )
