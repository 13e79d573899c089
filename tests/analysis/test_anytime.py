import numpy as np
import pyarrow as pa
import pytest

from feederlab.analysis.anytime import COLUMNS, SHARES, Cell, anytime
from feederlab.store.trials.schema import standard_schema
from feederlab.workflows.kinds import TOURS

TRACE = "trace_length"


def table(*runs):
    return pa.Table.from_pylist(
        [dict(zip([*COLUMNS, TRACE], run, strict=True)) for run in runs], standard_schema(TOURS)
    )


def test_the_primal_integral_on_paper():
    """No route for 1 s of 10, a gap of a half for 4 s, and a fifth for the last 5 s."""
    run = "a", 0, True, 125, 10, [1, 5], [200, 125]
    found = anytime([table(run, run)], {"a": Cell(10, 100, np.array([0]))}, TRACE)
    assert found.integrals == pytest.approx([10 + 20 + 10])
    assert np.interp([0.05, 0.3, 1], SHARES, found.curves[0]) == pytest.approx([100, 50, 20])


def test_runs_without_a_route_or_a_trace_or_a_share_in_it():
    runs = table(
        ("a", 0, False, 90, 10, [], []),
        ("a", 1, True, 100, 5, [5], [100]),
        ("a", 7, True, 100, 1, [0], [100]),
        ("b", 0, True, 100, 11, [11], [100]),
    )
    found = anytime(
        [runs], {"a": Cell(10, 100, np.arange(3)), "b": Cell(10, 100, np.array([0]))}, TRACE
    )
    assert found.integrals == pytest.approx([(100 + 50 + 100) / 3, 100])
    assert found.curves[:, -1] == pytest.approx([200 / 3, 0])


def test_what_a_late_run_finds_after_its_limit_is_not_on_the_curve():
    run = "a", 0, True, 100, 30, [1, 10.5, 30], [200, 125, 100]
    found = anytime([table(run)], {"a": Cell(10, 100, np.array([0]))}, TRACE)
    assert (found.curves[0, -1], found.integrals[0]) == pytest.approx((50, 55))
