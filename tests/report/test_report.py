import re
import shutil
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import feederlab as api
from helpers import STORED_V1, answers, chromium, feederlab, free_port, started, wait_until


@pytest.fixture
def page():
    if not chromium():
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=chromium(), args=flags)
        page = browser.new_page(viewport={"width": 1800, "height": 900})
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
        yield page
        browser.close()


def test_the_report_and_the_printed_mlflow_link_in_a_browser(page):
    sweep = ("study=audit", "n_ports=10,60", "d_max_factor=1,3", "seed=range(12)")
    link = re.search(r"http://127\S+", feederlab("run", *sweep, "ray=none").stdout)[0]

    troubles, requests = [], []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(Path("runs/audit/report.html").resolve().as_uri())
    shown = [" ".join(text.split()) for text in page.locator("#findings li").all_inner_texts()]
    assert shown == api.open_study("runs/audit").findings()
    assert "What the 3-point crossover adds to a plain restart" in " ".join(shown)
    for section in ("control", "by-n_ports", "heat-map", "gap", "operators", "paper", "routes"):
        assert page.locator(f"#{section} img").first.evaluate("image => image.naturalWidth") > 500
    assert page.evaluate("[...document.links].every(a => document.getElementById(a.hash.slice(1)))")
    assert not troubles
    assert all(url.startswith(("file:", "data:")) for url in requests)

    port = free_port()
    with started(sys.executable, "-m", "mlflow", "ui", "--port", port, "--workers", 1):
        wait_until(lambda: answers(f"http://127.0.0.1:{port}/health") or time.sleep(0.3))
        page.goto(link.replace(":5000", f":{port}"))
        for name in ("overview", "n_ports=10 d_max_factor=1", "n_ports=60 d_max_factor=3"):
            expect(page.get_by_role("link", name=name).first).to_be_visible(timeout=90_000)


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
