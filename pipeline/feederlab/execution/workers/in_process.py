"""ray=none: solving in the calling process and thread, where a debugger can follow."""

from collections.abc import Generator
from contextlib import closing

from feederlab.execution.batching import BatchQueue
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.workers.worker import Finished, Setup, Worker
from feederlab.store.inputs import InputLoader


def solve_in_process(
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
