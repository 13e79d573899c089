"""What `run` and `tune` share: holding a study's folder, solving into it, and publishing it."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import NamedTuple

from feederlab.arms.user.code import File
from feederlab.errors import FeederlabError
from feederlab.execution.adaptive.scheduler import Scheduler
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import Work, arms_of, plan_work
from feederlab.execution.solving import solve_missing
from feederlab.execution.workers.worker import Incident
from feederlab.reporting.files import files_to_publish
from feederlab.reporting.incidents import account_of
from feederlab.reporting.mishaps import Mishaps
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.extending import check_request, enter, files_to_store
from feederlab.store.folder import Folder, open_folder
from feederlab.store.layout import TRACKING
from feederlab.store.manifest import Manifest, read_manifest
from feederlab.store.migration.rewrite import check_writable, migrate
from feederlab.store.state import note_published, published_text
from feederlab.store.stored_sweeps import settings_by_solver
from feederlab.store.study import StoredStudy
from feederlab.store.trials.amending import Annotations, make_way_for_settings
from feederlab.store.trials.index import Trials
from feederlab.store.trials.writer import send_unsent
from feederlab.support.words import counted
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.request import Request
from feederlab.sweeps.settings import Execution
from feederlab.sweeps.sweep import Sweep, arms_by_id
from feederlab.tracking import destinations, views
from feederlab.tracking.tracker import Tracker
from feederlab.workflows.workers import Workers

log = logging.getLogger(__name__)

# MLflow takes seconds to take in a suite this large, so it waits for the first results.
_MANY_SWEEPS = 200


class RunResult(NamedTuple):
    """A command's folder, its text for the user, and an account of the runs that failed."""

    folder: Folder
    text: str
    failures: str

    def raise_for_failures(self) -> None:
        if self.failures:
            raise FeederlabError(self.failures)


@contextmanager
def open_for_writing(
    request: Request, command: Command, further_files: Mapping[str, File | None] | None = None
) -> Iterator["StudyWriter"]:
    """Lock the study and enter the command. The caller itself will write `further_files`."""
    out = open_folder(request.out)
    with system_errors_explained(out):
        _check_the_folder(out, request, further_files or {})
    try:
        with Interrupts() as interrupts, out.locked(), ExitStack() as stack:
            migrate(out, request.kind)
            yield StudyWriter(out, request, command, interrupts, stack)
    except (KeyboardInterrupt, SystemExit):  # While Ray starts, it turns SIGTERM into an exit.
        raise KeyboardInterrupt(
            f"Interrupted. What had finished is stored in {out}. "
            f"To go on, run the same command again:\n  {command}"
        ) from None


def _check_the_folder(
    out: Folder, request: Request, further_files: Mapping[str, File | None]
) -> None:
    """Refuse a command that does not fit the study, or the user's files, before it touches them."""
    manifest = read_manifest(out, request.kind)
    execution = request.execution
    check_request(manifest, request)
    planned = files_to_store(request) | dict(further_files)
    planned |= files_to_publish(
        request.kind, [*manifest.sweeps, *request.sweeps], with_report=execution.report
    )
    if execution.tracking_enabled:
        planned[TRACKING] = None
    check_writable(out, manifest, planned)


