"""Each fault of `bench faults` is planted in the running code, and a named test must catch it."""

import inspect
import itertools
from functools import reduce
from importlib import import_module
from types import CodeType

import pytest
from benchmarks.faults import FAULTS

SEQUENTIAL, STATISTICS = "analysis.test_sequential", "analysis.test_statistics"
POOLING, PAPER = "analysis.test_pooling", "paper.test_paper"
FINDINGS, VERDICTS = "reporting.test_findings", "reporting.test_verdicts"

# By file, for each of its faults in turn: the module of the test, and a part of its name.
CATCHERS = {
    "analysis/sequential.py": [
        (SEQUENTIAL, "known_multiple_of_students_interval"),
        (SEQUENTIAL, "every_trial_of_another_size"),
        (SEQUENTIAL, "every_trial_of_another_size"),
        (SEQUENTIAL, "the_planned_look"),
        (SEQUENTIAL, "verdict_follows_from_the_interval"),
        (SEQUENTIAL, "verdict_follows_from_the_interval"),
        (SEQUENTIAL, "no_more_than_their_signs"),
        (SEQUENTIAL, "said_to_be_needed"),
    ],
    "analysis/estimates.py": [
        (STATISTICS, "summary_against_scipy"),
        (SEQUENTIAL, "every_trial_of_another_size"),
        (STATISTICS, "small_enough_for_paper"),
        (STATISTICS, "summary_against_scipy"),
        (SEQUENTIAL, "p_value_of_their_signs"),
        (POOLING, "weighs_the_same"),
        (POOLING, "weighs_the_same"),
        (STATISTICS, "holm"),
    ],
    "analysis/pairs.py": [
        (STATISTICS, "over_the_limit_loses"),
        (STATISTICS, "judged_by_one_penalty"),
        (STATISTICS, "judged_by_one_penalty"),
        (SEQUENTIAL, "share_alpha"),
        (STATISTICS, "small_enough_for_paper"),
    ],
    "paper/control.py": [(STATISTICS, "best_of_both_keeps")],
    "analysis/summary.py": [(STATISTICS, "a_lone_run"), (STATISTICS, "summary_against_scipy")],
    "analysis/pooling.py": [
        (POOLING, "ranked_on_the_trials"),
        (POOLING, "by_failing_where_it_is_hard"),
        (POOLING, "left_out_and_named"),
    ],
    "analysis/effects.py": [(STATISTICS, "all_else_is_equal"), (STATISTICS, "paired_by_seed")],
    "paper/claims.py": [(PAPER, "claim_7")],
    "paper/tables.py": [(FINDINGS, "the_papers_by_what_it_is")],
    "reporting/phrases.py": [
        (FINDINGS, "a_sentence_has_the_score"),
        (VERDICTS, "it_gives_the_bounds"),
        (FINDINGS, "a_sentence_has_the_score"),
    ],
    "reporting/analysis.py": [(FINDINGS, "violations_count_each_run_once")],
}


def functions_in(code):
    """The code of a module's functions and methods."""
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            is_a_class = not constant.co_flags & inspect.CO_NEWLOCALS
            yield from functions_in(constant) if is_a_class else [constant]


def plant(monkeypatch, file, right, wrong):
    """Swap the code of the one function that changes, so that all who imported it get the fault."""
    module = import_module("feederlab." + file.removesuffix(".py").replace("/", "."))
    source = inspect.getsource(module)
    assert source.count(right) == 1, f"{file} has changed: {right}"
    sound, faulty = (
        set(functions_in(compile(text, module.__file__, "exec")))
        for text in (source, source.replace(right, wrong))
    )
    (changed,) = faulty - sound
    function = reduce(inspect.getattr_static, changed.co_qualname.split("."), module)
    monkeypatch.setattr(getattr(function, "func", function), "__code__", changed)


def cases_of(test, request):
    """The arguments of each case of a test: its parameters and its fixtures."""
    grids = []
    for mark in getattr(test, "pytestmark", ()):
        if mark.name == "parametrize":
            names, rows = mark.args
            if isinstance(names, str):
                names, rows = [names], zip(rows)
            grids.append([list(zip(names, row, strict=True)) for row in rows])
    for parts in itertools.product(*grids):
        case = dict(itertools.chain(*parts))
        fixtures = inspect.signature(test).parameters.keys() - case
        yield case | {name: request.getfixturevalue(name) for name in fixtures}


@pytest.mark.parametrize(
    ("file", "fault", "catcher"),
    [
        pytest.param(file, fault, catcher, id=f"{file}-{number}")
        for file, faults in FAULTS.items()
        for number, (fault, catcher) in enumerate(zip(faults, CATCHERS[file], strict=True))
    ],
)
@pytest.mark.slow
def test_each_fault_fails_the_test_that_is_meant_for_it(file, fault, catcher, monkeypatch, request):
    module, words = catcher
    members = vars(import_module(f"tests.{module}")).items()
    (test,) = (test for name, test in members if name.startswith("test_") and words in name)
    cases = list(cases_of(test, request))
    plant(monkeypatch, file, *fault)
    with pytest.raises(AssertionError):
        [test(**case) for case in cases]
