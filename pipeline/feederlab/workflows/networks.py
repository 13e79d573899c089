"""`feederlab price` and `feederlab design`: find or take a network, and price it."""

import logging
import math
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass

from feederlab.arms.budget import Budget
from feederlab.arms.running import stream_of
from feederlab.errors import InputError
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.workers.machine import cores
from feederlab.networks.answer.changes import as_presented
from feederlab.networks.answer.plan import Plan
from feederlab.networks.answer.text import money
from feederlab.networks.model.case import Case, Network
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.week import price_network
from feederlab.networks.search import search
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


def price_today(case: Case, terms: Terms) -> Plan:
    if case.today is None:
        raise InputError(f"{case.name} has no table of services. Give one with --services FILE.")
    return Plan(case, terms, price_network(case, terms, case.today))


def design_network(case: Case, terms: Terms, effort: Effort) -> Plan:
    """The best that the searches find is priced again, and today's network wins a tie.

    Ctrl-C, SIGTERM or SIGHUP ends the search, and a second one the pricing too.
    """
    NetworkSearch().warm()
    today = None if case.today is None else price_today(case, terms)
    start = today.priced if today and today.priced.week else price_network(case, terms, [])
    best = None
    with Interrupts() as interrupts, suppress(KeyboardInterrupt), interrupts.deferred():
        network = [sailing.service for sailing in start.sailings]
        found, was_interrupted = _searched(case, terms, effort, network, interrupts)
        found = as_presented(case, found, case.today or ())
        new = start if set(found) == set(network) else price_network(case, terms, found)
        best = min(start, new, key=lambda each: each.week.rank if each.week else (math.inf,))
    if best is None:
        raise KeyboardInterrupt
    return Plan(case, terms, best, today, is_designed=True, was_interrupted=was_interrupted)


def _searched(
    case: Case, terms: Terms, effort: Effort, start: Network, interrupts: Interrupts
) -> tuple[Network, bool]:
    """The best network, and whether a signal has ended the search. A time limit takes all cores."""
    searches = [
        search.Search(case, terms, start, stream_of(effort.seed, len(case.ports), f"design {n}"))
        for n in range(cores() if effort.time_limit and not effort.iterations else 1)
    ]
    count = effort.iterations or (None if effort.time_limit else search.usual_iterations(case))
    budgets = [Budget(count, effort.time_limit) for _ in searches]
    stop = threading.Event()
    with ThreadPoolExecutor(len(searches)) as threads:
        running = [threads.submit(s.run, b, stop) for s, b in zip(searches, budgets, strict=True)]
        try:
            with suppress(KeyboardInterrupt), interrupts.immediate():
                _show_progress(running, searches, budgets[0], case.money)
        finally:
            stop.set()
            for each in searches:
                each.abandon()
    if interrupts.received:
        log.info("Interrupted. Pricing the best network so far.")
    best = max((each.best for each in searches), key=lambda found: found.worth)
    return best.network, interrupts.received


def _show_progress(
    running: Sequence[Future[None]],
    searches: Sequence[search.Search],
    budget: Budget,
    currency: str,
) -> None:
    """Until they have ended: a line after two seconds, and then one for each tenth of the way."""
    next_share, began = 0.0, time.monotonic()
    while wait(running, timeout=0.1).not_done:
        share = budget.progress()
        if share >= next_share and time.monotonic() - began > _FIRST_PROGRESS_SECONDS:
            found = [each.best for each in searches]
            profit = max(found, key=lambda best: best.worth).profit
            so_far = (
                "" if profit is None else f", and the best profit is {money(profit)} {currency}"
            )
            judged = sum(best.judged for best in found)
            log.info("%.0f %%: %s networks judged%s", 100 * share, f"{judged:,}", so_far)
            next_share = share + 1 / _MOST_PROGRESS_LINES
    for each in running:
        each.result()
