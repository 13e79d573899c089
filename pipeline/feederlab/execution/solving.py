"""Solving what a study lacks, and storing it as it comes."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager

from feederlab.execution.adaptive.scheduler import Scheduler
from feederlab.execution.batching import BatchQueue
from feederlab.execution.early_stop import EarlyStop
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.kept_files import keep_files
from feederlab.execution.plan import Work, arms_of
from feederlab.execution.progress import Progress
from feederlab.execution.workers.in_process import solve_in_process
from feederlab.execution.workers.worker import Finished, Incident, Setup, Worker
from feederlab.store.folder import Folder
from feederlab.store.inputs import input_loader
from feederlab.store.trials.amending import Annotations
from feederlab.store.trials.failures import FailureLog
from feederlab.store.trials.index import Trials
from feederlab.store.trials.writer import Writer, widen_parts
from feederlab.support.secrets import scrubbed
from feederlab.sweeps.request import Request
from feederlab.sweeps.settings import Execution

# The run keys of one configuration's arms.
RunKeys = list[str]


def solve_missing(
    trials: Trials,
    request: Request,
    work: Work,
    annotations: Annotations,
    interrupts: Interrupts,
    on_stored: Callable[[list[RunKeys]], None],
    worker: type = Worker,
    scheduler: Scheduler | None = None,
    environment: Mapping[str, str] | None = None,
) -> tuple[list[Incident], list[Incident]]:
    """Return the failures and the warnings. `on_stored` hears of each completed configuration.

    With a `scheduler`, that chooses the batches, and `work` only says what they may be like.
    If the study runs on Ray, that must be connected, and `environment` is what that gave.
    """
    writer = Writer(trials)
    failure_log = FailureLog(trials.study)
    early_stop = EarlyStop(work.working)
    execution = request.execution
    queue = BatchQueue(() if scheduler else work.batches, early_stop, scheduler)
    arms = arms_of(work.batches)
    setup = Setup(
        request.kind,
        arms,
        work.settings,
        run_timeout=execution.run_timeout,
        on_ray=execution.ray_enabled,
        timed=work.is_timed,
        environment=environment,
        keeps_files=execution.keep_files,
    )
    failures = []
    warnings = dict[str, Incident]()
    complete = []
    left: Counter[str] = Counter()
    for batch in work.batches:
        left[batch.configuration.id] += len(batch.seeds)

    with (
        interrupts.deferred(),
        _results(queue, setup, trials.study, execution, interrupts, worker) as results,
        closing(Progress(work.batches, scheduler)) as progress,
    ):
        try:
            for finished in results:
                to_store = scheduler.note(finished) if scheduler else finished
                for batch, result in to_store:
                    keys = {arm.id: batch.configuration.key(arm) for arm in batch.arms}
                    writer.add(annotations.added_to(result.rows))
                    for failure in early_stop.note(batch, result):
                        failure = failure._replace(reason=scrubbed(failure.reason))
                        failure_log.add(keys[failure.arm], failure.seeds, failure.reason)
                        failures.append(keep_files(trials.study, failure, arms))
                    for run in result.kept:
                        keep_files(trials.study, run, arms)
                    warnings = {warning.arm: warning for warning in result.warnings} | warnings
                    progress.advance(batch, result.seconds)
                    left[batch.configuration.id] -= len(batch.seeds)
                    if not (scheduler or left[batch.configuration.id]):
                        complete.append(list(keys.values()))
                if writer.due:
                    failure_log.flush()  # first, so that no reader sees an arm's successes alone
                    writer.flush()
                    on_stored(complete)
                    complete = []
        finally:
            writer.flush()
            failure_log.flush()
        on_stored(complete)
    trials.refresh()
    failure_log.forget_solved(trials.seeds)
    widen_parts(trials)
    return failures, list(warnings.values())


@contextmanager
def _results(
    queue: BatchQueue,
    setup: Setup,
    study: Folder,
    execution: Execution,
    interrupts: Interrupts,
    worker: type,
) -> Iterator[Iterator[Finished]]:
    """Batches with their results, from Ray actors or from this process."""
    load_input = input_loader(study, setup.kind)
    if not execution.ray_enabled:
        with closing(solve_in_process(queue, setup, load_input, interrupts)) as results:
            yield results
        return

    from feederlab.execution.cluster.dispatch import dispatch

    most = execution.ray_actors
    with closing(
        dispatch(queue, setup, load_input, most, lambda: interrupts.received, worker)
    ) as results:
        yield results
