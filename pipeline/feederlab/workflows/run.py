"""A study from start to end: request, solve what is missing, summarise, report, log."""

import logging
import shlex
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, Any

from feederlab.atomic import replacing
from feederlab.errors import FeederlabError, InputError
from feederlab.execution import plan
from feederlab.execution.interrupts import Interrupts
from feederlab.store import record
from feederlab.store.lock import claimed, explaining_the_disk
from feederlab.store.ports import save_source
from feederlab.sweeps import labels
from feederlab.sweeps.request import Request, make_request
from feederlab.tracking.tracker import Tracker

if TYPE_CHECKING:
    from feederlab.execution.worker import Failure

log = logging.getLogger(__name__)

SUMMARY = "summary.parquet"
_FAILURES_SHOWN = 10


@dataclass
class Ending:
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


def run_study(
    overrides: Sequence[str], keywords: Mapping[str, Any], config_dir: Path | None
) -> Ending:
    request = make_request(overrides, keywords, config_dir)
    record.read_record(request.out)  # Refuse a newer format before the folder is touched.
    words = [*overrides, *(["--config-dir", str(config_dir)] if config_dir else [])]
    command = shlex.join(["feederlab", "run", *words])
    if keywords:
        arguments = [*map(repr, overrides), *(f"{k}={v!r}" for k, v in keywords.items())]
        arguments += [f"config_dir={str(config_dir)!r}"] if config_dir else []
        command = f"feederlab.run({', '.join(arguments)})"
    try:
        with Interrupts() as interrupts, claimed(request.out):
            return _run(request, command, interrupts)
    except (KeyboardInterrupt, SystemExit):  # While Ray starts, it turns SIGTERM into an exit.
        raise KeyboardInterrupt(
            f"Interrupted. What had finished is stored in {request.out}. "
            f"To go on, run the same command again:\n  {command}"
        ) from None


def _run(request: Request, command: str, interrupts: Interrupts) -> Ending:
    from feederlab.execution.solving import solve_missing
    from feederlab.store import trials as store

    out, execution = request.out, request.execution
    stored = record.read_record(out)
    stored.add(request.sweeps, command)
    work = list(plan.missing(request.sweeps, store.take_stock(out)))
    for name, ports in request.sources.items():
        save_source(out, name, ports)
    stored.write(out)

    with ExitStack() as stack:
        tracker, failures = None, []
        if execution.tracking_enabled:
            tracker = Tracker(out, execution.tracking_uri, execution.tracking_experiment)
            stack.enter_context(closing(tracker))
        if work:
            trials = sum(len(batch.seeds) for batch in work)
            log.info("Solving %s trial%s into %s.", f"{trials:,}", "s" * (trials > 1), out)
            with closing(_Meanwhile(tracker)) as hook:
                failures = solve_missing(out, work, request.sources, execution, interrupts, hook)
        else:
            log.info("Nothing to solve: %s already has every trial asked for.", out)
        lines = [_publish(out, execution.report), tracker.finish() if tracker else None]
    return Ending(out, "\n".join(filter(None, lines)), _described(failures, request))


class _Meanwhile:
    """What goes on beside the solving, each time that trials have been stored."""

    def __init__(self, tracker: Tracker | None) -> None:
        self._tracker = tracker
        # These imports take seconds, which at the study's end would leave all other cores idle.
        self._importer = Thread(target=import_module, args=["feederlab.report.html"])

    def __call__(self, complete: list[str]) -> None:
        if self._importer.ident is None:
            self._importer.start()
        if self._tracker:
            self._tracker.stored(complete)

    def close(self) -> None:
        if self._importer.ident is not None:
            self._importer.join()


def report_study(path: Path) -> Ending:
    """Rebuild the summary and the report. It takes no lock, so a running study can be seen."""
    if not path.is_dir():
        raise InputError(f"{path} is not a study: there is no such folder.")
    with explaining_the_disk(path):
        return Ending(path, _publish(path, with_report=True))


def _publish(path: Path, with_report: bool) -> str:
    from feederlab.report.analysis import Evidence
    from feederlab.report.terminal import closing_table
    from feederlab.store.study import Study

    evidence = Evidence(Study(path))
    with replacing(path / SUMMARY) as draft:
        evidence.summary.to_parquet(draft, index=False)
    lines = [closing_table(evidence), "", f"Trials: {path / 'trials'}"]
    if with_report:
        from feederlab.report.html import REPORT, write_report

        write_report(evidence)
        lines.append(f"Report: {path / REPORT}")
    return "\n".join(lines)


def _described(failures: Sequence["Failure"], request: Request) -> list[str]:
    if not failures:
        return []
    swept = labels.swept_settings([one for sweep in request.sweeps for one in sweep.configurations])
    names = list(dict.fromkeys(["ports", "n_ports", "d_max_factor", "d_max", "p_merge", *swept]))
    return [
        f"{labels.label(one.configuration, names)} seed={one.seed} arm={one.arm}: {one.reason}"
        for one in failures
    ]
