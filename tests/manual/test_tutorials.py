"""The commands of the README and the tutorials work, and print what the pages show."""

import re
import shutil

import pandas as pd
import pytest
from docs.tools.steps import follow

import feederlab
from helpers import ROOT

pytestmark = pytest.mark.slow

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/tutorials/*.md"))]
# What cuts a long study down. Its figures are then not those that the page shows.
SMALL = {
    "p_merge=0.05,0.15,0.5": ["seed=0,1", "report=false"],
    "study=paper": ["n_ports=60", "seed=range(8)"],
    "network=budget.yaml": ["seed=0", "iterations=2000"],
}


def without_times(text):
    """On one line, since a time's digits move the breaks."""
    return re.sub(r"takes \S+ times as long: \S+ \w+ a run\.", "takes", " ".join(text.split()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_reader_can_follow_it(page, cli, monkeypatch):
    shutil.copytree(ROOT / "examples", "examples")
    monkeypatch.setattr(feederlab.Ui, "wait", lambda self: None)
    compared = 0
    for command in follow(page):
        words, shown = command
        small = [word for long, more in SMALL.items() if long in words for word in more]
        if words[0] == "run":
            words = [word for word in words if not word.startswith("ray.address=")]
            words += [*small, "ray=none", "tracking=none"]
        elif words[0] == "design" and not shown:
            words += ["--iterations", "2000"]
        elif words[0] == "ui":
            words, shown = [*words, "--no-browser"], []  # What follows it is the watched study's.
        code, out, err = cli(*words)
        assert code == command.exit_code, err
        for passage in () if small else shown:
            assert without_times(passage) in without_times(out + err)
            compared += 1
    assert compared


def test_the_first_answer_has_at_most_fifty_words():
    (_, (answer,)), *_ = follow(ROOT / "README.md")
    assert len(answer.split()) <= 50


def test_the_workbook_is_the_example_case():
    sheets = pd.read_excel(ROOT / "examples/north_sea.xlsx", sheet_name=None, skiprows=1)
    tables = {path.stem: path for path in ROOT.glob("examples/north_sea/*.csv")}
    assert sheets.keys() == tables.keys()
    for name, path in tables.items():
        pd.testing.assert_frame_equal(sheets[name], pd.read_csv(path, comment="#"))


def test_the_kept_workbook_is_the_example_case_too(cli):
    shutil.copytree(ROOT / "examples", "examples")
    for words, _ in follow(ROOT / "docs/tutorials/plan-a-network.md"):
        if words[0] != "check":
            break
        cli(*words)
    kept, plain = (feederlab.price(case) for case in ("budget.yaml", "examples/north_sea"))
    assert kept.costs == pytest.approx(plain.costs)
    assert sorted(kept.case.demands) == sorted(plain.case.demands)
    assert kept.case.fleet == plain.case.fleet
