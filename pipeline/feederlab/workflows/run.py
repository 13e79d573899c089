"""`feederlab run`: check the command, solve what is missing, then summarise, report and log."""

import logging
from contextlib import ExitStack, closing
from dataclasses import dataclass
from importlib import import_module
from threading import Thread
from typing import Any

from feederlab.errors import FeederlabError
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import arms_of, plan_work
from feederlab.store.extending import check_request, enter
from feederlab.store.folder import Folder, open_folder
from feederlab.sweeps.compose import Command
from feederlab.sweeps.printing import as_yaml
from feederlab.sweeps.request import Request, checked_config, make_request
from feederlab.tracking import destinations, views
from feederlab.tracking.tracker import Tracker

log = logging.getLogger(__name__)


@dataclass
class RunResult:
    """`text` is what to tell the user, and `failures` describes the runs that gave no route."""

    folder: Folder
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
    out = open_folder(request.out)
    check_request(out, request)
    try:
        with Interrupts() as interrupts, out.locked():
            return _run(out, request, command, interrupts)
    except (KeyboardInterrupt, SystemExit):  # While Ray starts, it turns SIGTERM into an exit.
        raise KeyboardInterrupt(
            f"Interrupted. What had finished is stored in {out}. "
            f"To go on, run the same command again:\n  {command}"
        ) from None


def _run(out: Folder, request: Request, command: Command, interrupts: Interrupts) -> RunResult:
    # These load PyArrow and pandas, which a mistyped command should not have to wait for.
    from feederlab.execution.solving import solve_missing
    from feederlab.report import incidents
    from feederlab.store.annotations import Annotations
    from feederlab.store.trials import Trials

    execution = request.execution
    sweeps, record = enter(out, request, str(command))
    trials = Trials(out, verify=True)
    work = plan_work(sweeps, record.sweeps, trials.seeds)

    annotations = Annotations(record)
    annotations.bring_up_to_date(trials)

    with ExitStack() as stack:
        failures, warnings, timed = list[Any](), list[Any](), work.is_timed
        asked = execution.tracking_uri, execution.tracking_experiment
        wanted = destinations.chosen(out, record, *asked) if execution.tracking_enabled else None

        def tracking() -> Tracker | None:
            return stack.enter_context(closing(Tracker(out, wanted))) if wanted else None

        tracker = None if timed else tracking()  # Timed runs have the cores to themselves.
        if work.batches:
            for note in dict.fromkeys(n for arm in arms_of(work.batches) for n in arm.solver.notes):
                log.warning("%s", note)
            log.info(
                "Solving %s trial%s into %s.", f"{work.trials:,}", "s" * (work.trials > 1), out
            )
            if timed and (
                own := [
                    a.name for a in arms_of(work.batches) if "time_limit" not in a.solver.defaults
                ]
            ):
                log.warning("The time limit does not apply to %s.", ", ".join(own))
            with closing(_OnStored(tracker, execution.ray_enabled and not timed)) as hook:
                failures, warnings = solve_missing(
                    trials, request, work, annotations, interrupts, hook
                )
            tracker = tracker or tracking()
        else:
            log.info("Nothing to solve: %s already has every trial asked for.", out)

        from feederlab.report.publishing import publish
        from feederlab.store.study import StoredStudy

        result = RunResult(out, publish(StoredStudy(out, trials), execution.report))
        if tracker and (logged := tracker.finish()) and logged.site:
            result.text += f"\nMLflow: {views.link(logged.site, logged, views.TABLE)}"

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
