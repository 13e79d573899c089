"""`design` on LINERLIB's cases from nothing, a core for each run, and its search against HiGHS."""

import time
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from threading import Event
from typing import NamedTuple

import numpy as np

from benchmarks.common import header, row
from feederlab.arms.budget import Budget
from feederlab.execution.workers.machine import cores
from feederlab.formats.options import ListOptions
from feederlab.networks.files.reading import read_case
from feederlab.networks.model.case import Case
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.flow import Calls, best_flow, calls_of
from feederlab.networks.pricing.sailing import sailing_of
from feederlab.networks.search.search import Search
from feederlab.workflows.networks import Effort, design_network

_NEVER_REACHED = 10**12  # With a count of iterations, a design keeps to one core.
_SECONDS_OF_THE_RATIO, _SAMPLES = 10, 50


class Trial(NamedTuple):
    name: str
    max_repeats: int
    seconds: float
    seeds: int


TRIALS = (
    Trial("Baltic", max_repeats=2, seconds=10, seeds=10),
    Trial("Baltic", max_repeats=1, seconds=10, seeds=10),
    Trial("WAF", max_repeats=1, seconds=30, seeds=10),
    Trial("Mediterranean", max_repeats=1, seconds=300, seeds=4),
)


def main(options: Namespace) -> None:
    if not options.linerlib:
        raise SystemExit("It needs --linerlib FOLDER.")
    _against_fresh_programs(_case(options.linerlib, "WAF"), Terms(max_repeats=1))
    header("case", "max_repeats", "seconds", "mean profit", "by seed")
    with ProcessPoolExecutor(cores()) as pool:
        for trial in TRIALS:
            case = _case(options.linerlib, trial.name)
            runs = [pool.submit(_profit, case, trial, seed) for seed in range(trial.seeds)]
            profits = [run.result() for run in runs]
            by_seed = "; ".join(f"{profit:,.0f}" for profit in profits)
            row(trial.name, trial.max_repeats, trial.seconds, f"{np.mean(profits):,.0f}", by_seed)


def _case(folder: Path, name: str) -> Case:
    return read_case(folder / f"Demand_{name}.csv", ListOptions())


def _profit(case: Case, trial: Trial, seed: int) -> float:
    effort = Effort(time_limit=trial.seconds, iterations=_NEVER_REACHED, seed=seed)
    profit = design_network(case, Terms(max_repeats=trial.max_repeats), effort).profit
    assert profit is not None
    return profit


def _against_fresh_programs(case: Case, terms: Terms) -> None:
    """The programs are those of networks that short searches end with. Only their flow is timed."""
    search = Search(case, terms, start=(), stream=0)
    began = time.perf_counter()
    search.run(Budget(None, _SECONDS_OF_THE_RATIO), Event())
    judged = search.best.judged / (time.perf_counter() - began)

    samples = [_calls_of_a_sample(case, terms, stream) for stream in range(_SAMPLES)]
    began = time.perf_counter()
    for calls in samples:
        best_flow(case, terms, calls)
    fresh = len(samples) / (time.perf_counter() - began)
    print(
        f"On {case.name}, the search judges {judged:,.0f} candidates a second, and a fresh linear "
        f"program for each {fresh:,.0f}: {judged / fresh:.0f} times as many.\n"
    )


def _calls_of_a_sample(case: Case, terms: Terms, stream: int) -> Calls:
    search = Search(case, terms, start=(), stream=stream)
    search.run(Budget(10_000, None), Event())
    return calls_of([sailing_of(case, terms, service) for service in search.best.network])
