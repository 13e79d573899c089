"""Solving what a study lacks, and storing it as it comes."""

import logging
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing

import numpy as np

from feederlab.arms.arm import Arm
from feederlab.arms.user.code import File
from feederlab.errors import InputError
from feederlab.execution.adaptive.scheduler import Scheduler
from feederlab.execution.batching import BatchQueue
from feederlab.execution.early_stop import EarlyStop
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import Work, arms_of
from feederlab.execution.progress import Progress
from feederlab.execution.workers.worker import Finished, Incident, Setup, Worker
from feederlab.store.folder import Folder, ForeignFileError
from feederlab.store.inputs import InputLoader, input_loader
from feederlab.store.layout import run_folder
from feederlab.store.trials.amending import Annotations
from feederlab.store.trials.failures import FailureLog
from feederlab.store.trials.index import Trials
from feederlab.store.trials.writer import Writer, widen_parts
from feederlab.support.secrets import scrubbed
from feederlab.sweeps.request import Request
from feederlab.sweeps.settings import Execution

log = logging.getLogger(__name__)

# It hears that more trials are stored, and how many seconds are left, and gives the answer so far.
OnStored = Callable[[float], str]


def solve_missing(
    trials: Trials,
    request: Request,
    work: Work,
    annotations: Annotations,
    interrupts: Interrupts,
    on_stored: OnStored,
    worker: type[Worker] = Worker,
    scheduler: Scheduler | None = None,
    environment: Mapping[str, str] | None = None,
) -> tuple[list[Incident], list[Incident]]:
    """Return the failures and the warnings.

    With a `scheduler`, that chooses the batches, and `work` only says what they may be like.
    If the study runs on Ray, that must be connected, and `environment` is what that gave.
    """
    writer = Writer(trials)
    failure_log = FailureLog(trials.study)
    early_stop = EarlyStop(work.working)
    queue = BatchQueue(() if scheduler else work.batches, early_stop, scheduler)
    arms = arms_of(work.batches)
    failures = []
    warnings = dict[str, Incident]()
    results = solved(queue, work, trials, request.execution, interrupts, environment, worker)
    with (
        interrupts.deferred(),
        closing(results),
        closing(Progress(work.batches, scheduler)) as progress,
    ):
        try:
            for finished in results:
                _refuse_negative_costs(finished)
                to_store = scheduler.note(finished) if scheduler else finished
                for batch, result in to_store:
                    keys = {arm.id: batch.configuration.key(arm) for arm in batch.arms}
                    writer.add(annotations.added_to(result.rows))
                    for failure in early_stop.note(batch, result):
                        failure = failure._replace(reason=scrubbed(failure.reason))
                        failure_log.add(keys[failure.arm], failure.seeds, failure.reason)
                        failures.append(_keep_files(trials.study, failure, arms))
                    for run in result.kept:
                        _keep_files(trials.study, run, arms)
                    warnings = {warning.arm: warning for warning in result.warnings} | warnings
                    progress.advance(batch, result.seconds)
                if writer.due:
                    failure_log.flush()  # first, so that no reader sees an arm's successes alone
                    writer.flush()
                    progress.answer = on_stored(queue.seconds or 0.0)
        finally:
            writer.flush()
            failure_log.flush()
    trials.refresh()
    failure_log.forget_solved(trials.seeds)
    widen_parts(trials)
    return failures, list(warnings.values())


def solved(
    queue: BatchQueue,
    work: Work,
    trials: Trials,
    execution: Execution,
    interrupts: Interrupts,
    environment: Mapping[str, str] | None,
    worker: type[Worker] = Worker,
) -> Generator[Finished, None, None]:
    """Yield the queue's batches with their results, from Ray or from this process."""
    setup = Setup(
        trials.kind,
        arms_of(work.batches),
        work.settings,
        run_timeout=execution.run_timeout,
        on_ray=execution.ray_enabled,
        timed=work.is_timed,
        environment=environment,
        keeps_files=execution.keep_files,
    )
    load_input = input_loader(trials.study, trials.kind)
    if not execution.ray_enabled:
        return _solve_in_process(queue, setup, load_input, interrupts)
    from feederlab.execution.cluster.dispatch import dispatch

    most = execution.ray_actors
    return dispatch(queue, setup, load_input, most, lambda: interrupts.received, worker)


def _refuse_negative_costs(finished: Finished) -> None:
    """As a failed run, it would count against the arm that may well be the best."""
    for _, result in finished:
        if len(below := np.flatnonzero(result.rows["cost"].to_numpy() < 0)):
            (run,) = result.rows.slice(below[0], 1).to_pylist()
            raise InputError(
                f"The check gave arm {run['arm']} a negative cost, {run['cost']:g}, with seed "
                f"{run['seed']}. Arms are compared in percent, which means nothing below zero. If "
                "the most should win, return that amount and set maximise = True. Or else measure "
                "the cost from a bound that no answer can pass."
            )


def _solve_in_process(
    queue: BatchQueue, setup: Setup, load_input: InputLoader, interrupts: Interrupts
) -> Generator[Finished, None, None]:
    """Yield each batch with its result. Ctrl-C ends the batch at hand, since it may hang."""
    with closing(Worker()) as worker:
        with interrupts.immediate():
            worker.prepare(setup)
        while queue.refill():
            batch = queue.take(actors=1)
            with interrupts.immediate():
                result = worker.solve(batch.task, load_input(batch.configuration.file_digest))
            queue.record_time(batch, result.seconds)
            yield [(batch, result)]


def _keep_files(study: Folder, run: Incident, arms: Sequence[Arm]) -> Incident:
    """The same run, with the folder of its files in place of those."""
    if not run.files:
        return run
    (arm,) = (arm for arm in arms if arm.id == run.arm)
    folder = run_folder(arm.name, run.configuration.key(arm), int(run.seeds[0]))
    try:
        study.write_all({f"{folder}/{name}": _scrubbed(text) for name, text in run.files.items()})
    except ForeignFileError as error:
        log.warning("Left as it is, since it has been changed: %s.", ", ".join(error.names))
    return run._replace(files=None, folder=str(study.place(folder)))


def _scrubbed(content: bytes) -> File:
    return File(scrubbed(content.decode(errors="surrogateescape")).encode(errors="surrogateescape"))
