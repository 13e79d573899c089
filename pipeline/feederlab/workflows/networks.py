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
from feederlab.networks.search import search
from feederlab.networks.search.team import Team
from feederlab.networks.solvers import conflicts, designing
from feederlab.networks.solvers.network_search import NetworkSearch
from feederlab.support.checked import Checked, positive, setting, whole
from feederlab.support.limits import MAX_SEED

log = logging.getLogger(__name__)

_FIRST_PROGRESS_SECONDS, _MOST_PROGRESS_LINES = 2.0, 10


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


def design_network(scenario: Scenario, effort: Effort) -> Plan:
    """Ctrl-C, SIGTERM or SIGHUP ends the search, and a second one the pricing too."""
    case, terms = scenario
    NetworkSearch().warm()
    today = None if case.today is None else price_services(scenario, case.today)
    best = None
    with Interrupts() as interrupts, suppress(KeyboardInterrupt), interrupts.deferred():
        found, was_interrupted = _searched(scenario, effort, interrupts)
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


def _searched(scenario: Scenario, effort: Effort, interrupts: Interrupts) -> tuple[Network, bool]:
    """The best network, and whether a signal has ended the search. A time limit takes all cores."""
    (case, terms), start = scenario, designing.start_of(scenario)
    searches = [
        search.Search(case, terms, start, stream_of(effort.seed, len(case.ports), f"design {n}"))
        for n in range(cores() if effort.time_limit and not effort.iterations else 1)
    ]
    count = effort.iterations or (None if effort.time_limit else search.usual_iterations(case))
    budgets = [Budget(count, effort.time_limit) for _ in searches]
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
    return max(searches, key=lambda each: each.worth).network(), interrupts.received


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
