import numpy as np
import pytest

from feederlab.arms.running import run_arm
from feederlab.sweeps.arms import load_arm
from feederlab.workflows.kinds import TOURS
from helpers import paper_instance

QUICK = {"search_iterations": 3000, "pyvrp_iterations": 200}


@pytest.mark.parametrize("arm", ["mu2p", "best", "pyvrp"])
def test_a_trace_falls_to_the_checked_length_as_time_goes_on(arm):
    run, again = (
        run_arm(TOURS, load_arm(TOURS, arm), paper_instance(100, 0), QUICK, 0) for _ in range(2)
    )
    seconds, lengths = np.array(run.trace).T
    assert 3 <= len(lengths) < 100
    assert (np.diff(lengths) < 0).all()
    assert (np.diff(seconds) > 0).all()
    assert 0 < seconds[0] < seconds[-1] < run.seconds
    assert lengths[-1] == run.outcome.length
    assert [length for _, length in again.trace] == lengths.tolist()


def test_the_gas_trace_has_lengths_that_it_really_passed():
    run = run_arm(
        TOURS, load_arm(TOURS, "mu2p"), paper_instance(60, 0, factor=20), {}, 0, detail=True
    )
    passed = np.array([fitness for _, fitness in run.solution.history])
    assert all(np.isclose(passed, length, rtol=1e-9).any() for _, length in run.trace)


def test_one_answer_is_one_point_and_no_route_is_none():
    run = run_arm(TOURS, load_arm(TOURS, "exact"), paper_instance(6, 0, factor=20), {}, 0)
    assert run.trace == ((run.seconds, run.outcome.length),)
    assert run_arm(TOURS, load_arm(TOURS, "mu2p"), paper_instance(6, 0), {}, 0).trace == ()
