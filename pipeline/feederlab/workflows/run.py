"""`feederlab run`: check the command, solve what is missing, then summarise, report and log."""

import logging
from contextlib import ExitStack, closing
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from threading import Thread
from typing import Any

from feederlab.errors import FeederlabError
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import arms_of, plan_work
from feederlab.store.extending import check_request, enter
from feederlab.store.lock import locked
from feederlab.sweeps.compose import Command
from feederlab.sweeps.printing import as_yaml
from feederlab.sweeps.request import Request, checked_config, make_request
from feederlab.tracking.tracker import Tracker

log = logging.getLogger(__name__)


@dataclass
class RunResult:
    """`text` is what to tell the user, and `failures` describes the runs that gave no route."""

    path: Path
    text: str
    failures: str = ""

    def raise_for_failures(self) -> None:
        if self.failures:
            raise FeederlabError(self.failures)


def config_as_yaml(command: Command) -> str:
    """What `--cfg job` prints."""
    return as_yaml(checked_config(command))


def run_study(command: Command) -> RunResult:
    request = make_request(command)
    check_request(request)
    try:
        with Interrupts() as interrupts, locked(request.out):
            return _run(request, command, interrupts)
    except (KeyboardInterrupt, SystemExit):  # While Ray starts, it turns SIGTERM into an exit.
        raise KeyboardInterrupt(
            f"Interrupted. What had finished is stored in {request.out}. "
            f"To go on, run the same command again:\n  {command}"
        ) from None


def _run(request: Request, command: Command, interrupts: Interrupts) -> RunResult:
    # These load PyArrow and pandas, which a mistyped command should not have to wait for.
    from feederlab.execution.solving import solve_missing
    from feederlab.report import incidents
    from feederlab.store.trials import verified_seeds

    out, execution = request.out, request.execution
    sweeps, record = enter(request, str(command))
    work = plan_work(sweeps, record.sweeps, verified_seeds(out))

    with ExitStack() as stack:
        tracker, failures, warnings = None, list[Any](), list[Any]()
        if execution.tracking_enabled:
            tracker = Tracker(out, execution.tracking_uri, execution.tracking_experiment)
            stack.enter_context(closing(tracker))
        if work.batches:
            for note in dict.fromkeys(n for arm in arms_of(work.batches) for n in arm.solver.notes):
                log.warning("%s", note)
            log.info(
                "Solving %s trial%s into %s.", f"{work.trials:,}", "s" * (work.trials > 1), out
            )
            with closing(_OnStored(tracker, execution.ray_enabled)) as hook:
                failures, warnings = solve_missing(request, work, interrupts, hook)
        else:
            log.info("Nothing to solve: %s already has every trial asked for.", out)

        from feederlab.report.publishing import publish

        lines = [publish(out, execution.report), tracker.finish() if tracker else None]

    result = RunResult(out, "\n".join(filter(None, lines)))
    if warnings:
        log.warning("%s", incidents.described(warnings, sweeps, request, command))
    if count := sum(len(one.seeds) for one in failures):
        result.failures = (
            f"{count:,} run{'s' * (count > 1)} failed. All others are stored in {out}, and "
            "the same command tries these again.\n\n"
            + incidents.described(failures, sweeps, request, command)
        )
    return result


class _OnStored:
    """Called each time that trials have been stored: tells MLflow, and preloads the report."""

    def __init__(self, tracker: Tracker | None, preload: bool) -> None:
        self._tracker, self._preload = tracker, preload
        # These imports take seconds, which at the study's end would leave all other cores idle.
        self._importer = Thread(target=import_module, args=["feederlab.report.html"])

    def __call__(self, complete: list[list[str]]) -> None:
        if self._preload and self._importer.ident is None:
            self._importer.start()
        if self._tracker:
            self._tracker.stored(complete)

    def close(self) -> None:
        if self._importer.ident is not None:
            self._importer.join()
