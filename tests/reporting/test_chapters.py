"""A chapter of any kind can have its own conclusion, and the report gives that its place."""

import re
from pathlib import Path

import pandas as pd
import pytest

import feederlab as api
from feederlab.paper.presentation import PresentationWithThePaper
from feederlab.reporting.chapters import Chapter, Conclusion, Finding, Section
from feederlab.reporting.tables import Table

STUDY = "n_ports=6,7 d_max=inf max_iterations=5 seed=0,1 report=true"


class Weather(Chapter):
    def conclusion(self):
        table = Table("winds", "Winds", pd.DataFrame({"wind": ["west"]}), ["wind"])
        return Conclusion(
            headline="The sea is calm.",
            points=[("Wind", "It is light.")],
            findings=lambda: [Finding("weather", "The sea is calm.", "")],
            sections=lambda: {"the weather": [Section("weather", "Weather", "", [table])]},
            table=table,
            replaces={"by-n_ports", "routes"},
        )


@pytest.fixture(autouse=True)
def weather(monkeypatch):
    monkeypatch.setattr(PresentationWithThePaper, "chapters", (Weather,))


def sections():
    return re.findall('<section id="(.*?)"', Path("a/report.html").read_text())


def test_it_comes_first_where_no_arms_are_compared(run):
    assert "The sea is calm.\n  Wind  It is light.\n\nwind\nwest\n" in run(f"arms=[mu2p] {STUDY}")
    assert api.open_study("a").findings()[0] == "The sea is calm."
    assert sections() == ["weather", "findings", "arms", "configurations", "provenance"]


def test_it_follows_a_verdict_and_then_replaces_nothing(run):
    printed = " ".join(run(f"arms=[mu2p,mu23p] {STUDY}").split())
    assert re.search("Cannot tell `mu23p`.* All arms The sea is calm. Wind It is light.", printed)
    assert api.open_study("a").findings()[1] == "The sea is calm."
    assert sections()[:4] == ["findings", "arms", "weather", "by-n_ports"]
    assert "routes" in sections()
