"""Solving what a study lacks, and storing it as it comes."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from feederlab.execution.cluster.connection import connected
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import Batch
from feederlab.execution.progress import Progress
from feederlab.execution.worker import Failure, Worker
from feederlab.problem.ports import Ports
from feederlab.store.trials import Writer
from feederlab.sweeps.settings import Execution


def solve_missing(
    study: Path,
    work: Sequence[Batch],
    sources: Mapping[str, Ports],
    execution: Execution,
    interrupts: Interrupts,
    on_stored: Callable[[list[str]], None],
    worker: type = Worker,
) -> list[Failure]:
    """Return the runs that failed. `on_stored` hears of configurations as they are completed."""
    writer, failures, complete = Writer(study), [], []
    left: Counter[str] = Counter()
    for batch in work:
        left[batch.configuration.id] += len(batch.seeds)
    shared_bytes = sum(ports.distance.nbytes for ports in sources.values())

    interrupts.at_once = False
    with connected(execution.ray_address, execution.ray_actors, shared_bytes):
        from feederlab.execution.cluster.dispatch import dispatch

        interrupts.listen()
        rounds = dispatch(work, sources, execution.ray_actors, lambda: interrupts.received, worker)
        with closing(Progress(work)) as progress, closing(rounds):
            try:
                for finished in rounds:
                    for batch, outcome in finished:
                        writer.add(outcome.rows)
                        failures += outcome.failures
                        progress.advance(batch, outcome.seconds)
                        left[batch.configuration.id] -= len(batch.seeds)
                        if not left[batch.configuration.id]:
                            complete.append(batch.configuration.id)
                    if writer.due:
                        writer.flush()
                        on_stored(complete)
                        complete = []
            finally:
                writer.flush()
            on_stored(complete)
    interrupts.listen()
    interrupts.at_once = True
    if interrupts.received:
        raise KeyboardInterrupt
    return failures