class StudyWriter:
    """One command's hold on a study. `sweeps` are the command's, as the study has them."""

    def __init__(
        self,
        out: Folder,
        request: Request,
        command: Command,
        interrupts: Interrupts,
        stack: ExitStack,
    ) -> None:
        self.out, self._request = out, request
        self.sweeps, self.manifest = enter(out, request, str(command))
        self.trials = Trials(out, request.kind, verify=True)
        self.trials.add_settings(settings_by_solver(self.manifest.sweeps))
        send_unsent(self.trials)
        arms = list(arms_by_id(self.sweeps).values())
        make_way_for_settings(self.trials, self.manifest.sweeps, arms)
        self.incidents = _Incidents(request, command)
        self._workers = Workers(request.execution, interrupts, stack)
        self._tracking = _Tracking(out, self.manifest, request.execution, stack)

    def enter(self, request: Request) -> None:
        """Let the command go on with other sweeps of the same solvers."""
        self.sweeps, self.manifest = enter(self.out, request, None)

    def missing(self) -> Work:
        return plan_work(self.sweeps, self.manifest.sweeps, self.trials.seeds)

    def solve(self, work: Work, scheduler: Scheduler | None = None, tracked: bool = True) -> None:
        """Solve and store the work. One that is `tracked` can be watched meanwhile."""
        from feederlab.workflows.watching import Watcher

        execution = self._request.execution
        if tracked and len(self.sweeps) < _MANY_SWEEPS:
            self._tracking.start(gives_way=work.is_timed)
        self.incidents.warn_of_solvers(work)
        self._workers.connect(work, self.trials)
        watcher = Watcher(self.out, self.manifest.kind, execution.report, work.is_timed)

        def on_stored(seconds_left: float) -> str:
            if not tracked:
                return ""
            if tracker := self._tracking.start(gives_way=work.is_timed):
                tracker.stored()
            return watcher.look(seconds_left)

        with closing(watcher):
            failures, warnings = solve_missing(
                self.trials,
                self._request,
                work,
                Annotations(self.manifest),
                self._workers.interrupts,
                on_stored,
                scheduler=scheduler,
                environment=self._workers.environment,
            )
        self.incidents.failures += failures
        self.incidents.warnings += warnings

    def finish(self) -> RunResult:
        """Publish the study, unless this very command has done so before."""
        self._workers.disconnect()
        text = None if self._tracking.tracker else published_text(self.out, self.manifest)
        text = text or self._publish()
        if link := self._tracking.finish(self.manifest):
            text += f"\nMLflow: {link}"
        return RunResult(self.out, text, self.incidents.account(self.sweeps, self.out))

    def _publish(self) -> str:
        from feederlab.reporting.publishing import publish

        Annotations(self.manifest).bring_up_to_date(self.trials)
        if tracker := self._tracking.start():
            tracker.solved()
        study = StoredStudy(self.out, self.manifest.kind, self.trials)
        mishaps = Mishaps(log)
        text = publish(study, self._request.execution.report, mishaps)
        if not mishaps.missing:
            note_published(self.out, study.manifest, text)
        return text


class _Tracking:
    """The study's MLflow tracker, whose process starts only once there is something to log."""

    def __init__(
        self, out: Folder, manifest: Manifest, execution: Execution, stack: ExitStack
    ) -> None:
        self._out, self._kind, self._stack = out, manifest.kind, stack
        self.tracker: Tracker | None = None
        asked = execution.tracking_uri, execution.tracking_experiment
        is_enabled = execution.tracking_enabled
        self._destination = (
            destinations.choose_destination(out, manifest, *asked) if is_enabled else None
        )

    def start(self, gives_way: bool = False) -> Tracker | None:
        if self._destination and not self.tracker:
            self.tracker = Tracker(self._out, self._kind, self._destination, gives_way=gives_way)
            self._stack.enter_context(closing(self.tracker))
        return self.tracker

    def finish(self, manifest: Manifest) -> str | None:
        """Bring MLflow up to date, and return the link to the study if a server has it."""
        wanted = self._destination
        if wanted and not (self.tracker or destinations.is_current(self._out, manifest, wanted)):
            self.start()
        logged = self.tracker.finish() if self.tracker else None
        if logged and logged.site:
            return views.link(logged.site, logged, views.first_of(manifest))
        return None


class _Incidents:
    """The failures and warnings of a command's runs, to tell the user of."""

    def __init__(self, request: Request, command: Command) -> None:
        self._request, self._command = request, command
        self.failures: list[Incident] = []
        self.warnings: list[Incident] = []
        self._told: set[str] = set()

    def warn_of_solvers(self, work: Work) -> None:
        arms, is_timed = arms_of(work.batches), work.is_timed
        notes = [note for arm in arms for note in arm.solver.notes]
        untimed = [arm for arm in arms if is_timed and "time_limit" not in arm.solver.defaults]
        notes += [f"{arm.name} {arm.solver.without_a_clock}." for arm in untimed]
        for note in notes:
            if note not in self._told:
                self._told.add(note)
                log.warning("%s", note)

    def account(self, sweeps: Sequence[Sweep], out: Folder) -> str:
        """Log the warnings, and return the text on the failures."""
        if self.warnings:
            log.warning("%s", account_of(self.warnings, sweeps, self._request, self._command))
        if not (count := sum(len(failure.seeds) for failure in self.failures)):
            return ""
        return (
            f"{counted(count, 'run')} failed. All others are stored in {out}, "
            "and the same command tries these again.\n\n"
            + account_of(self.failures, sweeps, self._request, self._command)
        )

    def pass_over(self) -> None:
        """Warn of a search's failures, and forget them: they only cost their candidates."""
        if count := sum(len(failure.seeds) for failure in self.failures):
            log.warning(
                "%s of the search failed, which counts against those settings. The first:\n%s",
                counted(count, "run"),
                self.failures[0].reason,
            )
        self.failures, self.warnings = [], []
