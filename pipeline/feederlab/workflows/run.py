"""`feederlab run`: check the command, solve what is missing, then summarise, report and log."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING

from feederlab.errors import FeederlabError
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import missing
from feederlab.store.extending import check_request, enter
from feederlab.store.lock import locked
from feederlab.sweeps import labels
from feederlab.sweeps.compose import Command
from feederlab.sweeps.printing import as_yaml
from feederlab.sweeps.request import Request, checked_config, make_request
from feederlab.tracking.tracker import Tracker

if TYPE_CHECKING:
    from feederlab.execution.worker import Failure

log = logging.getLogger(__name__)

_FAILURES_SHOWN = 10


@dataclass
class RunResult:
    """`text` is what to tell the user, and `failures` describes the runs that gave no result."""

    path: Path
    text: str
    failures: list[str] = field(default_factory=list)

    def raise_for_failures(self) -> None:
        if self.failures:
            more = len(self.failures) - _FAILURES_SHOWN
            lines = self.failures[:_FAILURES_SHOWN] + [f"and {more:,} more"] * (more > 0)
            raise FeederlabError(
                f"{len(self.failures):,} runs failed. All others are stored in {self.path}, and "
                "the same command tries these again.\n  " + "\n  ".join(lines)
            )


def config_as_yaml(command: Command) -> str:
    """What `--cfg job` prints."""
    return as_yaml(checked_config(command))


def run_study(command: Command) -> RunResult:
    request = make_request(command)
    check_request(request)
    try:
        with Interrupts() as interrupts, locked(request.out):
            return _run(request, str(command), interrupts)
    except (KeyboardInterrupt, SystemExit):  # While Ray starts, it turns SIGTERM into an exit.
        raise KeyboardInterrupt(
            f"Interrupted. What had finished is stored in {request.out}. "
            f"To go on, run the same command again:\n  {command}"
        ) from None


def _run(request: Request, command: str, interrupts: Interrupts) -> RunResult:
    # These load PyArrow and pandas, which a mistyped command should not have to wait for.
    from feederlab.execution.solving import solve_missing
    from feederlab.store.trials import verified_seeds

    out, execution = request.out, request.execution
    work = list(missing(enter(request, command), verified_seeds(out)))

    with ExitStack() as stack:
        tracker, failures = None, []
        if execution.tracking_enabled:
            tracker = Tracker(out, execution.tracking_uri, execution.tracking_experiment)
            stack.enter_context(closing(tracker))
        if work:
            trials = sum(len(batch.seeds) for batch in work)
            log.info("Solving %s trial%s into %s.", f"{trials:,}", "s" * (trials > 1), out)
            with closing(_OnStored(tracker, execution.ray_enabled)) as hook:
                failures = solve_missing(out, work, request.ports, execution, interrupts, hook)
        else:
            log.info("Nothing to solve: %s already has every trial asked for.", out)

        from feederlab.report.publishing import publish

        lines = [publish(out, execution.report), tracker.finish() if tracker else None]
    return RunResult(out, "\n".join(filter(None, lines)), _described(failures, request))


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


def _described(failures: Sequence["Failure"], request: Request) -> list[str]:
    if not failures:
        return []
    swept = labels.swept_settings([one for sweep in request.sweeps for one in sweep.configurations])
    names = list(dict.fromkeys(["ports", "n_ports", "d_max_factor", "d_max", "p_merge", *swept]))
    return [
        f"{labels.label(one.configuration, names)} seed={one.seed} arm={one.arm}: {one.reason}"
        for one in failures
    ]
