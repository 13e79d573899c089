"""Solving what a study lacks, and storing it as it comes."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from feederlab.execution.in_process import solve_in_process
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import Batch
from feederlab.execution.progress import Progress
from feederlab.execution.worker import Failure, Finished, Worker
from feederlab.problem.ports import Ports
from feederlab.store.writer import Writer, widen_parts
from feederlab.sweeps.settings import Execution

# The run keys of one configuration's arms.
RunKeys = list[str]


def solve_missing(
    study: Path,
    work: Sequence[Batch],
    ports: Mapping[str, Ports],
    execution: Execution,
    interrupts: Interrupts,
    on_stored: Callable[[list[RunKeys]], None],
    worker: type = Worker,
) -> list[Failure]:
    """Return the runs that failed. `on_stored` hears of configurations as they are completed."""
    writer, failures, complete = Writer(study), [], []
    left: Counter[str] = Counter()
    for batch in work:
        left[batch.configuration.id] += len(batch.seeds)

    with (
        interrupts.deferred(),
        _results(work, ports, execution, interrupts, worker) as results,
        closing(Progress(work)) as progress,
    ):
        try:
            for finished in results:
                for batch, result in finished:
                    writer.add(result.rows)
                    failures += result.failures
                    progress.advance(batch, result.seconds)
                    left[batch.configuration.id] -= len(batch.seeds)
                    if not left[batch.configuration.id]:
                        complete.append([batch.configuration.key(arm) for arm in batch.arms])
                if writer.due:
                    writer.flush()
                    on_stored(complete)
                    complete = []
        finally:
            writer.flush()
        on_stored(complete)
    widen_parts(study)
    return failures


@contextmanager
def _results(
    work: Sequence[Batch],
    ports: Mapping[str, Ports],
    execution: Execution,
    interrupts: Interrupts,
    worker: type,
) -> Iterator[Iterator[Finished]]:
    """Batches with their results, from Ray actors or from this process."""

    def stopped() -> bool:
        return interrupts.received

    if not execution.ray_enabled:
        with closing(solve_in_process(work, ports, stopped)) as results:
            yield results
        return
    from feederlab.execution.cluster.connection import connected

    shared_bytes = sum(own.distance.nbytes for own in ports.values())
    with connected(execution.ray_address, execution.ray_actors, shared_bytes):
        from feederlab.execution.cluster.dispatch import dispatch

        interrupts.listen()
        with closing(dispatch(work, ports, execution.ray_actors, stopped, worker)) as results:
            yield results
