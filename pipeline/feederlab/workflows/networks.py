"""`feederlab price` and `feederlab design`: find or take a network, and price it."""

import logging
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, replace

from feederlab.arms.budget import Budget
from feederlab.arms.running import stream_of
from feederlab.errors import InputError
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.workers.machine import cores
from feederlab.networks.answer.plan import Plan
from feederlab.networks.answer.text import money
from feederlab.networks.model.case import Case, Network
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.pricing.week import price_network
from feederlab.networks.search import effort, search
from feederlab.networks.search.team import Team
from feederlab.networks.solvers import conflicts, designing
from feederlab.networks.solvers.network_search import NetworkSearch
from feederlab.support.checked import Checked, positive, setting, whole
from feederlab.support.limits import MAX_SEED
from feederlab.support.words import counted, duration

log = logging.getLogger(__name__)

_FIRST_PROGRESS_SECONDS, _MOST_PROGRESS_LINES = 2.0, 10
_TEAM_WITH_A_COUNT = 2  # on any machine, so that a seed gives the same plan on all


@dataclass(frozen=True)
class Effort(Checked):
    """A design's budget. With neither a time limit nor iterations, it goes by the case's size."""

    time_limit: float | None = positive()
    iterations: int | None = setting(whole(1, 10**12, optional=True), default=None)
    seed: int = whole(0, MAX_SEED)


def price_services(scenario: Scenario, network: Network | None) -> Plan:
    case, terms = scenario
    if network is None:
        raise InputError(f"{case.name} has no table of services. Give one with --services FILE.")
    return Plan(case, terms, price_network(case, terms, network))


def design_network(scenario: Scenario, asked: Effort) -> Plan:
    """Ctrl-C, SIGTERM or SIGHUP ends the search, and a second one the pricing too."""
    case, terms = scenario
    NetworkSearch().warm()
    searches = _searches(scenario, asked)
    began = time.perf_counter()
    today = None if case.today is None else price_services(scenario, case.today)
    count = asked.iterations or (None if asked.time_limit else effort.usual_iterations(case))
    seconds, care = effort.split(case, asked.time_limit)
    if count and not seconds:
        _say_how_long(case, count)
    best = None
    with Interrupts() as interrupts, suppress(KeyboardInterrupt), interrupts.deferred():
        _run(searches, [Budget(count, seconds, began) for _ in searches], case, interrupts)
        was_interrupted = interrupts.received
        found = max(searches, key=lambda each: each.worth).network(care)
        best = designing.best_of(scenario, found, today.priced if today else None)
    if best is None:
        raise KeyboardInterrupt
    if best.broken and not was_interrupted:
        log.info("Not all commitments are kept. Searching for those alone.")
        if (network := conflicts.keeping_all(scenario)) is not None:
            best = designing.best_of(scenario, network, best)
        else:
            best = replace(best, broken=[conflicts.on_the_conflict(scenario), *best.broken])
    return Plan(case, terms, best, today, is_designed=True, was_interrupted=was_interrupted)


def _searches(scenario: Scenario, asked: Effort) -> list[search.Search]:
    """A time limit alone takes all cores."""
    (case, terms), start = scenario, designing.start_of(scenario)
    with_a_count = _TEAM_WITH_A_COUNT if effort.is_large(case) else 1
    return [
        search.Search(case, terms, start, stream_of(asked.seed, len(case.ports), f"design {n}"))
        for n in range(cores() if asked.time_limit and not asked.iterations else with_a_count)
    ]


def _say_how_long(case: Case, count: int) -> None:
    log.info(
        "Searching for %s, which may take about %s. Ctrl-C ends it early.",
        counted(count, "iteration"),
        duration(max(count * effort.seconds_of_an_iteration(case), 1)),
    )


def _run(
    searches: Sequence[search.Search], budgets: Sequence[Budget], case: Case, interrupts: Interrupts
) -> None:
    stop, team = threading.Event(), Team(len(searches))
    with ThreadPoolExecutor(len(searches)) as threads:
        running = [
            threads.submit(each.run, budget, stop, team=team)
            for each, budget in zip(searches, budgets, strict=True)
        ]
        try:
            with suppress(KeyboardInterrupt), interrupts.immediate():
                _show_progress(running, searches, budgets[0], case)
        finally:
            stop.set()
            for each in searches:
                each.abandon()
    if interrupts.received:
        log.info("Interrupted. Pricing the best network so far.")


def _show_progress(
    running: Sequence[Future[None]],
    searches: Sequence[search.Search],
    budget: Budget,
    case: Case,
) -> None:
    """Until they have ended: a line after two seconds, and then one for each tenth of the way."""
    next_share, began = 0.0, time.monotonic()
    while wait(running, timeout=0.1).not_done:
        share = budget.progress()
        if share >= next_share and time.monotonic() - began > _FIRST_PROGRESS_SECONDS:
            profit = max(searches, key=lambda each: each.worth).profit if case.has_revenue else None
            so_far = (
                "" if profit is None else f", and the best profit is {money(profit)} {case.money}"
            )
            judged = sum(each.judged for each in searches)
            log.info("%.0f %%: %s networks judged%s", 100 * share, f"{judged:,}", so_far)
            next_share = share + 1 / _MOST_PROGRESS_LINES
    for each in running:
        each.result()
