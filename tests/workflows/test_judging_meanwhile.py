"""`report --baseline` and `--margin` take no lock. A running command must not undo them."""

from pathlib import Path

import pytest
import yaml

import feederlab as api
from helpers import HERE


def judging():
    record = yaml.safe_load(Path("a/study.yaml").read_text())
    return record["baseline"], record["margin"], record["racing"]


@pytest.fixture
def meanwhile(monkeypatch):
    """Has `report` called with these options, once the command has its first results."""
    from feederlab.store.trials.writer import Writer

    def arrange(**options):
        def flush(writer, honest=Writer.flush):
            honest(writer)
            monkeypatch.setattr(Writer, "flush", honest)
            api.report("a", **options)

        monkeypatch.setattr(Writer, "flush", flush)

    return arrange


def test_during_a_race(run, meanwhile):
    meanwhile(baseline="mu23p", margin=3)
    said = run("n_ports=8 d_max=inf max_iterations=5 seed=range(20) race=true")
    assert judging() == ("mu23p", 3, False)
    assert ("Against `mu23p`" in said, "changed during the race" in said) == (True, True)


def test_during_a_search(meanwhile):
    meanwhile(margin=3)
    space = "p_merge=0,1", "budget=90", "margin=1"
    api.tune("mu2p", "n_ports=8", "d_max=inf", "max_iterations=5", *space, *HERE, out="a")
    assert judging() == ("mu2p", 3, False)
