"""What `run` and `tune` share: holding a study's folder, solving into it, and closing it."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from threading import Thread
from typing import TYPE_CHECKING, Any

from feederlab.arms.arm import Arm
from feederlab.arms.user.code import File
from feederlab.errors import FeederlabError
from feederlab.execution.cluster.connection import connected, would_start_ray
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import Work, arms_of, plan_work
from feederlab.reporting.files import files_to_publish
from feederlab.reporting.mishaps import Mishaps
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.extending import check_request, enter, files_to_store
from feederlab.store.folder import Folder, open_folder
from feederlab.store.layout import TRACKING
from feederlab.store.manifest import read_manifest
from feederlab.store.state import note_published, published_text
from feederlab.support.words import counted
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.request import Request
from feederlab.sweeps.sweep import arms_by_id
from feederlab.tracking import destinations, views
from feederlab.tracking.destinations import is_current
from feederlab.tracking.tracker import Tracker
from feederlab.workflows.precompile import compiling_meanwhile

if TYPE_CHECKING:
    from feederlab.execution.adaptive.scheduler import Scheduler

log = logging.getLogger(__name__)

# MLflow takes seconds to take in a suite this large, so it waits for the first results.
_MANY_SWEEPS = 200


@dataclass
class RunResult:
    """`text` is what to tell the user, and `failures` describes the runs that gave no answer."""

    folder: Folder
    text: str
    failures: str = ""

    def raise_for_failures(self) -> None:
        if self.failures:
            raise FeederlabError(self.failures)


@contextmanager
def open_for_writing(
    request: Request, command: Command, further_files: Mapping[str, File | None] | None = None
) -> Iterator["StudyWriter"]:
    """`further_files` are those that the caller will write into the folder itself."""
    out = open_folder(request.out)
    with system_errors_explained(out):
        _check_the_folder(out, request, further_files or {})
    try:
        with Interrupts() as interrupts, out.locked(), ExitStack() as stack:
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
    out.refuse_foreign(planned)


class StudyWriter:
    """One command's hold on a study: it enters the sweeps, solves them, and publishes."""

    def __init__(
        self,
        out: Folder,
        request: Request,
        command: Command,
        interrupts: Interrupts,
        stack: ExitStack,
    ) -> None:
        from feederlab.store.trials.figure_columns import make_way_for_settings
        from feederlab.store.trials.index import Trials
        from feederlab.store.trials.writer import send_unsent

        self.out, self.kind = out, request.kind
        self._request, self._command = request, command
        self._interrupts, self._stack = interrupts, stack
        self.sweeps, self.manifest = enter(out, request, str(command))
        self.trials = Trials(out, self.kind, verify=True)
        send_unsent(self.trials)
        arms = list(arms_by_id(self.sweeps).values())
        make_way_for_settings(self.trials, self.manifest.sweeps, arms)
        self._tracker: Tracker | None = None
        self._loading: Thread | None = None
        self._environment: Mapping[str, str] | None = None
        self._ray = stack.enter_context(ExitStack())
        self._is_connected = False
        self._failures = list[Any]()
        self._warnings = list[Any]()
        self._told = set[str]()
        execution, self._destination = request.execution, None
        if execution.tracking_enabled:
            asked = execution.tracking_uri, execution.tracking_experiment
            self._destination = destinations.chosen(out, self.manifest, *asked)

    def enter(self, request: Request) -> None:
        """Let the command go on with other sweeps."""
        self.sweeps, self.manifest = enter(self.out, request, None)

    def missing(self) -> Work:
        return plan_work(self.sweeps, self.manifest.sweeps, self.trials.seeds)

    def start_tracking(self) -> Tracker | None:
        if self._destination and not self._tracker:
            self._tracker = self._stack.enter_context(
                closing(Tracker(self.out, self.kind, self._destination))
            )
        return self._tracker

    def solve(self, work: Work, scheduler: "Scheduler | None" = None, tracked: bool = True) -> None:
        """Timed runs have the cores to themselves: MLflow and the report wait for them."""
        from feederlab.execution.solving import solve_missing
        from feederlab.store.trials.annotations import Annotations

        timed = work.is_timed
        arms = arms_of(work.batches)
        tracked = tracked and not timed
        if tracked and len(self.sweeps) < _MANY_SWEEPS:
            self.start_tracking()
        notes = [note for arm in arms for note in arm.solver.notes]
        untimed = [arm for arm in arms if timed and "time_limit" not in arm.solver.defaults]
        notes += [f"{arm.name} {arm.solver.without_a_clock}." for arm in untimed]
        for note in notes:
            if note not in self._told:
                self._told.add(note)
                log.warning("%s", note)
        self._connect(arms, preload=not timed)
        given = self.trials, self._request, work, Annotations(self.manifest), self._interrupts

        def on_stored(complete: list[list[str]]) -> None:
            if tracked and (tracker := self.start_tracking()):
                tracker.stored(complete)

        failures, warnings = solve_missing(
            *given, on_stored, scheduler=scheduler, environment=self._environment
        )
        self._failures += failures
        self._warnings += warnings

    def _connect(self, arms: Iterable[Arm], preload: bool) -> None:
        """To Ray, if the study runs on it, and until `finish`."""
        execution = self._request.execution
        if self._is_connected or not execution.ray_enabled:
            return

        if would_start_ray(execution.ray_address):
            self._stack.enter_context(compiling_meanwhile(arm.solver for arm in arms))
        copies = self.out.files(self.kind.files.setting)
        largest = max((size for size, _ in copies.values()), default=0)
        with self._interrupts.deferred():
            self._environment = self._ray.enter_context(
                connected(execution.ray_address, execution.ray_actors, largest)
            )
        self._is_connected = True
        if preload:  # while this process has only to wait for the actors
            name = "html" if execution.report else "publishing"
            self._loading = self._beside(partial(import_module, f"feederlab.reporting.{name}"))

    def _beside(self, task: Callable[[], object]) -> Thread:
        thread = Thread(target=task)
        thread.start()
        self._stack.callback(thread.join)
        return thread

    def _publish(self) -> str:

        from feederlab.reporting.publishing import publish
        from feederlab.store.study import StoredStudy
        from feederlab.store.trials.annotations import Annotations

        Annotations(self.manifest).bring_up_to_date(self.trials)
        if tracker := self.start_tracking():
            tracker.solved()
        if self._loading:
            self._loading.join()

        study = StoredStudy(self.out, self.kind, self.trials)
        mishaps = Mishaps(log)
        text = publish(study, self._request.execution.report, mishaps)
        if not mishaps.missing:
            note_published(self.out, study.manifest, text)
        return text

    def finish(self) -> RunResult:
        from feederlab.reporting import incidents

        self._beside(self._ray.pop_all().close)  # A private Ray takes seconds to stop.
        text = published_text(self.out, self.manifest) if not self._tracker else None
        if text is None:
            text = self._publish()
        elif self._destination and not is_current(self.out, self.manifest, self._destination):
            self.start_tracking()
        if self._tracker and (logged := self._tracker.finish()) and logged.site:
            text += f"\nMLflow: {views.link(logged.site, logged, views.TABLE)}"
        result = RunResult(self.out, text)
        context = (self.sweeps, self._request, self._command)
        if not (self._warnings or self._failures):
            return result

        if self._warnings:
            log.warning("%s", incidents.account_of(self._warnings, *context))
        if count := sum(len(failure.seeds) for failure in self._failures):
            result.failures = (
                f"{counted(count, 'run')} failed. All others are stored in {self.out}, "
                "and the same command tries these again.\n\n"
                + incidents.account_of(self._failures, *context)
            )
        return result

    def pass_over_failures(self) -> None:
        """Warn of a search's failures, and forget them: they only cost their candidates."""
        if count := sum(len(failure.seeds) for failure in self._failures):
            first = self._failures[0]
            log.warning(
                "%s of the search failed, which counts against those settings. The first:\n%s",
                counted(count, "run"),
                first.reason,
            )
        self._failures, self._warnings = [], []
