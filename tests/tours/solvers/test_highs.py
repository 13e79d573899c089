"""HiGHS says only in a status that a call has failed."""

import highspy
import pytest

from feederlab.errors import FeederlabError
from feederlab.tours.solvers import milp
from helpers import paper_instance


def solved():
    return milp.SOLVER.solve(paper_instance(9, 0, factor=6), milp.MilpSettings(), 0)


def users_model(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run()


def test_a_model_with_other_threads_neither_harms_milp_nor_is_harmed():
    highspy.Highs.resetGlobalScheduler(True)
    assert users_model(threads=3) == highspy.HighsStatus.kOk
    assert solved().proved == "optimal"
    assert users_model(threads=2) == highspy.HighsStatus.kOk


@pytest.mark.parametrize(
    "call",
    [
        *("setOptionValue", "addVars", "changeColsCost", "addRow", "changeColsIntegrality"),
        *("setSolution", "run"),
    ],
)
def test_a_call_that_fails_gives_no_route(monkeypatch, call):
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError)
    with pytest.raises(FeederlabError, match="HiGHS failed to"):
        solved()


def test_a_model_that_ends_unsolved_gives_no_route(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kOk)
    with pytest.raises(FeederlabError, match="HiGHS gave up"):
        solved()
